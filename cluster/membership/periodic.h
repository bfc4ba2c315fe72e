#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <string_view>
#include <thread>
#include <utility>

#include "cluster/membership/repeat_filter.h"

namespace zipgraph::cluster {

// Runs a step on a thread of its own until it is destroyed, with a pause after each. `warn` is
// called with the message of a step's exception, at most once a minute for each message.
class Periodic {
 public:
  Periodic(std::chrono::milliseconds pause, std::function<void()> step,
           std::function<void(std::string_view)> warn)
      : thread_([=, step = std::move(step), warn = std::move(warn)](const std::stop_token& stop) {
          std::mutex mutex;  // Guards nothing: the interruptible wait below needs a lock.
          std::condition_variable_any never;
          std::unique_lock lock(mutex);
          for (RepeatFilter repeats; !stop.stop_requested();
               never.wait_for(lock, stop, pause, [] { return false; })) {
            try {
              step();
            } catch (const std::exception& error) {
              if (warn && !stop.stop_requested() && repeats.admits(error.what()))
                warn(error.what());
            }
          }
        }) {}

 private:
  std::jthread thread_;
};

}  // namespace zipgraph::cluster
