#include <algorithm>

#include "base/record.h"
#include "engine/building/build_job.h"
#include "gpu/sort/suffix_sort.h"
#include "layout/properties/property_group_builder.h"

namespace zipgraph {
namespace {

// Compressing a group takes about this many times its records' bytes, mostly for suffix sorting.
constexpr uint64_t kWorkingBytesPerByte = 16;

uint64_t group_bytes_limit(const EngineOptions& options) {
  return std::clamp(options.build_memory_bytes / (4 * kWorkingBytesPerByte), uint64_t{256} << 10,
                    uint64_t{32} << 20);
}

// Returns how much a record counts towards a group's size limit. Columns are compressed separately,
// so a wide record counts only as its largest field, or as the memory that its cells and its output
// take meanwhile. Otherwise each of its columns would get too little text to learn a grammar or
// fill a dictionary.
uint64_t weight_of(std::string_view record) {
  constexpr uint64_t kLeastWideBytes = 256;
  constexpr uint64_t kCellBytes = 24;
  if (record.size() < kLeastWideBytes) return record.size();
  uint64_t largest = 0;
  uint64_t held = record.size() / 2;
  for (ByteReader in(record); !in.done(); held += kCellBytes) {
    const uint64_t before = in.rest().size();
    read_field(in);
    largest = std::max(largest, before - in.rest().size());
  }
  return std::min<uint64_t>(record.size(), std::max(largest, 2 * held / kWorkingBytesPerByte));
}

// Divides the rows into groups of about equal weight. Empty rows between groups belong to none. A
// record that is over the limit by itself gets a group of its own.
std::vector<Range> cut_groups(const BuildJob& job, std::span<const uint64_t> records) {
  const auto bytes_of = [&](uint64_t row) { return weight_of(job.graph.record(records[row])); };
  uint64_t total = 0;
  for (uint64_t row = 0; row < records.size(); ++row) total += bytes_of(row);
  if (total == 0) return {};
  const uint64_t limit = group_bytes_limit(job.options);
  const uint64_t target = divide_up(total, divide_up(total, limit));
  std::vector<Range> groups;
  uint64_t bytes = target;
  for (uint64_t row = 0; row < records.size(); ++row) {
    const uint64_t size = bytes_of(row);
    if (size == 0) continue;
    if (bytes >= target || size > limit || row - groups.back().begin >= job.options.group_rows) {
      groups.push_back({row, row});
      bytes = 0;
    }
    groups.back().end = row + 1;
    bytes += size;
  }
  return groups;
}

// Returns how many of the first `stores` fit in `most_bytes` together, but at least one.
size_t stores_within(std::span<layout::StoreContents* const> stores, uint64_t most_bytes) {
  uint64_t bytes = 0;
  for (size_t i = 0; i < stores.size(); ++i) {
    for (const std::string_view text : stores[i]->texts) bytes += text.size();
    if (bytes > most_bytes && i != 0) return i;
  }
  return stores.size();
}

void write_groups(BuildJob& job, std::span<const uint64_t> records, std::span<const Range> groups,
                  const layout::TextPolicy& policy, std::vector<layout::RowRun>& runs) {
  std::vector<layout::GroupContents> contents(groups.size());
  std::atomic<uint64_t> bytes = 0;
  gpu::run_tasks(groups.size(), [&](uint64_t i) {
    std::vector<std::string_view> rows;
    uint64_t own_bytes = 0;
    for (uint64_t row = groups[i].begin; row < groups[i].end; ++row) {
      own_bytes += rows.emplace_back(job.graph.record(records[row])).size();
    }
    bytes += own_bytes;
    contents[i] = layout::split_into_columns(rows);
  });
  std::vector<layout::StoreContents*> stores;
  for (layout::GroupContents& group : contents) {
    for (layout::StoreContents& store : group.stores) stores.push_back(&store);
  }
  std::vector<layout::Section> sections(stores.size());
  for (size_t first = 0; first < stores.size();) {
    const size_t count = stores_within(std::span(stores).subspan(first),
                                       groups.size() * group_bytes_limit(job.options));
    gpu::run_tasks(count, [&](uint64_t i) {
      job.context.budget.check();
      sections[first + i] = layout::build_column_store(std::move(*stores[first + i]), policy);
    });
    first += count;
  }
  auto section = sections.begin();
  for (size_t i = 0; i < groups.size(); ++i) {
    runs.push_back({groups[i], job.writer.add(contents[i].group)});
    for (size_t store = 0; store < contents[i].stores.size(); ++store) job.writer.add(*section++);
  }
  job.did_work(bytes);
}

}  // namespace

Span<const layout::RowRun> write_properties(BuildJob& job, std::span<const uint64_t> records,
                                            bool index_text) {
  // A group of ordinary records is under twice the limit, so only a huge value loses its index.
  const uint64_t max_indexed_bytes =
      std::max(2 * group_bytes_limit(job.options),
               job.options.build_memory_bytes / (2 * kWorkingBytesPerByte));
  layout::TextPolicy policy{.min_indexed_bytes = job.options.min_indexed_bytes,
                            .max_indexed_bytes = max_indexed_bytes,
                            .profile = job.options.profile};
  if (index_text || policy.profile == layout::Profile::fastest) {
    policy.sorter = [&](std::span<const uint32_t> symbols) {
      return gpu::rank_suffixes(job.context, symbols);
    };
  }
  const std::vector<Range> groups = cut_groups(job, records);
  const uint64_t wave =
      sections_at_once(job.options, group_bytes_limit(job.options) * kWorkingBytesPerByte);
  std::vector<layout::RowRun> runs;
  for (size_t first = 0; first < groups.size(); first += wave) {
    write_groups(job, records,
                 std::span(groups).subspan(first, std::min(wave, groups.size() - first)), policy,
                 runs);
  }
  return job.arena.keep(std::move(runs));
}

}  // namespace zipgraph
