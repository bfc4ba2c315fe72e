// Any text is refused with a reason, or is a path that prints, parses back and compiles.

#include "base/error.h"
#include "query/path/automaton.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace zipgraph;
  query::Path path;
  try {
    path = query::parse_path({reinterpret_cast<const char*>(data), size});
    const query::Automaton automaton = compile(
        path, [](const query::Step& step) { return step.types.empty() || step.types[0] != "x"; });
    for (const auto& state : automaton.reversed().states) {
      ZG_CHECK(state.accepting || !state.moves.empty());
    }
  } catch (const Error& error) {
    ZG_CHECK(error.code() == ErrorCode::invalid_request);
    return 0;
  }
  ZG_CHECK(inverse(inverse(path)) == path);
  // Printing may add parentheses and backquotes, and so pass a limit that the input kept.
  if (size < query::kMaxPathDepth) ZG_CHECK(query::parse_path(to_string(path)) == path);
  return 0;
}
