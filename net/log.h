#pragma once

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

}  // namespace zipgraph::net
