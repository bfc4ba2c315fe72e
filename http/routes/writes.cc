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

// Returns `run`, preceded by check(context, snapshot), which throws if a condition does not hold.
template <typename Check>
Write::Run after(Check check, Write::Run run) {
  return [check = std::move(check), run = std::move(run)](const Context& context,
                                                          Transaction& transaction) {
    check(context, transaction.snapshot());
    return run(context, transaction);
  };
}

// Returns `run`, preceded by a check of If-Match and If-None-Match. version(context, snapshot)
// returns the target's version, or nothing if it is absent.
template <typename Version>
Write::Run after_etag_check(const Call& call, Version version, Write::Run run) {
  if (call.conditions.empty() || !call.route->names_an_element()) return run;
  // By RFC 9110, a request that would get a 404 without its conditions gets it with them too.
  const bool needs_target = call.route->method != "PUT" && !call.parameters.flag("missing_ok");
  const auto check = [conditions = call.conditions, version = std::move(version), needs_target](
                         const Context& context, const Snapshot& snapshot) {
    const std::optional<uint64_t> found = version(context, snapshot);
    if (found || !needs_target) conditions.require({found.has_value(), found});
  };
  return after(check, std::move(run));
}

// Returns a write that reads the path's node, and checks the call's conditions before `run`.
Write on_node(const Call& call, KeyBinder& keys, Write::Run run) {
  const std::string& id = call.names[0];
  if (!call.precondition.is_null()) {
    run = after(
        [id, selector = read_selector(&call.precondition, "if", keys)](const Context& context,
                                                                       const Snapshot& snapshot) {
          query::require_node(context, snapshot, id, selector);
        },
        std::move(run));
  }
  const auto version = [id](const Context& context,
                            const Snapshot& snapshot) -> std::optional<uint64_t> {
    const std::optional<Node> node = read_node(context, snapshot, id);
    if (!node) return std::nullopt;
    std::string json;
    JsonWriter(json).node(*node);
    return version_of(json);
  };
  return {{.nodes = {id}}, after_etag_check(call, version, std::move(run))};
}

// Returns a write that reads the edges of `key`, and checks the call's conditions before `run`.
Write on_edges(const Call& call, KeyBinder& keys, const EdgeKey& key, Write::Run run) {
  if (!call.precondition.is_null()) {
    const Json* where = Fields(call.precondition, "if", "where").find("where");
    run = after(
        [key, condition = read_edge_condition(where, "where", keys)](const Context& context,
                                                                     const Snapshot& snapshot) {
          query::require_edges(context, snapshot, key, condition);
        },
        std::move(run));
  }
  const auto version = [key](const Context& context, const Snapshot& snapshot) {
    const std::vector<Edge> edges = query::find_edges(context, snapshot, key);
    return edges.empty() ? std::nullopt : std::optional(version_of(edges));
  };
  return {{.edges = {key}}, after_etag_check(call, version, std::move(run))};
}

Response id_reply(const std::string& id, int status) {
  return object_reply([&](JsonWriter& json) { json.key("id").string(id); }, status);
}

Response count_reply(std::string_view name, uint64_t count, int status = 200) {
  return object_reply([&](JsonWriter& json) { json.key(name).integer(count); }, status);
}

}  // namespace

Write post_node(const Call& call, KeyBinder& /*keys*/) {
  const Fields fields(call.body, "body", "labels properties");
  Node node{"", fields.texts("labels").value_or(std::vector<std::string>()),
            read_properties(fields)};
  return {{.reads_counter = true},
          [node = std::move(node)](const Context& /*context*/, Transaction& transaction) {
            return id_reply(transaction.create_node(node), 201);
          }};
}

Write put_node(const Call& call, KeyBinder& keys) {
  const Fields fields(call.body, "body", "labels properties id");
  check_same(fields, "id", call.names[0]);
  Node node{call.names[0], fields.texts("labels").value_or(std::vector<std::string>()),
            read_properties(fields)};
  const bool only_creates = call.parameters.flag("if_absent");
  return on_node(
      call, keys,
      [node = std::move(node), only_creates](const Context& /*context*/, Transaction& transaction) {
        const bool is_new = transaction.put_node(node);
        if (only_creates && !is_new)
          fail(ErrorCode::conflict, "the node {} exists", quote(node.id));
        return id_reply(node.id, is_new ? 201 : 200);
      });
}

Write patch_node(const Call& call, KeyBinder& keys) {
  const Fields fields(call.body, "body", "labels properties id");
  check_same(fields, "id", call.names[0]);
  query::NodePatch patch{fields.texts("labels"), read_property_patch(fields)};
  return on_node(call, keys,
                 [id = call.names[0], patch = std::move(patch)](const Context& context,
                                                                Transaction& transaction) {
                   if (!query::patch_node(context, transaction, id, patch)) no_such_node(id);
                   return id_reply(id, 200);
                 });
}

Write delete_node(const Call& call, KeyBinder& keys) {
  const bool missing_ok = call.parameters.flag("missing_ok");
  const bool keeps_edges = call.parameters.flag("keep_edges");
  return on_node(
      call, keys, [=, id = call.names[0]](const Context& /*context*/, Transaction& transaction) {
        const bool existed =
            keeps_edges ? query::clear_node(transaction, id) : transaction.delete_node(id);
        if (!existed && !missing_ok) no_such_node(id);
        return count_reply("deleted", existed ? 1 : 0);
      });
}

Write post_edge(const Call& call, KeyBinder& keys) {
  const Fields fields(call.body, "body", "source type target time properties");
  Edge edge{id_from_json(fields.required("source"), "\"source\""),
            fields.text("type").value_or("edge"),
            id_from_json(fields.required("target"), "\"target\""),
            fields.integer("time").value_or(0), read_properties(fields)};
  const EdgeKey key{edge.source, edge.type, edge.target};
  Write::Run add = [edge = std::move(edge)](const Context& /*context*/, Transaction& transaction) {
    transaction.add_edge(edge);
    return count_reply("replaced", 0, 201);
  };
  if (call.precondition.is_null()) return {{}, std::move(add)};
  return on_edges(call, keys, key, std::move(add));
}

Write put_edge(const Call& call, KeyBinder& keys) {
  const Fields fields(call.body, "body", "time properties source type target");
  const EdgeKey key = read_edge_key(call);
  check_same(fields, "source", key.source);
  check_same(fields, "type", key.type);
  check_same(fields, "target", key.target);
  Edge edge{key.source, key.type, key.target, fields.integer("time").value_or(0),
            read_properties(fields)};
  const bool only_creates = call.parameters.flag("if_absent");
  return on_edges(
      call, keys, key,
      [edge = std::move(edge), only_creates](const Context& /*context*/, Transaction& transaction) {
        const uint64_t replaced = query::put_edge(transaction, edge);
        if (only_creates && replaced != 0) {
          fail(ErrorCode::conflict, "the {} exists",
               query::describe({edge.source, edge.type, edge.target}));
        }
        return count_reply("replaced", replaced, replaced == 0 ? 201 : 200);
      });
}

Write patch_edges(const Call& call, KeyBinder& keys) {
  const Fields fields(call.body, "body", "time properties type source target");
  const EdgeKey key = read_edge_key(call);
  check_same(fields, "source", key.source);
  check_same(fields, "target", key.target);
  query::EdgePatch patch{fields.text("type"), fields.integer("time"), read_property_patch(fields)};
  return on_edges(
      call, keys, key,
      [key, patch = std::move(patch)](const Context& context, Transaction& transaction) {
        const uint64_t count = query::patch_edges(context, transaction, key, patch);
        if (count == 0) no_such_edge(key);
        return count_reply("updated", count);
      });
}

Write delete_edges(const Call& call, KeyBinder& keys) {
  const EdgeKey key = read_edge_key(call);
  const bool missing_ok = call.parameters.flag("missing_ok");
  return on_edges(call, keys, key, [=](const Context& /*context*/, Transaction& transaction) {
    const uint64_t count = transaction.delete_edges(key);
    if (count == 0 && !missing_ok) no_such_edge(key);
    return count_reply("deleted", count);
  });
}

Write put_next_id(const Call& call, KeyBinder& /*keys*/) {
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
