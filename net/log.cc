#include "net/log.h"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <array>

#include "base/json_writer.h"

namespace zipgraph::net {

struct Log::State {
  static constexpr size_t kQueuedLines = 4096;

  std::shared_ptr<spdlog::details::thread_pool> writer =
      std::make_shared<spdlog::details::thread_pool>(kQueuedLines, 1);
  std::shared_ptr<spdlog::async_logger> logger = std::make_shared<spdlog::async_logger>(
      "zipgraph", std::make_shared<spdlog::sinks::stderr_sink_mt>(), writer,
      spdlog::async_overflow_policy::overrun_oldest);
};

Log::Log(LogLevel least, LogFormat format)
    : least_(least), format_(format), state_(std::make_unique<State>()) {
  state_->logger->set_level(spdlog::level::debug);
  state_->logger->set_pattern(format == LogFormat::json
                                  ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})"
                                  : "%Y-%m-%dT%H:%M:%S.%eZ %-7l %v",
                              spdlog::pattern_time_type::utc);
}

Log::~Log() = default;

void Log::write(LogLevel level, std::string_view event, const std::vector<Field>& fields) {
  static constexpr std::array kLevels = {spdlog::level::debug, spdlog::level::info,
                                         spdlog::level::warn, spdlog::level::err};
  if (!wants(level)) return;
  std::string line;
  if (format_ == LogFormat::json) {
    JsonWriter json(line);
    json.key("event").string(event);
    for (const auto& [name, value] : fields) json.key(name).value(value);
  } else {
    line = event;
    for (const auto& [name, value] : fields) {
      JsonWriter(line.append(" ").append(name).append("=")).value(value);
    }
  }
  state_->logger->log(kLevels.at(static_cast<size_t>(level)), spdlog::string_view_t(line));
}

uint64_t Log::dropped_lines() const { return state_->writer->overrun_counter(); }

}  // namespace zipgraph::net
