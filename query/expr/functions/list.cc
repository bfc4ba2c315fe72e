#include "base/utf8.h"
#include "query/expr/functions/families.h"
#include "query/expr/integer_range.h"

namespace zipgraph::query {
namespace {

RuntimeValue reversed(const Arguments& in) {
  if (in[0].is(Type::list))
    return RuntimeValue::list({in[0].as_list().rbegin(), in[0].as_list().rend()});
  std::string_view rest = in[0].as_string();
  std::string text(rest.size(), '\0');
  while (!rest.empty()) {
    const size_t size = utf8_length(rest);
    rest.copy(&text[rest.size() - size], size);
    rest.remove_prefix(size);
  }
  return RuntimeValue::string(std::move(text));
}

RuntimeValue list_range(const Arguments& in) {
  const IntegerRange range(in);
  in.environment.require_bytes(std::min(range.size, uint64_t{1} << 58) * sizeof(RuntimeValue));
  RuntimeList items(range.size);
  for (uint64_t i = 0; i < range.size; ++i) items[i] = range[i];
  return RuntimeValue::list(std::move(items));
}

}  // namespace

void add_list_functions(FunctionTable& table) {
  table.begin_family("List");
  table.add("head(list :: LIST) :: ANY", "The first item, or null.", [](const Arguments& in) {
    return in[0].as_list().empty() ? RuntimeValue() : in[0].as_list().front();
  });
  table.add("last(list :: LIST) :: ANY", "The last item, or null.", [](const Arguments& in) {
    return in[0].as_list().empty() ? RuntimeValue() : in[0].as_list().back();
  });
  table.add("tail(list :: LIST) :: LIST", "All items but the first.", [](const Arguments& in) {
    const RuntimeList& items = in[0].as_list();
    return items.empty() ? in[0] : RuntimeValue::list({items.begin() + 1, items.end()});
  });
  table.add("reverse(input :: LIST | STRING) :: LIST | STRING",
            "The items or code points in reverse order.", reversed);
  table.add("range(start :: ANY, end :: ANY, step? :: ANY) :: LIST",
            "The integers from `start` to `end`, both included.", list_range);
}

}  // namespace zipgraph::query
