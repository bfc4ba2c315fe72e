#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <utility>

namespace zipgraph::cluster {

// Runs a step on a thread of its own until it is destroyed, with a pause after each. `warn` is
// called with the message of a step's exception, unless the previous step threw the same.
class Periodic {
 public:
  Periodic(std::chrono::milliseconds pause, std::function<void()> step,
           std::function<void(std::string_view)> warn)
      : thread_([=, step = std::move(step), warn = std::move(warn)](const std::stop_token& stop) {
          std::mutex mutex;  // Guards nothing: the interruptible wait below needs a lock.
          std::condition_variable_any never;
          std::unique_lock lock(mutex);
          for (std::string last; !stop.stop_requested();
               never.wait_for(lock, stop, pause, [] { return false; })) {
            try {
              step();
              last.clear();
            } catch (const std::exception& error) {
              const bool is_new = std::exchange(last, error.what()) != error.what();
              if (is_new && warn && !stop.stop_requested()) warn(last);
            }
          }
        }) {}

 private:
  std::jthread thread_;
};

}  // namespace zipgraph::cluster
