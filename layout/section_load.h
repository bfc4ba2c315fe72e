#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace zipgraph::layout {

// Counts how queries have used one section since the layer controller last called take(): for each
// layer, the nanoseconds that it saved or would have saved. Thread-safe.
class SectionLoad {
 public:
  enum Counter { kTokensSave, kIndexSaves, kDirectorySaves, kHitsLocated };
  using Counts = std::array<double, 4>;

  // Small amounts are sampled, so that point reads rarely write to a shared cache line.
  void add(Counter counter, uint64_t amount) {
    constexpr uint64_t kSmall = 4096;
    constexpr uint64_t kOneIn = 32;
    if (amount < kSmall) {
      static constinit thread_local uint32_t random = 0;
      random = random * 1664525 + 1013904223;
      if (random >= UINT32_MAX / kOneIn) return;
      amount *= kOneIn;
    }
    counts_[counter].fetch_add(amount, std::memory_order_relaxed);
  }

  bool empty() const {
    uint64_t any = 0;
    for (const std::atomic<uint64_t>& count : counts_) any |= count.load(std::memory_order_relaxed);
    return any == 0;
  }

  // Returns the counts, and resets them to zero.
  Counts take() {
    Counts taken;
    for (size_t i = 0; i < taken.size(); ++i) {
      taken[i] = static_cast<double>(counts_[i].exchange(0));
    }
    return taken;
  }

 private:
  std::array<std::atomic<uint64_t>, 4> counts_ = {};
};

// The nanoseconds that the token layer saves on one token, when it is read alone and when it is
// read among interleaved walks.
inline constexpr uint64_t kTokenSavesAlone = 40;
inline constexpr uint64_t kTokenSavesInBatch = 12;

// The nanoseconds that the directory layer saves on finding a record, and on an incoming edge's
// time.
inline constexpr uint64_t kDirectorySavesOnRecord = 20;
inline constexpr uint64_t kDirectorySavesOnTime = 80;

}  // namespace zipgraph::layout
