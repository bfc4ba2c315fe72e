#pragma once

#include "query/session/statement.h"
#include "query/session/work_runner.h"

namespace zipgraph::query {

struct SessionLimits {
  uint64_t memory_bytes = Budget::kUnlimited;  // For each statement.
  // Unless a transaction has its own, this applies to each call, and to each batch of IN
  // TRANSACTIONS.
  std::chrono::milliseconds timeout = std::chrono::hours(24);
  std::chrono::milliseconds max_timeout = std::chrono::hours(24);
};

// The settings of an explicit transaction, or of a statement outside one.
struct TransactionSettings {
  bool is_read_only = false;
  std::optional<std::chrono::milliseconds> timeout;
  RuntimeValue metadata;  // A map for SHOW TRANSACTIONS, or null.
};

// One client's statements and transactions:
//
//   Session session(engine, runner);
//   const uint64_t result = session.run("MATCH (n {id: $id}) RETURN n", parameters);
//   session.pull(result, kNone, [](std::span<const RuntimeValue> row) { ... });
//   session.close(result);
//
// After any exception, call rollback(). One thread at a time may use a session.
class Session {
 public:
  static constexpr size_t kMaxOpenResults = 1000;

  // Both must outlive this object.
  Session(QueryEngine& engine, WorkRunner& runner, SessionLimits limits = {})
      : engine_(engine), runner_(runner), limits_(limits) {}

  bool is_in_transaction() const { return open_.has_value(); }
  bool has_results() const { return !results_.empty(); }

  void begin(const TransactionSettings& settings = {});
  // Both close every result. rollback() may be called at any time.
  void commit();
  void rollback();

  // Starts a statement, and returns the number of its result. `parameters` is a map, or null.
  // Outside a transaction, `settings` apply, earlier results are closed, and any writes are
  // committed at once.
  uint64_t run(std::string_view text, const RuntimeValue& parameters = {},
               const TransactionSettings& settings = {});
  // Throws invalid_request if there is no such open result.
  const Statement& statement(uint64_t result) const { return *find(result).statement; }
  // Takes some of the next rows, and at most `most`. Returns how many, which is 0 only at the end.
  // `take_row` may be called on another thread.
  uint64_t pull(uint64_t result, uint64_t most, const Statement::TakeRow& take_row);
  void close(uint64_t result);

  Rights rights = Rights::admin;

 private:
  struct Result {
    explicit Result(uint64_t memory_bytes)
        : budget(Budget::Clock::time_point::max(), memory_bytes) {}

    Budget budget;
    Reservation parameter_memory{budget};
    std::optional<Statement> statement;
    bool needs_no_worker = false;  // Whether all its rows were made in a QuickScope.
  };

  Result& find(uint64_t result) const;
  void open(const TransactionSettings& settings);
  void renew_deadline(Result& result) const;
  void prepare(Result& result, std::string_view text, const RuntimeValue& parameters,
               const Snapshot& snapshot);
  void run_alone(Result& result, std::string_view text, const RuntimeValue& parameters);
  void run_in_transaction(Result& result, std::string_view text, const RuntimeValue& parameters);
  void guarded(const std::function<void()>& work) const;

  QueryEngine& engine_;
  WorkRunner& runner_;
  SessionLimits limits_;

  // These four are set while there is a transaction or a lone statement.
  std::optional<RunningTransactions::Entry> listed_;
  bool is_read_only_ = false;
  bool has_written_ = false;
  std::optional<Budget::Clock::time_point> deadline_;

  std::optional<OpenTransaction> open_;
  std::map<uint64_t, std::unique_ptr<Result>> results_;
  uint64_t next_result_ = 0;
};

}  // namespace zipgraph::query
