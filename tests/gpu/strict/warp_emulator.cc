#include "tests/gpu/strict/warp_emulator.h"

#include <fmt/core.h>

#include <span>
#include <stdexcept>

#include "gpu/runtime/warp.h"

namespace zipgraph::test {

using gpu::kWarpLanes;

uint64_t WarpEmulator::Thread::wait(Step step, CallSite site, uint64_t value, unsigned lane) {
  step_ = step;
  site_ = site;
  value_ = value;
  lane_ = lane;
  fibre_.pause();
  return result_;
}

bool WarpEmulator::Thread::waits_with(const Thread& other) const {
  return step_ == other.step_ &&
         (step_ == Step::finished ||
          (site_.line() == other.site_.line() && site_.column() == other.site_.column()));
}

void WarpEmulator::run_block(uint64_t block, unsigned threads, std::mt19937_64& random,
                             const std::function<void(Thread&)>& body) {
  while (threads_.size() < threads) threads_.push_back(std::make_unique<Thread>());
  for (unsigned rank = 0; rank < threads; ++rank) {
    Thread& thread = *threads_[rank];
    thread.block_ = block;
    thread.rank_ = rank;
    thread.step_ = Thread::Step::running;
    thread.fibre_.assign([&] { body(thread); });
    runnable_.push_back(&thread);
  }
  std::vector<unsigned> arrived(threads / kWarpLanes);
  while (!runnable_.empty()) {
    std::swap(runnable_[random() % runnable_.size()], runnable_.back());
    Thread& thread = *runnable_.back();
    runnable_.pop_back();
    if (thread.fibre_.resume()) thread.step_ = Thread::Step::finished;
    if (++arrived[thread.rank_ / kWarpLanes] % kWarpLanes == 0) {
      settle_warp(thread.rank_ - thread.rank_ % kWarpLanes);
    }
    if (runnable_.empty()) settle_block(threads);
  }
}

// Completes a warp's operation, once all of its lanes have stopped.
void WarpEmulator::settle_warp(unsigned first) {
  using enum Thread::Step;
  const auto lanes = std::span(threads_).subspan(first, kWarpLanes);
  const Thread::Step step = lanes[0]->step_;
  uint32_t votes = 0;
  for (unsigned i = 0; i < kWarpLanes; ++i) {
    if (!lanes[i]->waits_with(*lanes[0])) diverged(*lanes[0], *lanes[i]);
    votes |= uint32_t{lanes[i]->value_ != 0} << i;
  }
  if (step == finished || step == sync_block) return;
  for (const auto& lane : lanes) {
    if (lane->lane_ >= kWarpLanes) throw std::logic_error("a shuffle reads from outside its warp");
    lane->result_ = step == ballot ? votes : step == shuffle ? lanes[lane->lane_]->value_ : 0;
    for (unsigned i = 0; step == peers && i < kWarpLanes; ++i) {
      lane->result_ |= uint64_t{lanes[i]->value_ == lane->value_} << i;
    }
    runnable_.push_back(lane.get());
  }
}

// Releases the block's barrier, once every warp has finished or reached it.
void WarpEmulator::settle_block(unsigned threads) {
  for (const auto& thread : std::span(threads_).first(threads)) {
    if (!thread->waits_with(*threads_[0])) diverged(*threads_[0], *thread);
    if (thread->step_ != Thread::Step::finished) runnable_.push_back(thread.get());
  }
}

void WarpEmulator::diverged(const Thread& one, const Thread& other) {
  const auto place = [](const Thread& thread) {
    return thread.step_ == Thread::Step::finished
               ? std::string("has finished")
               : fmt::format("waits at {}:{}", thread.site_.file_name(), thread.site_.line());
  };
  throw std::logic_error(fmt::format("threads diverged in block {}: {} {}, but {} {}", one.block_,
                                     one.rank_, place(one), other.rank_, place(other)));
}

}  // namespace zipgraph::test
