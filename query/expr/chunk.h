#pragma once

#include <memory>
#include <span>
#include <unordered_set>
#include <vector>

#include "base/budget.h"
#include "query/expr/runtime_value.h"

namespace zipgraph::query {

// The number of a variable, or of another value that a plan computes. It is unique in a statement.
using Slot = uint32_t;
using Slots = std::vector<Slot>;
// Positions of rows in a chunk.
using RowIndexes = std::vector<uint32_t>;
using RowSpan = std::span<const uint32_t>;

// Charges a budget for the values that something holds. It does so in steps, so that a few small
// values cost nothing.
class ValueMemory {
 public:
  explicit ValueMemory(Budget& budget) : budget_(&budget), reservation_(budget) {}

  // Both throw resource_limit if the budget cannot cover it.
  void add(const RuntimeValue& value) {
    add_bytes(sizeof value + (value.is_boxed() ? bytes_if_new(value) : 0));
  }
  void add_bytes(uint64_t bytes) {
    uncharged_ += bytes;
    if (uncharged_ > kStepBytes) charge();
  }

 private:
  static constexpr uint64_t kStepBytes = 16384;

  uint64_t bytes_if_new(const RuntimeValue& value);
  void charge();

  Budget* budget_;
  Reservation reservation_;
  uint64_t uncharged_ = 0;
  std::unique_ptr<std::unordered_set<uint64_t>> large_values_;  // Each is charged once.
};

// One value for each row of a chunk. Copies share their values. The budget must outlive them all.
class ValueVector {
 public:
  // Makes a vector that is absent. It must not be read.
  ValueVector() = default;
  // Makes an empty vector, to which values can be added until it is copied.
  explicit ValueVector(Budget& budget, size_t capacity = 0);
  // Makes a vector that has the same value in any number of rows.
  static ValueVector constant(Budget& budget, RuntimeValue value);

  explicit operator bool() const { return store_ != nullptr; }
  bool is_constant() const { return row_mask_ == 0; }
  const RuntimeValue& operator[](size_t row) const { return store_->values[row & row_mask_]; }
  // Returns the values, of which a constant has one.
  std::span<const RuntimeValue> values() const { return store_->values; }
  std::span<const gpu::Datum> datums() const {
    return {reinterpret_cast<const gpu::Datum*>(store_->values.data()), store_->values.size()};
  }

  void push_back(RuntimeValue value) {
    store_->memory.add(value);
    store_->values.push_back(std::move(value));
  }
  // Replaces a value that was added as null.
  void set(size_t row, RuntimeValue value) {
    if (value.is_boxed()) store_->memory.add(value);
    store_->values[row] = std::move(value);
  }
  // Adds nulls until there are `size` values.
  void grow_to(size_t size);

  ValueVector take(RowSpan rows) const;

 private:
  struct Store {
    explicit Store(Budget& given) : budget(given), memory(given) {}

    Budget& budget;
    ValueMemory memory;
    std::vector<RuntimeValue> values;
  };

  std::shared_ptr<Store> store_;
  size_t row_mask_ = ~size_t{0};
};

// Some rows, by column. Operators pass chunks to each other.
struct Chunk {
  size_t size = 0;
  std::vector<ValueVector> columns;  // By slot. Those that nothing will read may be absent.

  // Returns these rows, which may repeat, with all columns or only with those of `slots`.
  Chunk take(RowSpan rows) const;
  Chunk take(RowSpan rows, const Slots& slots) const;
  Chunk slice(size_t first, size_t count) const;
  // Returns the first row, that many times.
  Chunk repeat(size_t count) const;
};

// Gathers the rows of many chunks into one.
class ChunkBuilder {
 public:
  // Keeps the columns of `slots`, which must outlive this object. Where a chunk lacks one, it gets
  // nulls.
  ChunkBuilder(Budget& budget, size_t slot_count, const Slots& slots);

  size_t size() const { return rows_.size; }
  void append(const Chunk& chunk);
  // Returns the rows, and leaves this object empty.
  Chunk finish();

 private:
  Budget* budget_;
  const Slots* slots_;
  size_t slot_count_;
  Chunk rows_;
};

}  // namespace zipgraph::query
