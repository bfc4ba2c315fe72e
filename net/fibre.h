#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

namespace zipgraph::net {

// A stack on which tasks run one after another, and on which a task can pause. A fibre stays on one
// thread, and tells ASan and TSan of every switch.
class Fibre {
 public:
  Fibre();
  Fibre(const Fibre&) = delete;
  // A fibre may be destroyed only between tasks.
  ~Fibre();

  // `task` must not throw. It starts at the next resume().
  void assign(std::function<void()> task) { task_ = std::move(task); }
  // Runs until the task pauses or ends, and returns whether it ended.
  bool resume();
  // Returns control to the caller of resume(). Only the task may call it, and never while handling
  // an exception, since that state belongs to the thread.
  void pause();

 private:
  struct Switch;

  std::function<void()> task_;
  void* stack_;
  void* own_context_;
  void* caller_context_ = nullptr;

  // These four are used only by the sanitizers.
  [[maybe_unused]] const void* caller_stack_ = nullptr;
  [[maybe_unused]] size_t caller_stack_bytes_ = 0;
  [[maybe_unused]] void* own_thread_state_ = nullptr;
  [[maybe_unused]] void* caller_thread_state_ = nullptr;
};

// Keeps one thread's idle fibres for reuse.
class FibrePool {
 public:
  std::unique_ptr<Fibre> take();
  void give_back(std::unique_ptr<Fibre> fibre);

 private:
  std::vector<std::unique_ptr<Fibre>> idle_;
};

}  // namespace zipgraph::net
