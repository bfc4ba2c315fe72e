#include "cli/output/results.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "base/error.h"
#include "base/json.h"
#include "base/json_writer.h"
#include "cli/output/element_text.h"
#include "cli/output/table.h"
#include "http/fields.h"

namespace zipgraph::cli {
namespace {

const std::string& text_of(const Json& json) { return *json.get_if<std::string>(); }

// The suffix keeps a property named `id` apart from the id.
void add_members(Table& table, const Json& object, std::string_view taken,
                 std::string_view suffix) {
  for (const auto& [key, value] : *object.get_if<JsonObject>()) {
    table.set(http::position_in(taken, key) ? key + std::string(suffix) : key, value);
  }
}

void add_element(Table& table, const Json& item) {
  for (const auto& [key, value] : *item.get_if<JsonObject>()) {
    if (key == "labels") {
      std::string labels;
      for (const Json& label : *value.get_if<JsonArray>()) {
        labels += (labels.empty() ? "" : ", ") + text_of(label);
      }
      table.set(key, labels, false);
    } else if (key == "properties") {
      const bool is_node = item.find("id") != nullptr;
      add_members(table, value, is_node ? "id labels matches" : "source type target time matches",
                  " (property)");
    } else {
      table.set(key, value);
    }
  }
}

void add_walk(Table& table, const Json& walk) {
  const JsonArray& nodes = *walk.find("nodes")->get_if<JsonArray>();
  const JsonArray& edges = *walk.find("edges")->get_if<JsonArray>();
  std::string text = text_of(nodes[0]);
  for (size_t i = 0; i < edges.size(); ++i) {
    const bool is_forward = text_of(*edges[i].find("source")) == text_of(nodes[i]);
    text += fmt::format(" {}-{}-{} {}", is_forward ? "" : "<", text_of(*edges[i].find("type")),
                        is_forward ? ">" : "", text_of(nodes[i + 1]));
  }
  table.set("length", Json(static_cast<int64_t>(edges.size())));
  if (const Json* weight = walk.find("weight")) table.set("weight", *weight);
  table.set("path", text, false);
}

void add_item(Table& table, std::string_view kind, const Json& item, const Json* columns) {
  table.add_row();
  if (kind == "paths") return add_walk(table, item);
  if (kind == "groups") {
    for (const auto& [key, value] : *item.find("key")->get_if<JsonObject>()) {
      value.is_null() ? table.set(key, "(absent)", false) : table.set(key, value);
    }
    for (const auto& [name, value] : *item.find("values")->get_if<JsonObject>()) {
      table.set(item.find("key")->find(name) != nullptr ? name + " (metric)" : name, value);
    }
  } else if (const auto* cells = item.get_if<JsonArray>()) {
    for (size_t i = 0; i < cells->size(); ++i) {
      const std::string heading = columns != nullptr ? text_of(columns->get_if<JsonArray>()->at(i))
                                  : i == 0           ? "from"
                                                     : "to";
      const Json& cell = (*cells)[i];
      const bool is_compound =
          cell.get_if<JsonObject>() != nullptr || cell.get_if<JsonArray>() != nullptr;
      is_compound ? table.set(heading, readable_value(cell), false) : table.set(heading, cell);
    }
  } else {
    add_element(table, item);
  }
}

void print_plan(const Json& plan, size_t depth) {
  std::string line = std::string(2 * depth, ' ') + text_of(*plan.find("operator"));
  for (const auto& [key, value] : *plan.get_if<JsonObject>()) {
    if (key != "operator" && key != "inputs") {
      JsonWriter(line.append("  ").append(key).append("=")).json(value);
    }
  }
  print(printable(line) + '\n');
  for (const Json& input : *plan.find("inputs")->get_if<JsonArray>()) print_plan(input, depth + 1);
}

}  // namespace

void OutputFormat::declare(Command command) {
  command.option("--format", name, "auto is a table on a terminal, and else JSON Lines")
      .choices({"auto", "table", "jsonl"});
}

bool OutputFormat::is_table() const {
  return name == "auto" ? isatty(STDOUT_FILENO) != 0 : name == "table";
}

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) {
    fail_system(errno, "write", "standard output");
  }
}

Json parse_reply(std::string_view text) {
  return parse_json(text, {.max_depth = 4096, .max_values = SIZE_MAX});
}

void print_reply(const Json& reply) {
  print_notes(reply);
  if (const Json* plan = reply.find("plan")) print_plan(*plan, 0);
  if (const Json* count = reply.find("count")) {
    return print(fmt::format("{}\n", *count->get_if<int64_t>()));
  }
  for (const auto& [kind, items] : *reply.get_if<JsonObject>()) {
    if (http::position_in("columns next warnings stats plan", kind)) continue;
    if (items.get_if<JsonArray>()->empty() &&
        (reply.find("stats") != nullptr || reply.find("plan") != nullptr))
      continue;
    Table table;
    for (const Json& item : *items.get_if<JsonArray>()) {
      add_item(table, kind, item, reply.find("columns"));
    }
    print(table.render(terminal_columns()));
    std::fflush(stdout);
    const bool has_more = reply.find("next") != nullptr && !reply.find("next")->is_null();
    const size_t count = items.get_if<JsonArray>()->size();
    fmt::print(
        stderr, "{} row{}{}\n", count, count == 1 ? "" : "s",
        has_more ? ", and there are more: raise --limit, or use --format jsonl for all" : "");
  }
}

void print_query(ApiClient& api, const OutputFormat& format, const std::string& target,
                 const std::string& body) {
  format.is_table() ? print_reply(parse_reply(api.call(target, body)))
                    : api.stream(target, body, print);
}

}  // namespace zipgraph::cli
