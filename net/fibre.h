#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

namespace zipgraph::net {

// A stack on which one task after another runs, and can pause. It stays on one thread, and tells
// ASan and TSan of every switch.
class Fibre {
 public:
  Fibre();
  Fibre(const Fibre&) = delete;
  // Only between tasks.
  ~Fibre();

  // `task` must not throw. It starts at the next resume().
  void assign(std::function<void()> task) { task_ = std::move(task); }
  // Runs until the task pauses or ends, and returns whether it ended.
  bool resume();
  // From the task, and never while it handles an exception: that state belongs to the thread.
  void pause();

 private:
  struct Switch;

  std::function<void()> task_;
  void* stack_;
  void* own_context_;
  void* caller_context_ = nullptr;

  // For the sanitizers.
  [[maybe_unused]] const void* caller_stack_ = nullptr;
  [[maybe_unused]] size_t caller_stack_bytes_ = 0;
  [[maybe_unused]] void* own_thread_state_ = nullptr;
  [[maybe_unused]] void* caller_thread_state_ = nullptr;
};

// One thread's idle fibres.
class FibrePool {
 public:
  std::unique_ptr<Fibre> take();
  void give_back(std::unique_ptr<Fibre> fibre);

 private:
  std::vector<std::unique_ptr<Fibre>> idle_;
};

}  // namespace zipgraph::net
