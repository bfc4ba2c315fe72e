#include "engine/open_transaction.h"

#include <future>

#include "base/error.h"
#include "engine/transactions/transaction_table.h"

namespace zipgraph {

OpenTransaction::OpenTransaction(TransactionTable& table)
    : table_(&table), number_(table.begin()) {}

OpenTransaction::OpenTransaction(OpenTransaction&& other) noexcept
    : table_(std::exchange(other.table_, nullptr)), number_(other.number_) {}

OpenTransaction& OpenTransaction::operator=(OpenTransaction&& other) noexcept {
  if (this == &other) return *this;
  rollback();
  table_ = std::exchange(other.table_, nullptr);
  number_ = other.number_;
  return *this;
}

TransactionTable& OpenTransaction::table() const {
  if (table_ == nullptr) fail(ErrorCode::invalid_request, "the transaction has ended");
  return *table_;
}

void OpenTransaction::run(const WriteFunction& statement) {
  table().run(number_, statement, nullptr);
}

void OpenTransaction::run(const Footprint& footprint, const WriteFunction& statement) {
  table().run(number_, statement, &footprint);
}

void OpenTransaction::commit() {
  wait_until_done([&](WriteCallback done) { submit(std::move(done)); });
}

void OpenTransaction::submit(WriteCallback done) {
  TransactionTable& owner = table();
  table_ = nullptr;
  owner.submit(number_, std::move(done));
}

void OpenTransaction::rollback() noexcept {
  if (table_ != nullptr) std::exchange(table_, nullptr)->end(number_);
}

void wait_until_done(const std::function<void(WriteCallback)>& start) {
  const auto outcome = std::make_shared<std::promise<std::exception_ptr>>();
  std::future<std::exception_ptr> finished = outcome->get_future();
  start([outcome](std::exception_ptr error) { outcome->set_value(std::move(error)); });
  if (const std::exception_ptr error = finished.get()) std::rethrow_exception(error);
}

}  // namespace zipgraph
