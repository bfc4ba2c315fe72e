// Any text is refused with a reason, or is a statement that is parsed, bound and planned.

#include "base/utf8.h"
#include "query/language/lexer.h"
#include "tests/query/language/language_database.h"

namespace {

using namespace zipgraph;

test::LanguageDatabase& small_graph() {
  static test::LanguageDatabase graph;
  [[maybe_unused]] static const auto kCreated =
      graph.rows("CREATE (a:A {x: 1})-[:R {w: 2}]->(:B {x: 'b'})-[:S]->(a)");
  return graph;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  if (!is_utf8(text)) return 0;  // JSON and PackStream both refuse it.
  query::QueryEngine& engine = small_graph().engine;
  Budget budget(Budget::Clock::time_point::max(), 256 << 20);
  try {
    for (const std::string_view statement : query::split_statements(text))
      engine.plans.prepare(statement, {engine.device, budget}, *engine.store.latest()->snapshot());
  } catch (const Error& error) {
    ZG_CHECK(error.code() != ErrorCode::internal && is_utf8(error.what()));
  }
  return 0;
}
