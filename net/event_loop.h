#pragma once

#include <chrono>
#include <functional>
#include <memory>

// Wraps the few parts of Boost.Asio that the server needs, so that only one file compiles Asio.
namespace zipgraph::net {

enum class Readiness { readable, writable };

// Runs posted callbacks, a timer and the callbacks of Watches on one thread.
class EventLoop {
 public:
  EventLoop();
  ~EventLoop();

  // Runs callbacks on this thread until stop().
  void run();
  // These two may be called from any thread.
  void stop();
  void post(std::function<void()> callback);
  // Calls `callback` once each period. A loop has only one such timer.
  void every(std::chrono::milliseconds period, std::function<void()> callback);

 private:
  friend class Watch;
  struct State;
  std::unique_ptr<State> state_;
};

// Waits for a descriptor, which it does not own, to become ready. Use it only on the loop's thread.
class Watch {
 public:
  Watch(EventLoop& loop, int descriptor);
  ~Watch();

  // Calls back once: when the descriptor is ready or has failed, or after interrupt().
  void when(Readiness readiness, std::function<void()> callback);
  void interrupt();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph::net
