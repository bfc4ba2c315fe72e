#include "query/writes.h"

#include <charconv>

#include "http/filter_json.h"
#include "http/routes/handlers.h"
#include "http/service.h"

namespace zipgraph::http {
namespace {

using Context = gpu::Context;

Properties read_properties(const Fields& fields) {
  const Json* given = fields.find("properties");
  return given != nullptr ? properties_from_json(*given) : Properties();
}

query::PropertyPatch read_property_patch(const Fields& fields) {
  query::PropertyPatch patch{read_properties(fields)};
  for (const auto& [key, value] : fields.object("properties")) {
    if (value.is_null()) patch.removed.push_back(key);
  }
  return patch;
}

// A body may repeat the names in the path, so that what was read can be written back unchanged.
// They must then agree.
void check_same(const Fields& fields, std::string_view field, const std::string& in_path) {
  const Json* given = fields.find(field);
  if (given == nullptr || id_from_json(*given, field) == in_path) return;
  fail(ErrorCode::invalid_request, "the body's {} is not the path's, {}", quote(field),
       quote(in_path));
}

EdgeKey read_edge_key(const Call& call) {
  return {call.names[0], call.names[1], call.names[2], call.parameters.integer("time")};
}

// Returns a write that reads the path's node, and checks the call's precondition before `run`.
Write on_node(const Call& call, Write::Run run) {
  Footprint footprint{.nodes = {call.names[0]}};
  if (call.precondition.is_null()) return {std::move(footprint), std::move(run)};
  return {std::move(footprint),
          [id = call.names[0], selector = read_selector(&call.precondition, "if"),
           run = std::move(run)](const Context& context, Transaction& transaction) {
            query::require_node(context, transaction.snapshot(), id, selector);
            return run(context, transaction);
          }};
}

// Returns a write that reads the edges of `key`, and checks the call's precondition before `run`.
Write on_edges(const Call& call, EdgeKey key, Write::Run run) {
  Footprint footprint{.edges = {key}};
  if (call.precondition.is_null()) return {std::move(footprint), std::move(run)};
  const Json* where = Fields(call.precondition, "if", "where").find("where");
  return {std::move(footprint),
          [key = std::move(key), condition = read_condition(where, "where"), run = std::move(run)](
              const Context& context, Transaction& transaction) {
            query::require_edges(context, transaction.snapshot(), key, condition);
            return run(context, transaction);
          }};
}

Response id_reply(const std::string& id, int status) {
  return object_reply([&](JsonWriter& json) { json.key("id").string(id); }, status);
}

Response count_reply(std::string_view name, uint64_t count, int status = 200) {
  return object_reply([&](JsonWriter& json) { json.key(name).integer(count); }, status);
}

[[noreturn]] void no_such_edge(const EdgeKey& key) {
  fail(ErrorCode::not_found, "there is no {}", query::describe(key));
}

}  // namespace

Write post_node(const Call& call) {
  const Fields fields(call.body, "body", "labels properties");
  Node node{"", fields.texts("labels").value_or(std::vector<std::string>()),
            read_properties(fields)};
  return {{.reads_counter = true},
          [node = std::move(node)](const Context& /*context*/, Transaction& transaction) {
            return id_reply(transaction.create_node(node), 201);
          }};
}

Write put_node(const Call& call) {
  const Fields fields(call.body, "body", "labels properties id");
  check_same(fields, "id", call.names[0]);
  Node node{call.names[0], fields.texts("labels").value_or(std::vector<std::string>()),
            read_properties(fields)};
  const bool only_creates = call.parameters.flag("if_absent");
  return on_node(call, [node = std::move(node), only_creates](const Context& /*context*/,
                                                              Transaction& transaction) {
    const bool is_new = transaction.put_node(node);
    if (only_creates && !is_new) fail(ErrorCode::conflict, "the node {} exists", quote(node.id));
    return id_reply(node.id, is_new ? 201 : 200);
  });
}

Write patch_node(const Call& call) {
  const Fields fields(call.body, "body", "labels properties id");
  check_same(fields, "id", call.names[0]);
  query::NodePatch patch{fields.texts("labels"), read_property_patch(fields)};
  return on_node(call, [id = call.names[0], patch = std::move(patch)](const Context& context,
                                                                      Transaction& transaction) {
    if (!query::patch_node(context, transaction, id, patch)) no_such_node(id);
    return id_reply(id, 200);
  });
}

Write delete_node(const Call& call) {
  const bool missing_ok = call.parameters.flag("missing_ok");
  const bool keeps_edges = call.parameters.flag("keep_edges");
  return on_node(
      call, [=, id = call.names[0]](const Context& /*context*/, Transaction& transaction) {
        const bool existed =
            keeps_edges ? query::clear_node(transaction, id) : transaction.delete_node(id);
        if (!existed && !missing_ok) no_such_node(id);
        return count_reply("deleted", existed ? 1 : 0);
      });
}

Write post_edge(const Call& call) {
  const Fields fields(call.body, "body", "source type target time properties");
  Edge edge{id_from_json(fields.required("source"), "\"source\""),
            fields.text("type").value_or("edge"),
            id_from_json(fields.required("target"), "\"target\""),
            fields.integer("time").value_or(0), read_properties(fields)};
  EdgeKey key{edge.source, edge.type, edge.target};
  Write::Run add = [edge = std::move(edge)](const Context& /*context*/, Transaction& transaction) {
    transaction.add_edge(edge);
    return count_reply("replaced", 0, 201);
  };
  if (call.precondition.is_null()) return {{}, std::move(add)};
  return on_edges(call, std::move(key), std::move(add));
}

Write put_edge(const Call& call) {
  const Fields fields(call.body, "body", "time properties source type target");
  const EdgeKey key = read_edge_key(call);
  check_same(fields, "source", key.source);
  check_same(fields, "type", key.type);
  check_same(fields, "target", key.target);
  Edge edge{key.source, key.type, key.target, fields.integer("time").value_or(0),
            read_properties(fields)};
  const bool only_creates = call.parameters.flag("if_absent");
  return on_edges(
      call, key,
      [edge = std::move(edge), only_creates](const Context& /*context*/, Transaction& transaction) {
        const uint64_t replaced = query::put_edge(transaction, edge);
        if (only_creates && replaced != 0) {
          fail(ErrorCode::conflict, "the {} exists",
               query::describe({edge.source, edge.type, edge.target}));
        }
        return count_reply("replaced", replaced, replaced == 0 ? 201 : 200);
      });
}

Write patch_edges(const Call& call) {
  const Fields fields(call.body, "body", "time properties type source target");
  const EdgeKey key = read_edge_key(call);
  check_same(fields, "source", key.source);
  check_same(fields, "target", key.target);
  query::EdgePatch patch{fields.text("type"), fields.integer("time"), read_property_patch(fields)};
  return on_edges(
      call, key, [key, patch = std::move(patch)](const Context& context, Transaction& transaction) {
        const uint64_t count = query::patch_edges(context, transaction, key, patch);
        if (count == 0) no_such_edge(key);
        return count_reply("updated", count);
      });
}

Write delete_edges(const Call& call) {
  const EdgeKey key = read_edge_key(call);
  const bool missing_ok = call.parameters.flag("missing_ok");
  return on_edges(call, key, [=](const Context& /*context*/, Transaction& transaction) {
    const uint64_t count = transaction.delete_edges(key);
    if (count == 0 && !missing_ok) no_such_edge(key);
    return count_reply("deleted", count);
  });
}

Write put_next_id(const Call& call) {
  const std::string digits =
      id_from_json(Fields(call.body, "body", "next_id").required("next_id"), "\"next_id\"");
  uint64_t next = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), next);
  if (error != std::errc() || end != digits.data() + digits.size()) {
    fail(ErrorCode::invalid_request, "\"next_id\" must be 0 to 2^64 - 1, not {}", quote(digits));
  }
  return {{.reads_counter = true}, [next](const Context& /*context*/, Transaction& transaction) {
            transaction.set_next_id(next);
            return object_reply(
                [&](JsonWriter& json) { json.key("next_id").string(std::to_string(next)); });
          }};
}

}  // namespace zipgraph::http
