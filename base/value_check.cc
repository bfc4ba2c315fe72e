// The checks of nodes, edges and properties that base/value.h declares.

#include "base/composite/payload.h"
#include "base/error.h"
#include "base/names.h"
#include "base/value.h"

namespace zipgraph {
namespace {

void check_value(std::string_view key, const Value& value, size_t depth) {
  if (const auto* text = value.get_if<std::string>(); text != nullptr && !is_utf8(*text)) {
    fail(ErrorCode::invalid_request, "the value of {} is not valid UTF-8", quote(key));
  }
  if (const auto* bytes = value.get_if<Bytes>();
      bytes != nullptr && bytes->kind != ValueKind::bytes && !is_valid_composite(*bytes)) {
    fail(ErrorCode::invalid_request,
         "the value of {} is a malformed time, duration or point; make one with Value::of()",
         quote(key));
  }
  if (const auto* list = value.get_if<List>()) {
    if (depth == kMaxListDepth) {
      fail(ErrorCode::invalid_request, "the value of {} nests lists more than {} deep", quote(key),
           kMaxListDepth);
    }
    for (const Value& item : *list) check_value(key, item, depth + 1);
  }
}

}  // namespace

void check_properties(const Properties& properties) {
  for (const auto& [key, value] : properties) {
    check_name(NameKind::key, key);
    check_value(key, value, 0);
  }
}

void check_node(const Node& node) {
  check_name(NameKind::id, node.id);
  for (const std::string& label : node.labels) check_name(NameKind::label, label);
  check_properties(node.properties);
}

void check_edge(const Edge& edge) {
  check_name(NameKind::id, edge.source);
  check_name(NameKind::type, edge.type);
  check_name(NameKind::id, edge.target);
  check_properties(edge.properties);
}

}  // namespace zipgraph
