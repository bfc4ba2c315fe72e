#include "net/event_loop.h"

// A loop has one thread, and posts pass through a mutex, so Asio's fences order nothing here. TSan
// cannot compile them.
#define BOOST_ASIO_DISABLE_FENCED_BLOCK

// Boost 1.74's Asio uses std::exchange without including this.
#include <utility>

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>

namespace zipgraph::net {

namespace asio = boost::asio;
using Executor = asio::io_context::executor_type;

struct EventLoop::State {
  asio::io_context context{1};
  asio::executor_work_guard<Executor> busy{context.get_executor()};
  asio::steady_timer timer{context};
};

EventLoop::EventLoop() : state_(std::make_unique<State>()) {}
EventLoop::~EventLoop() = default;

void EventLoop::run() { state_->context.run(); }
void EventLoop::stop() { state_->context.stop(); }
void EventLoop::post(std::function<void()> callback) {
  asio::post(state_->context, std::move(callback));
}

void EventLoop::every(std::chrono::milliseconds period, std::function<void()> callback) {
  state_->timer.expires_after(period);
  state_->timer.async_wait(
      [this, period, callback = std::move(callback)](boost::system::error_code error) mutable {
        if (error) return;
        callback();
        every(period, std::move(callback));
      });
}

struct Watch::State {
  State(asio::io_context& context, int number) : descriptor(context, number) {}
  asio::posix::basic_stream_descriptor<Executor> descriptor;
};

Watch::Watch(EventLoop& loop, int descriptor)
    : state_(std::make_unique<State>(loop.state_->context, descriptor)) {}
Watch::~Watch() { state_->descriptor.release(); }

void Watch::when(Readiness readiness, std::function<void()> callback) {
  using Base = asio::posix::descriptor_base;
  state_->descriptor.async_wait(
      readiness == Readiness::readable ? Base::wait_read : Base::wait_write,
      [callback = std::move(callback)](boost::system::error_code /*error*/) { callback(); });
}

void Watch::interrupt() { state_->descriptor.cancel(); }

}  // namespace zipgraph::net
