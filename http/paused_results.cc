#include "http/paused_results.h"

#include <algorithm>
#include <random>

namespace zipgraph::http {
namespace {

constexpr size_t kMaxPins = 1024;
constexpr size_t kMaxPaused = 256;

}  // namespace

// Pins are numbered from a random start, so that a cursor of an earlier process finds none.
PausedResults::PausedResults(std::chrono::milliseconds lifetime, uint64_t memory_bytes)
    : lifetime_(lifetime),
      memory_bytes_(memory_bytes),
      next_pin_(uint64_t{std::random_device()()} << 32) {}

PausedResults::Place PausedResults::pause(uint64_t query, std::unique_ptr<OpenResult> result) {
  const auto expiry = Budget::Clock::now() + lifetime_;
  const uint64_t bytes = result->budget.reserved_bytes() + result->ahead.bytes.capacity();
  Place place{0, query, result->delivered};
  {
    const MutexLock lock(mutex_);
    auto pin = std::ranges::find(pins_, result->graph->identity(),
                                 [](const Pin& each) { return each.graph->identity(); });
    if (pin == pins_.end()) pin = pins_.insert(pin, {next_pin_++, result->graph});
    pin->expiry = expiry;
    pins_.splice(pins_.end(), pins_, pin);
    place.pin = pin->number;
    paused_.push_back({place, std::move(result), bytes, expiry});
    paused_bytes_ += bytes;
  }
  sweep();
  return place;
}

std::unique_ptr<OpenResult> PausedResults::resume(const Place& place, uint64_t memory_bytes) {
  const MutexLock lock(mutex_);
  const auto pin = std::ranges::find(pins_, place.pin, &Pin::number);
  if (pin == pins_.end() || pin->expiry < Budget::Clock::now()) return nullptr;
  const auto paused = std::ranges::find(paused_, place, &Paused::place);
  if (paused == paused_.end()) return std::make_unique<OpenResult>(pin->graph, memory_bytes);
  std::unique_ptr<OpenResult> result = std::move(paused->result);
  paused_bytes_ -= paused->bytes;
  paused_.erase(paused);
  return result;
}

void PausedResults::sweep() {
  // These are freed after the lock is released, since freeing may take a while.
  std::list<Pin> old_pins;
  std::list<Paused> old_results;
  const auto now = Budget::Clock::now();
  const MutexLock lock(mutex_);
  while (!pins_.empty() && (pins_.size() > kMaxPins || pins_.front().expiry < now)) {
    old_pins.splice(old_pins.end(), pins_, pins_.begin());
  }
  // The newest result stays whatever its size: its query was allowed that much.
  while (!paused_.empty() && (paused_.size() > kMaxPaused || paused_.front().expiry < now ||
                              (paused_.size() > 1 && paused_bytes_ > memory_bytes_))) {
    paused_bytes_ -= paused_.front().bytes;
    old_results.splice(old_results.end(), paused_, paused_.begin());
  }
}

}  // namespace zipgraph::http
