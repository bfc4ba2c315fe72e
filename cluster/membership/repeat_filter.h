#pragma once

#include <chrono>
#include <map>
#include <string>

namespace zipgraph::cluster {

// Lets each message through at most once a minute, so that a lasting fault does not flood the log.
class RepeatFilter {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;

  bool admits(const std::string& message, TimePoint now = std::chrono::steady_clock::now()) {
    std::erase_if(admitted_, [&](const auto& each) { return now >= each.second + kPeriod; });
    return admitted_.try_emplace(message, now).second;
  }

 private:
  static constexpr std::chrono::minutes kPeriod{1};

  std::map<std::string, TimePoint> admitted_;
};

}  // namespace zipgraph::cluster
