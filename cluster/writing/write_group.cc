#include "cluster/writing/write_group.h"

#include <algorithm>
#include <charconv>

#include "engine/writing/effects.h"

namespace zipgraph::cluster {
namespace {

constexpr std::chrono::seconds kFetchTime{30};
constexpr uint64_t kMostProbedIds = uint64_t{1} << 17;

}  // namespace

WriteGroup::WriteGroup(std::shared_ptr<const Shards> shards, const LogHead& head,
                       uint64_t memory_bytes)
    : budget_(Clock::now() + kFetchTime, memory_bytes),
      read_set_(std::move(shards), {gpu::cpu_device(), budget_}, head.next_id),
      position_(head.position) {}

// Which ids the counter will try cannot be known beforehand, since it skips those in use. An id
// that was not fetched looks free, so the writes run again until every id that they take has been
// fetched.
size_t WriteGroup::run(std::span<WriteRequest> group) {
  Footprint all;
  uint64_t window = 0;
  for (const WriteRequest& request : group) {
    all.add(request.footprint);
    window += request.footprint.reads_counter ? 1 : 0;
  }
  for (uint64_t i = 0; i < window; ++i)
    all.nodes.push_back(std::to_string(read_set_.snapshot().next_id() + i));
  read_set_.fetch(all);
  size_t count = 0;
  while (const std::optional<uint64_t> unfetched = run_once(group, count)) {
    window = 4 * window + 16;
    may_probe_ = window <= kMostProbedIds;
    if (may_probe_) fetch_ids(*unfetched, window);
  }
  return count;
}

void WriteGroup::fetch_ids(uint64_t first, uint64_t count) {
  Footprint ids;
  for (uint64_t i = 0; i < count; ++i) ids.nodes.push_back(std::to_string(first + i));
  read_set_.fetch(ids);
}

// Runs the writes once. If one takes an id that was not fetched, this stops and returns that id.
std::optional<uint64_t> WriteGroup::run_once(std::span<WriteRequest> group, size_t& count) {
  effects_.clear();
  Snapshot state = read_set_.snapshot();
  for (count = 0; count < group.size() && effects_.size() < SharedLog::kPartBytes; ++count) {
    WriteRequest& request = group[count];
    Transaction transaction(state);
    request.error = nullptr;
    const auto attempt = [&](const auto& work) {
      try {
        work();
      } catch (...) {
        request.error = std::current_exception();
      }
    };
    attempt([&] {
      read_set_.require(request.footprint);
      request.write(transaction);
      if (transaction.effects().size() <= SharedLog::kMaxBatchBytes) return;
      fail(ErrorCode::too_large, "in a cluster one batch writes at most {} bytes",
           SharedLog::kMaxBatchBytes);
    });
    std::optional<uint64_t> unfetched;
    if (request.footprint.reads_counter) attempt([&] { unfetched = check_new_ids(transaction); });
    if (unfetched) return unfetched;
    if (request.error) continue;
    effects_ += transaction.effects();
    state = transaction.snapshot();
  }
  next_id_.reset();
  effects::for_each(effects_, [&](const effects::Effect& effect) {
    if (effect.tag == effects::Tag::set_next_id) next_id_ = effect.next_id;
  });
  return std::nullopt;
}

// Failed writes are checked too, since taking the wrong id may be why they failed.
std::optional<uint64_t> WriteGroup::check_new_ids(const Transaction& transaction) const {
  std::optional<uint64_t> unfetched;
  effects::for_each(transaction.effects(), [&](const effects::Effect& effect) {
    if (effect.tag != effects::Tag::put_node || unfetched) return;
    if (read_set_.has_fetched(effect.id)) return read_set_.require({{std::string(effect.id)}});
    if (!may_probe_) {
      fail(ErrorCode::resource_limit,
           "too many ids after the counter are in use; PUT /v1/admin/next_id sets it past them");
    }
    std::from_chars(effect.id.begin(), effect.id.end(), unfetched.emplace());
  });
  return unfetched;
}

// A batch that spans several entries is not assembled, and always counts as a change.
void WriteGroup::rebase(const LogHead& from, const LogReading& reading) {
  const auto is_harmless = [&](const LogEntry& entry) {
    return entry.head.is_open() ||
           (entry.is_first && !depends_on_everything_ && !read_set_.is_changed_by(entry.part));
  };
  if (from.position == position_ && from.index + reading.entries.size() == reading.head.index &&
      std::ranges::all_of(reading.entries, is_harmless)) {
    position_ = reading.head.position;
  }
}

}  // namespace zipgraph::cluster
