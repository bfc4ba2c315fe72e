#include <algorithm>
#include <map>
#include <set>

#include "base/error.h"
#include "base/json_writer.h"
#include "http/target.h"
#include "query/path/expression.h"
#include "workloads/driver/gmark.h"
#include "workloads/stores/remote.h"

namespace zipgraph::workloads {
namespace {

using query::Path;
using Ids = std::set<std::string>;
using Binding = std::map<std::string, std::string>;
using Rows = std::set<std::vector<std::string>>;

constexpr size_t kMostBindings = 5000;
constexpr size_t kMostSteps = 200'000;  // Edges followed for one answer.

struct Pattern {
  std::string from;
  Path path;
  std::string to;
};

// A query in gMark's form: patterns that each start at a variable of an earlier one, and the
// variables to return.
struct Conjunction {
  std::vector<Pattern> patterns;
  std::vector<std::string> columns;
};

[[noreturn]] void refuse_form() {
  fail(ErrorCode::invalid_request,
       "only queries of gMark's form can be verified: patterns that each start at a variable of "
       "an earlier one, and a list of variables to return");
}

Conjunction read_conjunction(const Json& body) {
  if (body.find("patterns") == nullptr || body.find("return") == nullptr ||
      std::get<JsonObject>(body).size() != 2) {
    refuse_form();
  }
  Conjunction query;
  Ids bound;
  for (const Json& item : member<JsonArray>(body, "patterns")) {
    Pattern pattern{member<std::string>(item, "from"),
                    query::parse_path(member<std::string>(item, "path")),
                    member<std::string>(item, "to")};
    if (!bound.empty() && !bound.contains(pattern.from)) refuse_form();
    bound.insert({pattern.from, pattern.to});
    query.patterns.push_back(std::move(pattern));
  }
  for (const Json& column : member<JsonArray>(body, "return")) {
    query.columns.push_back(id_from_json(column, "a column"));
    if (!bound.contains(query.columns.back())) refuse_form();
  }
  if (bound.empty()) refuse_form();
  return query;
}

// Evaluates with plain sets over the API's lists of edges. It gives up after kMostSteps.
class Walker {
 public:
  explicit Walker(Connection& connection) : connection_(connection) {}

  std::optional<Rows> rows(const Conjunction& query, const std::string& start) {
    steps_ = 0;
    std::set<Binding> bindings = {{{query.patterns[0].from, start}}};
    for (size_t at = 0; at < query.patterns.size(); ++at) {
      Ids kept(query.columns.begin(), query.columns.end());
      for (const Pattern& later : std::span(query.patterns).subspan(at + 1)) {
        kept.insert({later.from, later.to});
      }
      bindings = extend(bindings, query.patterns[at], kept);
      if (is_over_step_limit() || bindings.size() > kMostBindings) return std::nullopt;
    }
    Rows rows;
    for (const Binding& binding : bindings) {
      std::vector<std::string> row;
      for (const std::string& column : query.columns) row.push_back(binding.at(column));
      rows.insert(std::move(row));
    }
    return rows;
  }

 private:
  bool is_over_step_limit() const { return steps_ > kMostSteps; }

  std::set<Binding> extend(const std::set<Binding>& bindings, const Pattern& pattern,
                           const Ids& kept) {
    std::set<Binding> extended;
    for (const Binding& binding : bindings) {
      for (const std::string& end : ends(pattern.path, {binding.at(pattern.from)})) {
        Binding longer = binding;
        if (longer.emplace(pattern.to, end).first->second != end) continue;
        std::erase_if(longer, [&](const auto& entry) { return !kept.contains(entry.first); });
        extended.insert(std::move(longer));
      }
      if (extended.size() > kMostBindings) break;
    }
    return extended;
  }

  Ids ends(const Path& path, Ids nodes) {
    Ids found;
    switch (path.kind) {
      case Path::Kind::step:
        for (const std::string& node : nodes) follow(path.step, node, found);
        return found;
      case Path::Kind::sequence:
        for (const Path& part : path.parts) nodes = ends(part, std::move(nodes));
        return nodes;
      case Path::Kind::alternative:
        for (const Path& part : path.parts) found.merge(ends(part, nodes));
        return found;
      default:
        for (uint32_t count = 0; !nodes.empty(); ++count) {
          if (count >= path.least) {
            std::erase_if(nodes, [&](const std::string& id) { return !found.insert(id).second; });
          }
          nodes = count == path.most ? Ids() : ends(path.parts[0], std::move(nodes));
        }
        return found;
    }
  }

  void follow(const query::Step& step, const std::string& node, Ids& found) {
    if (is_over_step_limit()) return;
    for (const auto& [type, neighbors] : neighbors_of(node, step.backward)) {
      if (std::ranges::binary_search(step.types, type) == step.negated) continue;
      found.insert(neighbors.begin(), neighbors.end());
      steps_ += neighbors.size();
    }
  }

  // Returns the node's neighbours by edge type.
  const std::map<std::string, Ids>& neighbors_of(const std::string& node, bool backward) {
    if (lists_.size() > kMostSteps) lists_.clear();
    const auto [entry, is_new] = lists_.try_emplace({node, backward});
    for (std::string cursor; is_new;) {
      const std::string target =
          fmt::format("/v1/nodes/{}/edges?direction={}&properties=&limit=10000{}",
                      http::percent_encode(node), backward ? "in" : "out", cursor);
      const Json page = parse_json(connection_.send("GET", target).success());
      for (const Json& edge : member<JsonArray>(page, "edges")) {
        entry->second[member<std::string>(edge, "type")].insert(
            member<std::string>(edge, backward ? "source" : "target"));
      }
      if (member(page, "next").is_null()) break;
      cursor = "&cursor=" + member<std::string>(page, "next");
    }
    return entry->second;
  }

  Connection& connection_;
  std::map<std::pair<std::string, bool>, std::map<std::string, Ids>> lists_;
  size_t steps_ = 0;
};

Rows ask(Connection& connection, Json body, const std::string& variable, const std::string& start) {
  JsonObject& members = std::get<JsonObject>(body);
  members.push_back({"nodes", JsonObject{{variable, JsonArray{Json(start)}}}});
  members.push_back({"limit", int64_t{kMostBindings + 1}});
  std::string text;
  JsonWriter(text).json(body);
  const Json reply = parse_json(connection.send("POST", "/v1/match", text).success());
  Rows rows;
  for (const Json& item : member<JsonArray>(reply, "rows")) {
    if (item.get_if<JsonArray>() == nullptr) refuse_member("rows");
    std::vector<std::string> row;
    for (const Json& id : std::get<JsonArray>(item)) row.push_back(id_from_json(id, "a column"));
    if (!rows.insert(std::move(row)).second) fail(ErrorCode::internal, "a row repeats: {}", text);
  }
  return rows;
}

// Returns nodes at which the path can take its first step, since from most others it leads nowhere.
Ids starts_of(Connection& connection, const Path& path, uint64_t count) {
  const Path* first = &path;
  while (!first->parts.empty()) first = first->parts.data();
  std::string body;
  JsonWriter json(body);
  json.begin_object().key("path").string(query::to_string(query::inverse(*first)));
  json.key("properties").raw("[]").key("limit").integer(std::min<uint64_t>(count, 10'000));
  json.end_object();
  const Json reply = parse_json(connection.send("POST", "/v1/paths", body).success());
  Ids starts;
  for (const Json& node : member<JsonArray>(reply, "nodes")) {
    starts.insert(member<std::string>(node, "id"));
  }
  return starts;
}

}  // namespace

uint64_t verify_queries(const std::vector<std::string>& bodies, Connection& connection,
                        uint64_t count) {
  Walker walker(connection);
  uint64_t compared = 0;
  for (const std::string& body : bodies) {
    const Json whole = parse_json(body);
    const bool is_union = whole.find("union") != nullptr;
    for (const Json& part : is_union ? member<JsonArray>(whole, "union") : JsonArray{whole}) {
      const Conjunction query = read_conjunction(part);
      const Pattern& first = query.patterns[0];
      for (const std::string& start :
           starts_of(connection, first.path, (count - 1) / bodies.size() + 1)) {
        const std::optional<Rows> expected = walker.rows(query, start);
        if (!expected) continue;
        const Rows got = ask(connection, part, first.from, start);
        if (got != *expected) {
          fail(ErrorCode::internal, "a wrong answer to q{} from {}: {} rows, where {} are right",
               &body - bodies.data(), quote(start), got.size(), expected->size());
        }
        ++compared;
      }
    }
  }
  return compared;
}

}  // namespace zipgraph::workloads
