#include "gpu/rows/number_list.h"

#include <algorithm>

#include "gpu/graph/expand.h"
#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "gpu/text/index_walk.h"

namespace zipgraph::gpu {
namespace {

// Estimates the work of one pass over `list`, in which numbers share their cache lines.
Work pass_over(std::string_view name, const NumberList& list) {
  Work work = {.name = name, .items = list.size(), .steps_per_item = 0.25, .round_trips = 6};
  list.add_copy_cost(work);
  return work;
}

template <typename Test>
NumberList keep_if(const Context& on, const NumberList& list, const Test& test) {
  const Buffer<uint64_t> masks(on, divide_up(list.size(), 64));
  launch(on, masks.size(), MaskKernel<Test>{test, list.size(), masks.span()});
  return keep_masked(on, list, masks.span());
}

using Write = AmongKernel::Write;

void mask_among(const Context& on, const NumberList& keys, const NumberList& set, Write write,
                Span<uint64_t> masks) {
  const uint64_t per_item = walks_per_item(on.device);
  launch(on, divide_up(masks.size, per_item),
         AmongKernel{keys.on(on), set.on(on), write, per_item, masks});
}

// Returns the range from the least number of an ascending list to its greatest.
Range extent_of(const Context& context, const NumberList& list) {
  return {first_from(context, list, 0).number,
          first_from(context, list.slice({list.size() - 1, list.size()}), 0).number + 1};
}

NumberList keep_by_set(const Context& context, const NumberList& list, const NumberList& keys,
                       const NumberList& set, bool is_negated) {
  if (list.empty() || set.empty()) return is_negated ? list : NumberList();
  Work work = pass_over("intersect", list);
  set.add_copy_cost(work);
  return dispatch(context, work, [&](const Context& on) {
    const Buffer<uint64_t> masks(on, divide_up(list.size(), 64));
    mask_among(on, keys, set, is_negated ? Write::complement : Write::mask, masks.span());
    return keep_masked(on, list, masks.span());
  });
}

// `view` is what the Map reads, and `section` any address in it.
template <typename Map, typename View>
NumberList look_up(const Context& context, const View& view, const void* section,
                   const NumberList& list) {
  if (list.empty()) return {};
  Work work = {.name = "look up", .items = list.size(), .section = section, .round_trips = 1};
  list.add_copy_cost(work);
  return dispatch(context, work, [&](const Context& on) {
    Staging staging(on);
    Array<uint64_t> mapped(on, list.size());
    launch(on, list.size(), MapKernel<Map>{{staging.view(view)}, list.on(on), mapped.span()});
    return mapped;
  });
}

const void* address_in(const layout::RowSet& set) {
  return set.list.size != 0 ? set.list.headers.data : set.bitmap.words.data;
}

}  // namespace

NumberList NumberList::slice(Range positions) const {
  if (is_run()) return Range{base_ + positions.begin, base_ + positions.end};
  return NumberList(items_.slice(positions)).plus(base_);
}

NumberList NumberList::plus(uint64_t amount) const {
  NumberList shifted = *this;
  shifted.base_ += amount;
  return shifted;
}

void NumberList::append_to(std::vector<uint64_t>& numbers) const {
  const ListView list = on_host();
  numbers.resize(numbers.size() + list.size);
  uint64_t* out = numbers.data() + (numbers.size() - list.size);
  for (uint64_t i = 0; i < list.size; ++i) out[i] = list[i];
}

std::vector<uint64_t> NumberList::to_vector() const {
  std::vector<uint64_t> numbers;
  append_to(numbers);
  return numbers;
}

NumberList keep_flagged(const Context& context, const NumberList& list,
                        const Array<uint8_t>& flags) {
  if (list.empty()) return {};
  Work work = pass_over("narrow", list);
  flags.add_copy_cost(work);
  return dispatch(context, work,
                  [&](const Context& on) { return keep_if(on, list, IsFlagged{flags.on(on)}); });
}

NumberList keep_among(const Context& context, const NumberList& list, const NumberList& keys,
                      const NumberList& set) {
  return keep_by_set(context, list, keys, set, /*is_negated=*/false);
}

NumberList without(const Context& context, const NumberList& list, const NumberList& removed) {
  return keep_by_set(context, list, list, removed, /*is_negated=*/true);
}

// Merges through a bitmap, unless that would have more words than the lists have numbers.
NumberList unite(const Context& context, const NumberList& left, const NumberList& right) {
  if (left.empty() || right.empty()) return left.empty() ? right : left;
  const Range one = extent_of(context, left);
  const Range other = extent_of(context, right);
  const Range all = {std::min(one.begin, other.begin), std::max(one.end, other.end)};
  Work work = pass_over("unite", left);
  work.items += right.size();
  right.add_copy_cost(work);
  return dispatch(context, work, [&](const Context& on) -> NumberList {
    if (all.size() / 64 < left.size() + right.size()) {
      const Buffer<uint64_t> masks(on, divide_up(all.size(), 64));
      mask_among(on, all, left, Write::mask, masks.span());
      mask_among(on, all, right, Write::add_to_mask, masks.span());
      return keep_masked(on, all, masks.span());
    }
    const NumberList more = without(on, right, left);
    Array<uint64_t> both(on, left.size() + more.size());
    launch(on, divide_up(left.size(), 64), MergeKernel{left.on(on), more.on(on), both.span()});
    launch(on, divide_up(more.size(), 64), MergeKernel{more.on(on), left.on(on), both.span()});
    return both;
  });
}

// Runs where the list already is, since a few loads are never worth a copy.
ListPlace first_from(const Context& context, const NumberList& list, uint64_t least) {
  const Context on = list.is_on_host() ? host_of(context) : context;
  ListPlace found = {};
  Staging staging(on);
  launch(on, 1, SeekKernel{list.on(on), least, staging.result(std::span(&found, 1))});
  staging.finish();
  return found;
}

NumberList within(const Context& context, const NumberList& list, Range numbers) {
  return list.slice({first_from(context, list, numbers.begin).position,
                     first_from(context, list, numbers.end).position});
}

NumberList members_at(const Context& context, const layout::RowSet& set, const NumberList& rows) {
  if (rows.empty()) return {};
  if (rows.is_run()) return Range{set.rank(rows.run().begin), set.rank(rows.run().end)};
  if (set.is_full()) return within(context, rows, set.extent).minus(set.extent.begin);
  const NumberList found = look_up<FindMember>(context, set, address_in(set), rows);
  return dispatch(context, pass_over("narrow", found),
                  [&](const Context& on) { return keep_if(on, found, IsNumber{found.on(on)}); });
}

NumberList rows_of(const Context& context, const layout::RowSet& set, const NumberList& members) {
  if (set.is_full()) return members.plus(set.extent.begin);
  return look_up<SelectMember>(context, set, address_in(set), members);
}

NumberList read_numbers(const Context& context, const layout::IntSequence& numbers,
                        const NumberList& positions) {
  return look_up<ReadNumber>(context, numbers, numbers.headers.data, positions);
}

Buffer<uint64_t> zeroed_buffer(const Context& on, uint64_t words) {
  Buffer<uint64_t> buffer(on, words);
  launch(on, words, ZeroKernel{buffer.span()});
  return buffer;
}

NumberList keep_masked(const Context& on, const NumberList& list, Span<const uint64_t> masks) {
  const Buffer<uint64_t> ones_before(on, masks.size);
  launch(on, masks.size, CountBitsKernel{masks, ones_before.span()});
  const uint64_t count = on.device.exclusive_scan(ones_before.span());
  if (count == 0) return {};
  if (count == list.size()) return list;
  Array<uint64_t> kept(on, count);
  launch(on, masks.size, CompactKernel{list.on(on), masks, ones_before.span(), kept.span()});
  return kept;
}

void mark(const Context& on, const NumberList& list, Span<uint64_t> bitmap) {
  launch(on, list.size(), MarkListKernel{list.on(on), bitmap});
}

NumberList set_of(const Context& on, Array<uint64_t> numbers, uint64_t limit) {
  if (numbers.size() < limit / 1024) {
    on.device.sort(numbers.span().data, numbers.size(), 1);
    const NumberList sorted = numbers;
    return keep_if(on, sorted, StartsRun{sorted.on(on)});
  }
  const Buffer<uint64_t> bitmap = zeroed_buffer(on, divide_up(limit, 64));
  mark(on, numbers, bitmap.span());
  return keep_masked(on, Range{0, limit}, bitmap.span());
}

}  // namespace zipgraph::gpu
