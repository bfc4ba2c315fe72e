#pragma once

#include <deque>

#include "query/exec/execution.h"
#include "query/session/query_engine.h"

namespace zipgraph::query {

// What a client may do. Each includes the rights of those before it.
enum class Rights { read, write, admin };

// One run of a statement, and its rows. Any thread may use it, but only one at a time.
//
// Start it by one of the methods read(), write() and write_in_batches(), as its plan asks. Each of
// those may be called again, which starts it afresh.
class Statement final : private StatementHost {
 public:
  // Takes one row. Its nodes and edges are records.
  using TakeRow = std::function<void(std::span<const RuntimeValue>)>;

  // Throws if a parameter is missing, or if `rights` do not allow the statement. `engine`, `budget`
  // and `transaction` must outlive this object.
  Statement(QueryEngine& engine, std::shared_ptr<const PreparedStatement> prepared,
            const RuntimeValue& parameters, Rights rights, Budget& budget,
            RunningTransactions::Entry& transaction);
  Statement(const Statement&) = delete;
  ~Statement() override;

  const StatementPlan& plan() const { return prepared_->plan; }
  // With EXPLAIN, no statement writes.
  bool writes() const { return plan().writes && plan().mode != StatementPlan::Mode::explain; }

  // Rows are computed as they are asked for. Unless it is committed, the snapshot is a
  // transaction's own.
  void read(std::shared_ptr<const Snapshot> snapshot, bool is_committed);
  // These two run the whole statement, and keep its rows.
  void write(Transaction& transaction);
  // `after_batch` is called after each commit.
  void write_in_batches(const std::function<void()>& after_batch);

  // Computes rows until it has more than `count`, or all of them. Unless it is null, `reads` is
  // told what is read for that.
  void prefetch(uint64_t count, const Transaction* reads = nullptr);
  // Whether prefetch() would compute nothing.
  bool has_prefetched(uint64_t count) const { return !chunks_ || ready_rows_ > count; }
  // Takes up to `most` of the rows that have been prefetched, and returns how many. It stops
  // early once they amount to a MiB, so that the caller can send them on.
  uint64_t take(uint64_t most, const TakeRow& take_row);
  bool is_done() const { return !chunks_ && ready_rows_ == 0; }

  const std::vector<Warning>& warnings() const { return warnings_; }
  // These two are complete once is_done(). There is a description after EXPLAIN and PROFILE.
  const WriteCounts& counts() const { return counts_; }
  const std::optional<Plan>& description() const { return description_; }

 private:
  void commit_batch(const WriteFunction& write) override;
  std::shared_ptr<const Snapshot> latest() override { return engine_.store.latest()->snapshot(); }
  SimpleEdgesCache* simple_edges() override {
    return is_committed_ ? &engine_.simple_edges : nullptr;
  }
  const ServerView& server() override { return server_; }

  void reset(bool is_committed);
  void start();
  void compute_more(uint64_t wanted);
  void check_names();

  QueryEngine& engine_;
  std::shared_ptr<const PreparedStatement> prepared_;
  RunningTransactions::Entry& transaction_;
  ServerView server_;
  StatementContext context_;
  bool is_committed_ = false;
  std::function<void()> after_batch_;

  std::optional<Execution> execution_;
  std::optional<Chunks> chunks_;  // Is empty once all rows are computed.
  Chunk computed_;                // Its rows from `converted_` on have no records yet.
  size_t converted_ = 0;
  std::deque<Chunk> ready_;
  size_t taken_ = 0;  // Of the first of `ready_`.
  uint64_t ready_rows_ = 0;
  Reservation memory_;

  std::vector<Warning> warnings_;
  WriteCounts counts_;
  std::optional<Plan> description_;
};

}  // namespace zipgraph::query
