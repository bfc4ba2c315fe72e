#include "base/calendar.h"
#include "query/expr/functions/families.h"
#include "query/expr/status.h"
#include "query/expr/temporal/arithmetic.h"
#include "query/expr/temporal/construction.h"

namespace zipgraph::query {
namespace {

constexpr int64_t kNanosecondsPerMillisecond = 1'000'000;

struct TimeSource {
  std::string_view name;
  std::string_view description;
  int64_t (*read)(const Environment&);
};

constexpr TimeSource kTimeSources[] = {
    {"transaction", "when the transaction began",
     [](const Environment& environment) { return environment.transaction_time; }},
    {"statement", "when the statement began",
     [](const Environment& environment) { return environment.statement_time; }},
    {"realtime", "now", [](const Environment&) { return nanoseconds_now(); }}};

void add_moment_functions(FunctionTable& table, std::string_view name, Type type) {
  table.add(fmt::format("{}(input? :: STRING | MAP | TEMPORAL) :: {}", name, name_of(type)),
            "Reads ISO 8601 text, a map of components or another value. With no argument, it is "
            "the statement's start in UTC.",
            [=](const Arguments& in) {
              const int64_t now = in.environment.statement_time;
              return in.empty() ? Moment::at(now, {}).to(type) : make_moment(type, in[0], now);
            });
  table.add(fmt::format("{}.truncate(unit :: STRING, input? :: TEMPORAL, fields? :: MAP) :: {}",
                        name, name_of(type)),
            "Rounds down to a unit such as `month` or `hour`, and then sets some components.",
            [=](const Arguments& in) {
              const RuntimeValue source =
                  in.size() > 1 ? in[1]
                                : Moment::at(in.environment.statement_time, {}).to(Type::datetime);
              return truncate_moment(type, in[0].as_string(), source,
                                     in.size() > 2 ? in[2].as_map() : RuntimeMap());
            });
  for (const TimeSource& source : kTimeSources) {
    table
        .add(
            fmt::format("{}.{}(timezone? :: STRING | MAP) :: {}", name, source.name, name_of(type)),
            fmt::format("The time {}.", source.description),
            [=](const Arguments& in) {
              const int64_t now = source.read(in.environment);
              if (!in.empty() && in[0].is(Type::map)) return make_moment(type, in[0], now);
              return Moment::at(now, in.empty() ? Zone() : parse_zone(in[0].as_string())).to(type);
            })
        .is_volatile = source.name == "realtime";
  }
}

}  // namespace

void add_temporal_functions(FunctionTable& table) {
  table.begin_family("Temporal");
  add_moment_functions(table, "date", Type::date);
  add_moment_functions(table, "localtime", Type::local_time);
  add_moment_functions(table, "time", Type::time);
  add_moment_functions(table, "localdatetime", Type::local_datetime);
  add_moment_functions(table, "datetime", Type::datetime);
  table.add("datetime.fromEpoch(seconds :: INTEGER, nanoseconds :: INTEGER) :: ZONED DATETIME",
            "An instant, from its time since 1970.", [](const Arguments& in) {
              return Moment::at(
                         __int128{in[0].as_integer()} * kNanosecondsPerSecond + in[1].as_integer(),
                         {})
                  .to(Type::datetime);
            });
  table.add("datetime.fromEpochMillis(milliseconds :: INTEGER) :: ZONED DATETIME",
            "An instant, from its milliseconds since 1970.", [](const Arguments& in) {
              return Moment::at(__int128{in[0].as_integer()} * kNanosecondsPerMillisecond, {})
                  .to(Type::datetime);
            });
  table.add(
      "timestamp() :: INTEGER", "The statement's start, in milliseconds since 1970.",
      [](const Arguments& in) {
        return RuntimeValue::integer(in.environment.statement_time / kNanosecondsPerMillisecond);
      });
  table.add("duration(input :: STRING | MAP) :: DURATION",
            "Reads ISO 8601 text, or a map of amounts such as `days`.",
            [](const Arguments& in) { return make_duration(in[0]); });
  for (const auto& [name, unit, units] :
       {std::tuple("between", DurationUnit::all, "months, days and seconds"),
        {"inMonths", DurationUnit::months, "whole months"},
        {"inDays", DurationUnit::days, "whole days"},
        {"inSeconds", DurationUnit::seconds, "seconds"}}) {
    table.add(
        fmt::format("duration.{}(from :: TEMPORAL, to :: TEMPORAL) :: DURATION", name),
        fmt::format("The time between the two, in {}.", units),
        [wanted = unit](const Arguments& in) { return duration_between(in[0], in[1], wanted); });
  }
}

}  // namespace zipgraph::query
