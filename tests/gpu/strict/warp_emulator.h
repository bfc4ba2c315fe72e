#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <random>
#include <source_location>
#include <string>
#include <vector>

#include "net/fibre.h"

namespace zipgraph::test {

// Runs a thread block, with a fibre for each thread. A thread runs alone until its next barrier,
// vote or shuffle, and the next thread is chosen at random, so warps drift apart and a missing
// barrier shows as a wrong result. It is an error for a warp's lanes to wait at different
// operations, or a block's threads at different barriers.
class WarpEmulator {
 public:
  using CallSite = std::source_location;

  // See gpu/runtime/warp.h.
  class Thread {
   public:
    uint64_t block() const { return block_; }
    unsigned rank() const { return rank_; }
    void sync_block(CallSite site = CallSite::current()) { wait(Step::sync_block, site); }
    void sync_warp(CallSite site = CallSite::current()) { wait(Step::sync_warp, site); }
    uint32_t ballot(bool vote, CallSite site = CallSite::current()) {
      return wait(Step::ballot, site, vote);
    }
    uint64_t shuffle(uint64_t value, unsigned lane, CallSite site = CallSite::current()) {
      return wait(Step::shuffle, site, value, lane);
    }
    uint32_t peers(uint32_t value, CallSite site = CallSite::current()) {
      return wait(Step::peers, site, value);
    }
    uint32_t increment(uint32_t& counter) { return counter++; }

   private:
    friend class WarpEmulator;
    enum class Step { running, sync_block, sync_warp, ballot, shuffle, peers, finished };

    uint64_t wait(Step step, CallSite site, uint64_t value = 0, unsigned lane = 0);
    bool waits_with(const Thread& other) const;

    net::Fibre fibre_;
    uint64_t block_ = 0;
    unsigned rank_ = 0;
    Step step_ = Step::finished;
    CallSite site_;
    uint64_t value_ = 0;
    unsigned lane_ = 0;
    uint64_t result_ = 0;
  };

  // Throws std::logic_error for divergence, after which the emulator must not be used.
  void run_block(uint64_t block, unsigned threads, std::mt19937_64& random,
                 const std::function<void(Thread&)>& body);

 private:
  void settle_warp(unsigned first);
  void settle_block(unsigned threads);
  [[noreturn]] static void diverged(const Thread& one, const Thread& other);

  std::vector<std::unique_ptr<Thread>> threads_;
  std::vector<Thread*> runnable_;
};

}  // namespace zipgraph::test
