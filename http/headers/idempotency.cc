#include "http/headers/idempotency.h"

#include <algorithm>
#include <atomic>

#include "base/bytes.h"
#include "http/service.h"

namespace zipgraph::http {
namespace {

constexpr size_t kMaxKeyBytes = 255;
constexpr size_t kMaxKeptReplyBytes = size_t{1} << 20;
constexpr int kUnfinished =
    0;  // Stands for the status of a request that has made only some writes.

// A receipt's contents are the request's hash, the status as a varint, and the body.
Receipt receipt_for(const IdempotencyKey& key, const Response& response,
                    const ServiceOptions& options) {
  if (response.body.size() > kMaxKeptReplyBytes) {
    fail(ErrorCode::resource_limit,
         "the reply to a request with an Idempotency-Key may have {} bytes, so nothing was written",
         kMaxKeptReplyBytes);
  }
  Receipt receipt{key.text, Receipt::now() + options.receipt_lifetime};
  put_fixed(receipt.contents, key.request_hash);
  put_varint(receipt.contents, response.status);
  receipt.contents += response.body;
  return receipt;
}

Response replay(const Receipt& receipt, const IdempotencyKey& key) {
  ByteReader in(receipt.contents);
  if (in.fixed() != key.request_hash) {
    fail(ErrorCode::conflict, "this Idempotency-Key has been used for a different request");
  }
  const auto status = static_cast<int>(in.varint());
  return {.status = status,
          .body = std::string(in.rest()),
          .headers = {{"Idempotent-Replayed", "true"}}};
}

bool has_room_for_receipts(const Service& service) {
  const std::vector<std::shared_ptr<const Database>> databases = service.store.databases();
  const auto fit = [&](uint64_t (Receipts::*bytes)() const) {
    uint64_t total = 0;
    for (const auto& database : databases) total += (database->snapshot()->receipts().*bytes)();
    return total < service.options.receipt_memory_bytes;
  };
  return fit(&Receipts::bytes) || fit(&Receipts::live_bytes);
}

[[noreturn]] void refuse_new_key() {
  fail(ErrorCode::unavailable,
       "the replies kept for Idempotency-Keys fill --idempotency-memory; this write was not made");
}

// Passes one request's writes on to the store. With a key, each marks the request as unfinished.
class Steps final : public Writable {
 public:
  Steps(Service& service, const std::optional<IdempotencyKey>& key)
      : service_(service), key_(key) {}

  bool may_have_written() const { return may_have_written_; }

  std::shared_ptr<const Snapshot> snapshot_for(const Footprint& footprint,
                                               Budget& budget) override {
    return service_.store.snapshot_for(footprint, budget);
  }

  void submit(const Footprint& footprint, Database::Write write, Database::Done done) override {
    Footprint all = footprint;
    if (key_) all.receipts.push_back(key_->text);
    const auto step = [this, write = std::move(write),
                       is_first = !may_have_written_](Transaction& transaction) {
      if (key_ && is_first && transaction.snapshot().receipts().find(key_->text) != nullptr) {
        fail(ErrorCode::conflict, "another request with this Idempotency-Key has started first");
      }
      write(transaction);
      if (key_)
        transaction.put_receipt(receipt_for(*key_, {.status = kUnfinished}, service_.options));
    };
    service_.store.submit(all, step,
                          [this, done = std::move(done)](const std::exception_ptr& failure) {
                            if (!failure || error_of(failure).detail() == kOutcomeUnknown)
                              may_have_written_ = true;
                            done(failure);
                          });
  }

 private:
  Service& service_;
  const std::optional<IdempotencyKey>& key_;
  std::atomic<bool> may_have_written_ = false;
};

}  // namespace

std::optional<IdempotencyKey> read_idempotency_key(const Request& request, std::string_view body) {
  std::string_view text = request.idempotency_key;
  if (text.empty()) return std::nullopt;
  // The IETF's draft puts the key in double quotes, and most clients do not.
  if (text.size() > 2 && text.starts_with('"') && text.ends_with('"'))
    text = text.substr(1, text.size() - 2);
  if (text.size() > kMaxKeyBytes ||
      std::ranges::any_of(text, [](char byte) { return byte < ' ' || byte > '~'; })) {
    fail(ErrorCode::invalid_request, "an Idempotency-Key is 1 to {} printable ASCII characters",
         kMaxKeyBytes);
  }
  uint64_t hash = 0;
  for (const std::string_view part :
       {request.method, request.target, request.if_match, request.if_none_match, body}) {
    hash = checksum(part, hash);
  }
  return IdempotencyKey{std::string(text), hash};
}

// No client's key holds a line break.
IdempotencyKey key_of_part(const IdempotencyKey& key, size_t position) {
  return {fmt::format("{}\n{}", key.text, position), key.request_hash};
}

Write once_only(Write write, IdempotencyKey key, const Service& service) {
  write.footprint.receipts.push_back(key.text);
  write.run = [run = std::move(write.run), key = std::move(key),
               has_room = has_room_for_receipts(service),
               &options = service.options](const gpu::Context& context, Transaction& transaction) {
    if (const Receipt* receipt = transaction.snapshot().receipts().find(key.text))
      return replay(*receipt, key);
    if (!has_room) refuse_new_key();
    Response response = run(context, transaction);
    transaction.put_receipt(receipt_for(key, response, options));
    return response;
  };
  return write;
}

Response write_in_steps(Service& service, const std::optional<IdempotencyKey>& key,
                        const std::function<Response(Writable&)>& work) {
  if (key) {
    Budget budget(Budget::Clock::now() + service.options.default_timeout);
    const auto now = service.store.snapshot_for({.receipts = {key->text}}, budget);
    if (const Receipt* receipt = now->receipts().find(key->text)) return replay(*receipt, *key);
    if (!has_room_for_receipts(service)) refuse_new_key();
  }
  Steps steps(service, key);
  try {
    Response response = work(steps);
    if (!key) return response;
    service.store.write({}, [&](Transaction& transaction) {
      transaction.put_receipt(receipt_for(*key, response, service.options));
    });
    return response;
  } catch (const std::exception&) {
    if (!steps.may_have_written()) throw;
    const Error error = error_of(std::current_exception());
    throw Error(error.code(), error.what(), kOutcomeUnknown);
  }
}

}  // namespace zipgraph::http
