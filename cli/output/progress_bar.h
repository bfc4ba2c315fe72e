#pragma once

#include <chrono>
#include <string_view>

namespace zipgraph::cli {

// One line on standard error, redrawn in place. It shows nothing unless that is a terminal.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  // `share` is from 0 to 1, and `activity` must be safe to print.
  void show(std::string_view activity, double share);
  void clear();

 private:
  bool is_enabled_;
  bool is_shown_ = false;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace zipgraph::cli
