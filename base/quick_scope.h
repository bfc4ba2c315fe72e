#pragma once

#include <cstdint>

namespace zipgraph {

// Lets a thread that others wait for, such as an event loop, try work that is almost always quick.
// Code that finds itself about to be slow says so, which abandons the attempt, and the caller then
// repeats the work on another thread. Outside an attempt, saying so has no effect.
class QuickScope {
 public:
  // Is thrown to abandon an attempt. It is no std::exception, so that handlers of errors let it by.
  struct Abandoned {};

  // Runs `work`, and returns whether it finished. It must not switch fibres.
  template <typename Work>
  static bool attempt(const Work& work) try {
    const QuickScope scope;
    work();
    return true;
  } catch (const Abandoned&) {
    return false;
  }

  static bool is_active() { return bytes_left_ != kInactive; }

  // Is called before work that may wait for the disk.
  static void leave() {
    if (is_active()) throw Abandoned();  // NOLINT(*-exception-baseclass)
  }
  // Is called for the bytes of values that are about to be decoded or copied.
  static void spend(uint64_t bytes) {
    if (!is_active()) return;
    if (bytes > bytes_left_) leave();
    bytes_left_ -= bytes;
  }

  QuickScope(const QuickScope&) = delete;

 private:
  static constexpr uint64_t kInactive = UINT64_MAX;
  static constexpr uint64_t kMostBytes = uint64_t{128} << 10;  // A few milliseconds of decoding.

  QuickScope() : outer_bytes_left_(bytes_left_) { bytes_left_ = kMostBytes; }
  ~QuickScope() { bytes_left_ = outer_bytes_left_; }

  static inline thread_local uint64_t bytes_left_ = kInactive;
  uint64_t outer_bytes_left_;
};

}  // namespace zipgraph
