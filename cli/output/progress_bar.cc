#include "cli/output/progress_bar.h"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string>

namespace zipgraph::cli {
namespace {

constexpr std::chrono::milliseconds kRedraw{100};
constexpr size_t kBarColumns = 24;

size_t error_stream_columns() {
  winsize size = {};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col != 0 ? size.ws_col : 80;
}

}  // namespace

ProgressBar::ProgressBar() {
  const char* terminal = std::getenv("TERM");
  is_enabled_ =
      ::isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void ProgressBar::show(std::string_view activity, double share) {
  const auto now = std::chrono::steady_clock::now();
  if (!is_enabled_ || now < next_draw_) return;
  next_draw_ = now + kRedraw;
  share = std::clamp(share, 0.0, 1.0);
  std::string line = fmt::format("[{:<{}}] {:3.0f}% {}",
                                 std::string(static_cast<size_t>(share * kBarColumns), '='),
                                 kBarColumns, share * 100, activity);
  // A line that wrapped could not be redrawn.
  size_t size = std::min(line.size(), error_stream_columns() - 1);
  while (size > 0 && (line[size] & 0xC0) == 0x80) --size;
  line.resize(size);
  fmt::print(stderr, "\r{}\x1b[K", line);
  is_shown_ = true;
}

void ProgressBar::clear() {
  if (is_shown_) std::fputs("\r\x1b[K", stderr);
  is_shown_ = false;
}

}  // namespace zipgraph::cli
