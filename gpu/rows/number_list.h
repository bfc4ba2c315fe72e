#pragma once

#include "gpu/rows/list_kernels.h"
#include "gpu/runtime/array.h"

// Lists of rows or values, and the operators that narrow and combine them. Each operator that takes
// a `context` chooses its device, and leaves its result there. Use them within pipeline().
namespace zipgraph::gpu {

// A run of consecutive numbers, which takes no memory, or an Array of them. Cheap to copy.
class NumberList {
 public:
  NumberList() = default;
  NumberList(Range run) : base_(run.begin), size_(run.size()) {}
  NumberList(Array<uint64_t> items) : size_(items.size()), items_(std::move(items)) {}
  NumberList(Budget& budget, std::span<const uint64_t> items)
      : NumberList(Array<uint64_t>::copy_of(budget, items)) {}

  uint64_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  bool is_run() const { return items_.size() == 0; }
  Range run() const { return {base_, base_ + size_}; }

  NumberList slice(Range positions) const;
  // These two return the list with `amount` added to each number, or subtracted from it.
  NumberList plus(uint64_t amount) const;
  NumberList minus(uint64_t amount) const { return plus(0 - amount); }

  ListView on(const Context& context) const { return {base_, items_.on(context).data, size_}; }
  ListView on_host() const { return {base_, items_.on_host().data(), size_}; }
  void append_to(std::vector<uint64_t>& numbers) const;
  std::vector<uint64_t> to_vector() const;

  bool is_on_host() const { return items_.is_on_host(); }
  void add_copy_cost(Work& work) const { items_.add_copy_cost(work); }

 private:
  uint64_t base_ = 0;
  uint64_t size_ = 0;
  Array<uint64_t> items_;
};

// Returns the numbers of `list` whose flag is not zero.
NumberList keep_flagged(const Context& context, const NumberList& list,
                        const Array<uint8_t>& flags);
// Returns the numbers of `list` whose key, at the same position of `keys`, is in the ascending
// `set`.
NumberList keep_among(const Context& context, const NumberList& list, const NumberList& keys,
                      const NumberList& set);

// These four take ascending lists.
NumberList without(const Context& context, const NumberList& list, const NumberList& removed);
NumberList unite(const Context& context, const NumberList& left, const NumberList& right);
ListPlace first_from(const Context& context, const NumberList& list, uint64_t least);
NumberList within(const Context& context, const NumberList& list, Range numbers);

// members_at() returns the numbers, within `set`, of those `rows` that are its members. rows_of()
// is its inverse.
NumberList members_at(const Context& context, const layout::RowSet& set, const NumberList& rows);
NumberList rows_of(const Context& context, const layout::RowSet& set, const NumberList& members);
NumberList read_numbers(const Context& context, const layout::IntSequence& numbers,
                        const NumberList& positions);

// The functions below are parts of other operators, and run `on` the device that those have chosen.

Buffer<uint64_t> zeroed_buffer(const Context& on, uint64_t words);
NumberList keep_masked(const Context& on, const NumberList& list, Span<const uint64_t> masks);
// Sets the bit of each number.
void mark(const Context& on, const NumberList& list, Span<uint64_t> bitmap);
// Returns the distinct `numbers` in ascending order. They must be below `limit`, and have been made
// on that device.
NumberList set_of(const Context& on, Array<uint64_t> numbers, uint64_t limit);

}  // namespace zipgraph::gpu
