#include "engine/writing/maintenance.h"

#include "base/error.h"
#include "base/time_slice.h"
#include "engine/building/segment_merge.h"
#include "engine/seeking/layer_upkeep.h"
#include "gpu/spare_thread.h"

namespace zipgraph {
namespace {

// Writers wait once the LogStore is this many times log_store_bytes.
constexpr uint64_t kStallFactor = 3;
// Writers also wait at this many segments, since each one slows reads.
constexpr size_t kStallSegments = 64;
constexpr std::chrono::milliseconds kFirstRetry{250};
constexpr std::chrono::milliseconds kSlowestRetry{32'000};

}  // namespace

// One flush or compaction, by the numbered steps in maintenance.h.
class Maintenance::Job {
 public:
  explicit Job(Maintenance& owner) : owner_(owner), log_(owner.directory_, 0) {
    const MutexLock lock(owner_.mutex_);
    claim_ = owner_.claims_.emplace(owner_.claims_.end());
  }
  Job(const Job&) = delete;
  ~Job() {
    const MutexLock lock(owner_.mutex_);
    for (const uint64_t number : claim_->segments) {
      if (!may_be_in_manifest_) {
        owner_.directory_.discard(owner_.directory_.path_of(FileKind::segment, number));
      }
    }
    owner_.claims_.erase(claim_);
  }

  // Runs steps 1 to 3. `choose` returns how many segments to keep.
  void prepare(const std::function<size_t(const Snapshot&)>& choose) {
    const auto [first_log, frozen] = owner_.committer_->freeze();
    merge(*frozen, choose(*frozen), first_log);
    // Each round has less to do, since replaying is quicker than committing.
    constexpr int kRounds = 3;
    for (int round = 0; round < kRounds; ++round) {
      catch_up(owner_.committer_->log_end(), /*may_flush=*/true);
    }
  }

  // Runs step 4, and increments `counter`. The caller holds flush_mutex_, so no other flush is
  // making room for writers, and what remains to be replayed is within the LogStore's limit.
  void install(uint64_t Maintenance::* counter) {
    catch_up(owner_.committer_->log_end(), /*may_flush=*/true);
    may_be_in_manifest_ = true;
    owner_.directory_.write_manifest(state_.manifest);
    catch_up(owner_.committer_->log_end(), /*may_flush=*/false);
    owner_.committer_->replace_snapshot([&](Committer::LogEnd end) {
      catch_up(end, /*may_flush=*/false);
      retire_value_layers(*owner_.latest_.get(), state_.snapshot);
      return state_.snapshot;
    });
    {
      const MutexLock lock(owner_.mutex_);
      ++(owner_.*counter);
      owner_.flushed_sequence_ = state_.manifest.sequence;
      owner_.last_failure_ = nullptr;
      *claim_ = {.first_log = kNone};
    }
    owner_.changed_.notify_all();
    owner_.discard_obsolete(state_.manifest);
  }

 private:
  void merge(const Snapshot& snapshot, size_t kept, uint64_t first_log) {
    const TimeSlice behind_requests(kBulkSlice);
    uint64_t number = 0;
    {
      const MutexLock lock(owner_.mutex_);
      number = claim_->segments.emplace_back(owner_.next_segment_++);
      claim_->first_log = first_log;
    }
    Checkpoint made =
        make_checkpoint(owner_.directory_, snapshot, kept, number, owner_.options_, owner_.budget_);
    owner_.latest_.attach_values(made.snapshot);
    carry_value_layers(snapshot, made.snapshot, owner_.budget_);
    state_ = std::move(made);
    state_.manifest.first_log = first_log;
    log_ = LogReader(owner_.directory_, first_log);
  }

  // Replays the logs up to `end`. After a long merge they may hold many LogStores' worth, so with
  // `may_flush` this flushes between logs, and leaves only the last log in the LogStore.
  void catch_up(Committer::LogEnd end, bool may_flush) {
    while (log_.number() < end.number) {
      replay_closed(log_, state_.snapshot);
      log_ = LogReader(owner_.directory_, log_.number() + 1);
      const uint64_t due_bytes = log_.number() == end.number ? 1 : owner_.options_.log_store_bytes;
      if (may_flush && state_.snapshot.unflushed_bytes() >= due_bytes) {
        merge(state_.snapshot, state_.snapshot.segments().size(), log_.number());
      }
    }
    if (log_.offset() < end.bytes) replay(log_, state_.snapshot, end.bytes);
  }

  Maintenance& owner_;
  std::list<Claim>::iterator claim_;
  Checkpoint state_;
  LogReader log_;
  // Is set once the manifest on disk may name this job's segments, even if writing it seemed to
  // fail.
  bool may_be_in_manifest_ = false;
};

Maintenance::Maintenance(Directory directory, const EngineOptions& options,
                         const Manifest& manifest, LatestSnapshot& latest)
    : directory_(std::move(directory)),
      options_(options),
      latest_(latest),
      flushed_sequence_(manifest.sequence),
      is_held_(manifest.is_of_earlier_format) {
  for (const uint64_t number : directory_.numbers_of(FileKind::segment)) next_segment_ = number + 1;
}

void Maintenance::start(Committer& committer) {
  committer_ = &committer;
  threads_.emplace_back([this] {
    run_when([&](const Snapshot& now) { return now.unflushed_bytes() >= options_.log_store_bytes; },
             [&] { flush(); });
  });
  if (!options_.automatic_compaction) return;
  threads_.emplace_back([this] {
    run_when([](const Snapshot& now) { return segments_to_keep(now) < now.segments().size(); },
             [&] { compact_keeping(segments_to_keep); });
  });
}

void Maintenance::stop() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  budget_.cancel();
  changed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void Maintenance::run_when(const std::function<bool(const Snapshot&)>& is_due,
                           const std::function<void()>& work) {
  MutexLock lock(mutex_);
  for (std::chrono::milliseconds delay = kFirstRetry;;) {
    changed_.wait(lock, [&]() ZG_REQUIRES(mutex_) {
      return stopping_ || (!is_held_ && is_due(*latest_.get()));
    });
    if (stopping_) return;
    lock.unlock();
    try {
      work();
      delay = kFirstRetry;
      lock.lock();
    } catch (const std::exception& error) {
      lock.lock();
      if (stopping_) return;
      last_failure_ = std::current_exception();
      ++failures_;
      changed_.notify_all();
      if (options_.warn) {
        options_.warn(fmt::format("background compression failed: {}", error.what()));
      }
      changed_.wait_for(lock, delay, [&]() ZG_REQUIRES(mutex_) { return stopping_; });
      delay = std::min(delay * 2, kSlowestRetry);
    }
  }
}

void Maintenance::flush() {
  const uint64_t wanted = latest_.get()->sequence();
  MutexLock turn(turn_mutex_);
  const MutexLock flushing(flush_mutex_);
  turn.unlock();
  if (const MutexLock lock(mutex_); flushed_sequence_ >= wanted) return;
  Job job(*this);
  job.prepare([](const Snapshot& frozen) { return frozen.segments().size(); });
  job.install(&Maintenance::flushes_);
}

void Maintenance::compact() {
  compact_keeping([](const Snapshot&) { return 0; });
}

void Maintenance::compact_keeping(const std::function<size_t(const Snapshot&)>& choose) {
  const MutexLock compacting(compact_mutex_);
  {
    const std::shared_ptr<const Snapshot> now = latest_.get();
    const bool is_compact = now->segments().size() <= 1 && now->unflushed_bytes() == 0;
    if (is_compact || (choose(*now) == now->segments().size() && !now->segments().empty())) return;
  }
  Job job(*this);
  const auto prepare = [&] { job.prepare(choose); };
  // Automatic compaction means that the database is serving requests, so leave them a thread.
  options_.automatic_compaction ? gpu::run_sparing_a_thread(prepare) : prepare();
  const MutexLock turn(turn_mutex_);
  const MutexLock flushing(flush_mutex_);
  job.install(&Maintenance::compactions_);
}

void Maintenance::discard_obsolete(const Manifest& manifest) {
  directory_.discard_where([&](FileKind kind, uint64_t number) {
    const MutexLock lock(mutex_);
    const bool is_log = kind == FileKind::log;
    if (is_log ? number >= manifest.first_log : manifest.names_segment(number)) return false;
    return std::none_of(claims_.begin(), claims_.end(), [&](const Claim& claim) {
      return is_log ? number >= claim.first_log
                    : std::count(claim.segments.begin(), claim.segments.end(), number) != 0;
    });
  });
}

void Maintenance::wait_for_room(const std::function<void()>& before_waiting) {
  if (is_held_) {
    const MutexLock lock(mutex_);
    is_held_ = false;
    changed_.notify_all();
  }
  const auto has_room = [&] {
    const std::shared_ptr<const Snapshot> now = latest_.get();
    return now->unflushed_bytes() / kStallFactor < options_.log_store_bytes &&
           (now->segments().size() < kStallSegments || !options_.automatic_compaction);
  };
  if (has_room()) return;
  before_waiting();
  MutexLock lock(mutex_);
  changed_.wait_for(lock, options_.max_write_stall,
                    [&]() ZG_REQUIRES(mutex_) { return stopping_ || last_failure_ || has_room(); });
  if (has_room()) return;
  if (last_failure_) std::rethrow_exception(last_failure_);
  fail(ErrorCode::unavailable, "writes are arriving faster than they can be compressed");
}

void Maintenance::wake() {
  if (latest_.get()->unflushed_bytes() < options_.log_store_bytes) return;
  const MutexLock lock(mutex_);
  changed_.notify_all();
}

void Maintenance::read_counters(EngineCounters& counters) const {
  const MutexLock lock(mutex_);
  counters.flushes = flushes_;
  counters.compactions = compactions_;
  counters.maintenance_failures = failures_;
}

}  // namespace zipgraph
