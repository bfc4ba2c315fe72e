#include "tests/query/language/kit_values.h"

#include <fmt/ranges.h>

#include "base/split.h"
#include "query/expr/value_text.h"

namespace zipgraph::test {

namespace {

using query::RuntimeList;
using query::RuntimeValue;
using query::Type;

class KitValueParser {
 public:
  explicit KitValueParser(std::string_view text) : rest_(text) {}

  RuntimeValue value() {
    if (accept("'")) return string();
    if (accept("{")) return map();
    if (accept("(")) return node();
    if (accept("<")) return path();
    if (accept("[:")) return edge("", "");
    if (!accept("[")) return word();
    RuntimeList items;
    for (; !accept("]"); accept(",")) items.push_back(value());
    return RuntimeValue::list(std::move(items));
  }

 private:
  bool accept(std::string_view token) {
    rest_ = trim_blanks(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  std::string name() {
    if (accept("`")) return std::string(take_until(rest_, '`'));
    const size_t end = std::min(rest_.find_first_of(" ,:{}[]()"), rest_.size());
    if (end == 0) throw std::invalid_argument("cannot read a value at: " + std::string(rest_));
    return std::string(std::exchange(rest_, rest_.substr(end)).substr(0, end));
  }

  RuntimeValue word() {
    const std::string text = name();
    if (text == "null") return {};
    if (text == "true" || text == "false") return RuntimeValue::boolean(text == "true");
    if (text.find_first_not_of("-0123456789") == std::string::npos)
      return RuntimeValue::integer(std::stoll(text));
    return RuntimeValue::real(std::strtod(text.c_str(), nullptr));
  }

  RuntimeValue string() {
    std::string text;
    for (; rest_.at(0) != '\''; rest_.remove_prefix(1)) {
      if (rest_.starts_with("\\'") || rest_.starts_with("\\\\")) rest_.remove_prefix(1);
      text += rest_[0];
    }
    rest_.remove_prefix(1);
    return RuntimeValue::string(text);
  }

  RuntimeValue map() {
    query::RuntimeMap members;
    for (; !accept("}"); accept(",")) {
      std::string key = name();
      accept(":");
      members.emplace_back(std::move(key), value());
    }
    return RuntimeValue::map(std::move(members));
  }

  Properties properties(std::string_view end) {
    Properties stored;
    const RuntimeValue members = accept("{") ? map() : RuntimeValue::map({});
    for (const auto& [key, member] : members.as_map())
      stored.emplace(key, member.to_stored().value());
    accept(end);
    return stored;
  }

  RuntimeValue node() {
    Node made{generated_id(nodes_++)};
    while (accept(":")) made.labels.push_back(name());
    std::ranges::sort(made.labels);
    made.properties = properties(")");
    return RuntimeValue::record(std::move(made));
  }

  RuntimeValue edge(std::string source, std::string target) {
    return RuntimeValue::record(
        IdentifiedEdge{{std::move(source), name(), std::move(target), 0, properties("]")}});
  }

  RuntimeValue path() {
    RuntimeList elements = {value()};
    while (!accept(">")) {
      const bool is_backward = accept("<");
      accept("-[:");
      elements.push_back(edge(generated_id(nodes_ - (is_backward ? 0 : 1)),
                              generated_id(nodes_ - (is_backward ? 1 : 0))));
      accept(is_backward ? "-" : "->");
      elements.push_back(value());
    }
    return RuntimeValue::path(std::move(elements));
  }

  std::string_view rest_;
  uint64_t nodes_ = 0;
};

std::string element_text(std::span<const std::string> names, const Properties& properties,
                         bool ignores_list_order) {
  std::string text;
  for (const std::string& name : names) text += ':' + name;
  if (properties.empty()) return text;
  return text + (text.empty() ? "" : " ") +
         kit_text(RuntimeValue::from(properties), ignores_list_order);
}

}  // namespace

RuntimeValue parse_kit_value(std::string_view text) { return KitValueParser(text).value(); }

std::string kit_text(const RuntimeValue& value, bool ignores_list_order) {
  std::vector<std::string> parts;
  if (value.is(Type::list) || value.is(Type::path)) {
    for (const RuntimeValue& item : value.as_list())
      parts.push_back(kit_text(item, ignores_list_order));
  }
  switch (value.type()) {
    case Type::list:
      if (ignores_list_order) std::ranges::sort(parts);
      return fmt::format("[{}]", fmt::join(parts, ", "));
    case Type::path:
      for (size_t i = 1; i < parts.size(); i += 2) {
        const bool is_forward = value.as_list()[i].as_edge_record().source ==
                                value.as_list()[i - 1].as_node_record().id;
        parts[i] = is_forward ? '-' + parts[i] + "->" : "<-" + parts[i] + '-';
      }
      return fmt::format("<{}>", fmt::join(parts, ""));
    case Type::map:
      for (const auto& [key, member] : value.as_map())
        parts.push_back(key + ": " + kit_text(member, ignores_list_order));
      return fmt::format("{{{}}}", fmt::join(parts, ", "));
    case Type::node_record:
      return '(' +
             element_text(value.as_node_record().labels, all_properties(value.as_node_record()),
                          ignores_list_order) +
             ')';
    case Type::edge_record:
      return '[' +
             element_text({&value.as_edge_record().type, 1}, all_properties(value.as_edge_record()),
                          ignores_list_order) +
             ']';
    case Type::real:
      return value.as_double() == 0 ? "0.0" : query::literal_of(value);
    default:
      return (query::kMomentTypes | Type::duration | Type::point).contains(value.type())
                 ? '\'' + query::text_of(value) + '\''
                 : query::literal_of(value);
  }
}

std::string row_text(std::span<const RuntimeValue> row, bool ignores_list_order) {
  std::string text;
  for (const RuntimeValue& value : row)
    text += (text.empty() ? "" : " | ") + kit_text(value, ignores_list_order);
  return text;
}

std::vector<std::string> split_cells(std::string_view line) {
  std::vector<std::string> cells(1);
  for (size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '|') {
      cells.emplace_back();
    } else if (line[i] == '\\' && i + 1 < line.size() &&
               std::string_view("|\\n").find(line[i + 1]) != std::string_view::npos) {
      cells.back() += line[++i] == 'n' ? '\n' : line[i];
    } else {
      cells.back() += line[i];
    }
  }
  for (std::string& cell : cells) cell = std::string(trim_blanks(cell));
  return cells;
}

}  // namespace zipgraph::test
