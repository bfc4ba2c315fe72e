#include "gpu/values/reduce.h"

#include <algorithm>
#include <bit>

#include "base/error.h"
#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "gpu/sort/sort.h"
#include "gpu/values/banked_fold.h"

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kRowsPerTable = 16384;
constexpr uint64_t kRowsPerWarp = 2048;
constexpr uint64_t kMostTableTallies = 8192;  // Half a megabyte, to stay in a core's cache.

// The first fold counts rows, so a count of zero marks a key that no row has.
CodedRows reduce_in_tables(const Context& context, const ReduceInput& input, unsigned key_bits) {
  const uint64_t metrics = input.folds.size;
  std::vector<Tally> merged(metrics << key_bits);
  const bool in_banks = runs_warps(context) && merged.size() <= BankedFoldKernel::kMaxTallies;
  const uint64_t per_table = std::max(in_banks ? kRowsPerWarp : kRowsPerTable, 4 * merged.size());
  const uint64_t table_count = divide_up(input.size, per_table);
  const Buffer<Tally> tables(context, table_count * merged.size());
  const FoldIntoTablesKernel fold = {input, key_bits, per_table, tables.span()};
  if (in_banks) {
    const auto room = static_cast<unsigned>(BankedFoldKernel::kMaxTallies / merged.size());
    launch_blocks(context, table_count,
                  BankedFoldKernel{fold, std::min(std::bit_floor(room), kWarpLanes)});
  } else {
    launch(context, table_count, fold);
  }
  Staging staging(context);
  launch(context, merged.size(),
         MergeTablesKernel{input.folds, input.texts, tables.span(), staging.result(merged)});
  staging.finish();
  CodedRows groups;
  for (uint64_t slot = 0; slot * metrics < merged.size(); ++slot) {
    const Tally* first = &merged[slot * metrics];
    if (first->count == 0) continue;
    for (const KeyField field : std::span(input.fields, input.dimensions)) {
      groups.codes.push_back(slot >> (key_bits - field.offset - field.width) &
                             layout::low_mask(field.width));
    }
    groups.tallies.insert(groups.tallies.end(), first, first + metrics);
    ++groups.size;
  }
  return groups;
}

CodedRows reduce_by_sorting(const Context& context, const ReduceInput& input, KeyField row) {
  const auto key_words = static_cast<unsigned>(divide_up(row.offset + row.width, 64));
  if (key_words > kMaxKeyWords) {
    fail(ErrorCode::resource_limit, "the group keys have too many distinct values");
  }
  const Buffer<uint64_t> words(context, input.size * key_words);
  const GroupKeys keys{words.span(), key_words, row};
  launch(context, input.size, PackGroupKeysKernel{input, keys});
  context.device.sort(keys.words.data, input.size, key_words);
  const Buffer<uint64_t> marks(context, input.size);
  launch(context, input.size, MarkGroupsKernel{input, keys, marks.span()});
  CodedRows groups{context.device.exclusive_scan(marks.span())};
  const Reservation memory(context.budget, groups.size * input.folds.size * sizeof(Tally));
  groups.codes.resize(groups.size * input.dimensions);
  groups.tallies.resize(groups.size * input.folds.size);
  Staging staging(context);
  launch(context, input.size,
         FoldRunsKernel{input, keys, marks.span(), staging.output(groups.codes),
                        staging.output(groups.tallies)});
  staging.finish();
  return groups;
}

// The caller has set only the rows of `input`. This fills in the rest from `reduction`.
CodedRows reduce_on(const Context& context, const Reduction& reduction, ReduceInput input) {
  ZG_CHECK(reduction.cardinalities.size() <= kMaxDimensions &&
           reduction.folds.at(0) == Fold::count_rows);
  Staging staging(context);
  input.folds = staging.input(reduction.folds);
  if (std::ranges::max(reduction.folds) > Fold::sum) {
    input.texts = {staging.input(reduction.texts->bytes), staging.input(reduction.texts->offsets)};
  }
  KeyField last;
  for (const uint32_t cardinality : reduction.cardinalities) {
    input.fields[input.dimensions++] = last = last.then(cardinality - 1);
  }
  const unsigned key_bits = last.offset + last.width;
  if (key_bits < 32 &&
      input.folds.size << key_bits <= std::min(kMostTableTallies, 64 + 4 * input.size)) {
    return reduce_in_tables(context, input, key_bits);
  }
  return reduce_by_sorting(context, input, last.then(input.size));
}

}  // namespace

Work reduce_work(uint64_t rows, uint64_t metrics) {
  return {.name = "aggregate",
          .items = rows,
          .steps_per_item = static_cast<double>(metrics),
          .round_trips = 8};
}

CodedRows reduce(const Context& context, const Reduction& reduction, const CodedColumns& rows) {
  if (rows.size == 0) return {};
  Work work = reduce_work(rows.size, reduction.folds.size());
  for (const Array<uint32_t>& column : rows.codes) column.add_copy_cost(work);
  for (const Array<Datum>& column : rows.values) column.add_copy_cost(work);
  return dispatch(context, work, [&](const Context& on) {
    std::vector<Span<const uint32_t>> codes;
    std::vector<Span<const Datum>> values;
    for (const Array<uint32_t>& column : rows.codes) codes.push_back(column.on(on));
    for (const Array<Datum>& column : rows.values) values.push_back(column.on(on));
    Staging staging(on);
    return reduce_on(
        on, reduction,
        {.size = rows.size, .codes = staging.input(codes), .values = staging.input(values)});
  });
}

CodedRows reduce(const Context& context, const Reduction& reduction, const CodedRows& rows) {
  if (rows.size == 0) return {};
  Work work = reduce_work(rows.size, reduction.folds.size());
  work.copied_bytes = rows.codes.size() * sizeof(uint32_t) + rows.tallies.size() * sizeof(Tally);
  return dispatch(context, work, [&](const Context& on) {
    Staging staging(on);
    const Span<const uint32_t> all = staging.input(rows.codes);
    std::vector<Span<const uint32_t>> codes(reduction.cardinalities.size());
    for (size_t d = 0; d < codes.size(); ++d) codes[d] = {all.data + d, all.size - d};
    return reduce_on(on, reduction,
                     {.size = rows.size,
                      .codes = staging.input(codes),
                      .code_stride = codes.size(),
                      .tallies = staging.input(rows.tallies)});
  });
}

}  // namespace zipgraph::gpu
