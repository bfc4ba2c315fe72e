#include "gpu/devices/accelerator.h"

#include "gpu/runtime/buffer.h"
#include "gpu/sort/radix_sort.h"

namespace zipgraph::gpu {
namespace {

using Clock = Budget::Clock;

constexpr size_t kMaxCredits = 65536;
constexpr Clock::duration kFirstBackoff = std::chrono::seconds(1);
constexpr Clock::duration kLongestBackoff = std::chrono::minutes(10);

}  // namespace

Accelerator::Accelerator(std::unique_ptr<Driver> driver, AcceleratorOptions options)
    : driver_(std::move(driver)),
      warn_(std::move(options.warn)),
      timed_sort_keys_(options.timed_sort_keys),
      clock_(std::move(options.clock)),
      memory_(*driver_, options.memory_bytes != 0 ? options.memory_bytes : driver_->usable_bytes(),
              options.pools_memory) {
  const uint64_t table_bytes = calibration_bytes(driver_->cache_bytes(), memory_.budget_bytes());
  calibration_ = options.calibration ? *options.calibration : calibrate(*this, table_bytes);
}

std::string_view Accelerator::name() const {
  return is_lost_ ? cpu_device().name() : driver_->name();
}

void Accelerator::upload(void* device_memory, const void* host_memory, uint64_t bytes) {
  if (bytes != 0) driver_->upload(device_memory, host_memory, bytes);
}

void Accelerator::download(void* host_memory, const void* device_memory, uint64_t bytes) {
  if (bytes != 0) driver_->download(host_memory, device_memory, bytes);
}

void Accelerator::run(const KernelCall& call, const Budget& budget) {
  budget.check();
  if (on_launch) on_launch(call);
  driver_->run(call);
}

uint64_t Accelerator::exclusive_scan(Span<uint64_t> values) {
  if (values.size == 0) return 0;
  uint64_t last = 0;
  uint64_t before_last = 0;
  download(&last, values.end() - 1, sizeof last);
  driver_->exclusive_scan(values, *this);
  download(&before_last, values.end() - 1, sizeof before_last);
  return before_last + last;
}

void Accelerator::sort(uint64_t* keys, uint64_t count, unsigned key_words) {
  if (count < 2) return;
  std::atomic<Sorter>& sorter = sorters_.at(key_words - 1);
  if (sorter == Sorter::unmeasured && count >= 4 * timed_sort_keys_) {
    sorter = time_sorters(keys, key_words);
  }
  Budget unlimited;
  if (sorter == Sorter::radix) {
    return radix_sort_in_blocks({*this, unlimited}, keys, count, key_words);
  }
  driver_->sort(keys, count, key_words, *this);
}

// Chooses the radix sort only if it is faster than the driver's and gives the same result.
Accelerator::Sorter Accelerator::time_sorters(const uint64_t* keys, unsigned key_words) {
  Budget unlimited;
  const Context context = {*this, unlimited};
  std::vector<uint64_t> sample(timed_sort_keys_ * key_words);
  download(sample.data(), keys, sample.size() * sizeof(uint64_t));
  Buffer<uint64_t> copy(context, sample.size());
  const auto timed = [&](const std::function<void(uint64_t*)>& sort_copy) {
    Clock::duration took = {};
    for (int run = 0; run < 2; ++run) {  // The first run loads the kernels.
      copy.upload(sample);
      const Clock::time_point started = clock_();
      sort_copy(copy.span().data);
      took = clock_() - started;
    }
    return std::pair(took, copy.to_vector());
  };
  const auto by_driver =
      timed([&](uint64_t* words) { driver_->sort(words, timed_sort_keys_, key_words, *this); });
  const auto by_radix = timed(
      [&](uint64_t* words) { radix_sort_in_blocks(context, words, timed_sort_keys_, key_words); });
  return by_radix.first < by_driver.first && by_radix.second == by_driver.second ? Sorter::radix
                                                                                 : Sorter::driver;
}

Accelerator::Decision Accelerator::decide(const Work& work) const {
  if (is_lost_) return {};
  if (policy.takes_all_work) return {true};
  const double saving = calibration_.cpu_seconds(work) - calibration_.gpu_seconds(work);
  if (saving <= 0) return {};
  const std::optional<layout::OpenSection> section = layout::section_holding(work.section);
  const uint64_t absent = section && !memory_.is_resident(*section) ? section->bytes.size() : 0;
  if (absent + work.copied_bytes > memory_.budget_bytes()) return {};
  const MutexLock lock(mutex_);
  if (clock_() < backoff_until_) return {};
  if (absent == 0) return {true};
  const auto earlier = credits_.find(section->bytes.data());
  const double credit = saving + (earlier != credits_.end() ? earlier->second : 0);
  return {credit >= static_cast<double>(absent) * calibration_.copied_byte, section->bytes.data(),
          saving};
}

bool Accelerator::would_accept(const Work& work) const { return decide(work).accepts; }

bool Accelerator::accept(const Work& work) {
  const Decision decision = decide(work);
  ++(decision.accepts ? counters_.operators : counters_.declined_operators);
  if (decision.section == nullptr) return decision.accepts;
  const MutexLock lock(mutex_);
  if (credits_.size() == kMaxCredits) credits_.clear();
  if (decision.accepts) {
    credits_.erase(decision.section);
  } else {
    credits_[decision.section] += decision.saving;
  }
  return decision.accepts;
}

void Accelerator::give_up(const Work& work, const DeviceError& error) {
  if (is_lost_.exchange(true) || !warn_) return;
  warn_(fmt::format("{} failed on {}, so all work runs on the CPU until zipgraph restarts: {}",
                    work.name, driver_->name(), error.what()));
}

void Accelerator::report(const Work& work, const DeviceError& error) {
  const uint64_t failures = ++counters_.failed_operators;
  if (is_lost_ || error.cause() == DeviceError::Cause::lost) return give_up(work, error);
  const Clock::time_point now = clock_();
  {
    const MutexLock lock(mutex_);
    if (error.cause() == DeviceError::Cause::fault && now >= backoff_until_) {
      const bool has_recovered = now > backoff_until_ + kLongestBackoff;
      backoff_ =
          has_recovered ? kFirstBackoff : std::clamp(2 * backoff_, kFirstBackoff, kLongestBackoff);
      backoff_until_ = now + backoff_;
    }
    if (now < next_warning_ || !warn_) return;
    next_warning_ = now + kFirstBackoff;
  }
  warn_(fmt::format("{} failed on {}, so it runs on the CPU (failure {}): {}", work.name, name(),
                    failures, error.what()));
}

}  // namespace zipgraph::gpu
