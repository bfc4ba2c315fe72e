#pragma once

#include <chrono>
#include <functional>
#include <memory>

// The little of Boost.Asio that the server needs, which keeps it in one file.
namespace zipgraph::net {

enum class Readiness { readable, writable };

class EventLoop {
 public:
  EventLoop();
  ~EventLoop();

  // Runs callbacks on this thread until stop().
  void run();
  // These two may be called from any thread.
  void stop();
  void post(std::function<void()> callback);
  // A loop has one such timer.
  void every(std::chrono::milliseconds period, std::function<void()> callback);

 private:
  friend class Watch;
  struct State;
  std::unique_ptr<State> state_;
};

// Waits on a descriptor that it does not own, from the loop's thread.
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
