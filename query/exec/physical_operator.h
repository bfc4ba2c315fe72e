#pragma once

#include "query/exec/execution.h"

namespace zipgraph::query {

// Runs one operator of a plan. Each kind has a file in operators/.
//
// The state of a run lives in its coroutine, so an operator can pause between pages, and can be in
// several runs at once. The object holds only what those share.
class PhysicalOperator {
 public:
  PhysicalOperator(const LogicalOperator& op, Execution& execution)
      : op_(op), execution_(execution) {}
  virtual ~PhysicalOperator() = default;

  // Is called with the pipeline's argument before each run.
  virtual void open(const Chunk& /*argument*/) {}
  // The chunks keep the order of the input, and none is empty.
  virtual Chunks run(Chunks input) = 0;
  // Adds how it reads the graph, and on which device, to what the logical plan says.
  virtual void describe(Plan& /*plan*/) {}

 protected:
  friend class ExtendedRows;

  Budget& budget() const { return execution_.budget(); }
  GraphAccess& graph() const { return execution_.graph(); }
  // Returns the nodes in some rows of a column, without its nulls and deleted nodes.
  NodeList live_nodes(const ValueVector& column, Range rows) const;
  size_t slot_count() const { return execution_.statement.plan.slot_names.size(); }

  const LogicalOperator& op_;
  Execution& execution_;

 private:
  // The first chunks are small, so that a LIMIT or a first page does not wait for a whole one.
  size_t next_chunk_rows_ = 128;
};

// An operator for one kind of step.
template <typename Step>
class OperatorFor : public PhysicalOperator {
 public:
  using PhysicalOperator::PhysicalOperator;

 protected:
  const Step& step_ = std::get<Step>(op_.step);
};

// Each file in operators/ defines this for its step.
template <typename Step>
std::unique_ptr<PhysicalOperator> make_operator(const LogicalOperator& op, Execution& execution);

// Makes an operator's chunks from rows of its input, which may repeat, and new values for them.
class ExtendedRows {
 public:
  // Both must outlive this object.
  ExtendedRows(PhysicalOperator& owner, const Chunk& rows) : owner_(owner), rows_(rows) {}

  // Starts a row. Every row must be given values for the same slots, in the same order.
  void add(uint32_t row) {
    indexes_.push_back(row);
    next_column_ = 0;
  }
  void put(Slot slot, RuntimeValue value) {
    if (next_column_ == columns_.size()) columns_.emplace_back(slot, ValueVector(owner_.budget()));
    columns_[next_column_++].second.push_back(std::move(value));
  }

  // Where `source` lacks a column, the value is null.
  void put_all(const Slots& slots, const Chunk& source, size_t row) {
    for (const Slot slot : slots)
      put(slot, source.columns[slot] ? source.columns[slot][row] : RuntimeValue());
  }

  bool empty() const { return indexes_.empty(); }
  bool is_full() const {
    return indexes_.size() >= std::min(owner_.next_chunk_rows_, owner_.execution_.chunk_rows);
  }
  // Returns the rows so far, and leaves this object empty.
  Chunk finish();

 private:
  PhysicalOperator& owner_;
  const Chunk& rows_;
  RowIndexes indexes_;
  std::vector<std::pair<Slot, ValueVector>> columns_;
  size_t next_column_ = 0;
};

// Yields the rows in chunks of at most `size`.
Chunks in_chunks(Chunk rows, size_t size);
// Returns all the rows as one chunk, with at least the columns of `slots`.
Chunk gather_rows(Chunks chunks, const Slots& slots, Execution& execution);
// Returns the integers from 0 up to `size`.
ValueVector row_numbers(size_t size, Budget& budget);

}  // namespace zipgraph::query
