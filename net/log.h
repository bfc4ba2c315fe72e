#pragma once

#include <chrono>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "base/value.h"

namespace zipgraph::net {

enum class LogLevel { debug, info, warning, error };
enum class LogFormat { json, text };

// Writes the server's log to standard error, one event a line. A thread of its own does the
// writing, and if that falls behind the oldest lines are dropped, so no request ever waits for it.
// Thread-safe.
class Log {
 public:
  using Field = std::pair<std::string_view, Value>;

  Log(LogLevel least, LogFormat format);
  // Writes what is queued.
  ~Log();

  bool wants(LogLevel level) const { return level >= least_; }
  // Values are written as JSON in both formats, so a user's text cannot forge a line.
  void write(LogLevel level, std::string_view event, const std::vector<Field>& fields = {});
  uint64_t dropped_lines() const;

 private:
  struct State;
  LogLevel least_;
  LogFormat format_;
  std::unique_ptr<State> state_;
};

// The most that is logged of any text that a client has sent.
inline constexpr size_t kLoggedBytes = 2048;

// How a request of any protocol has ended, which decides how it is logged.
struct RequestEvent {
  bool has_failed = false;  // Whether the fault was the server's.
  bool is_slow = false;
  std::chrono::nanoseconds elapsed{};

  LogLevel level() const {
    return has_failed ? LogLevel::error : is_slow ? LogLevel::warning : LogLevel::debug;
  }
  std::string_view name() const {
    return has_failed ? "failed_request" : is_slow ? "slow_request" : "request";
  }
  Log::Field elapsed_field() const {
    return {"ms", static_cast<double>(elapsed / std::chrono::microseconds(1)) / 1000};
  }
};

}  // namespace zipgraph::net
