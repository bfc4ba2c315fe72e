#pragma once

#include <algorithm>
#include <chrono>
#include <functional>
#include <vector>

namespace zipgraph {

// Runs `action` `runs` times, and returns the median time.
inline double median_seconds(int runs, const std::function<void()>& action) {
  std::vector<double> seconds;
  for (int run = 0; run < runs; ++run) {
    const auto started = std::chrono::steady_clock::now();
    action();
    seconds.push_back(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count());
  }
  std::sort(seconds.begin(), seconds.end());
  return seconds[seconds.size() / 2];
}

}  // namespace zipgraph
