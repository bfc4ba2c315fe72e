#include "tests/query/language/naive_query.h"

#include "query/expr/comparison.h"
#include "query/expr/value_text.h"

namespace zipgraph::test {

namespace {

using query::RuntimeValue;
using Truth = std::optional<bool>;

Truth truth_of(const RuntimeValue& value) { return value.is_null() ? Truth() : value.is_true(); }

Truth connected(Truth left, Truth right, bool settling) {
  if (left == settling || right == settling) return settling;
  return left && right ? Truth(!settling) : std::nullopt;
}

RuntimeValue property_in(const NaiveGraph::Element& element, const std::string& key) {
  return element.properties.contains(key) ? element.properties.at(key) : RuntimeValue();
}

}  // namespace

std::string NaiveLink::text(const std::string& variable) const {
  std::string inside = variable;
  for (const char type : types) inside += fmt::format("{}{}", type == types[0] ? ':' : '|', type);
  const std::string last = most == kNone ? "" : std::to_string(most);
  if (is_repeated && !is_quantified) inside += fmt::format("*{}..{}", least, last);
  return fmt::format("{}-[{}]-{}{}", direction == Direction::in ? "<" : "", inside,
                     direction == Direction::out ? ">" : "",
                     is_repeated && is_quantified ? fmt::format("{{{},{}}}", least, last) : "");
}

void NaiveLink::for_each_trail(
    const NaiveGraph& graph, size_t start,
    const std::function<void(size_t, const std::vector<size_t>&)>& visit) const {
  std::vector<size_t> trail;
  const std::function<void(size_t)> go_on = [&](size_t node) {
    if (trail.size() >= least) visit(node, trail);
    for (size_t i = 0; i < graph.edges.size() && trail.size() < most; ++i) {
      const NaiveGraph::Element& edge = graph.edges[i];
      const bool leads_on = (direction != Direction::in && edge.source == node) ||
                            (direction != Direction::out && edge.target == node);
      if (!leads_on || std::ranges::count(trail, i) != 0 ||
          (!types.empty() && types.find(*edge.labels.begin()) == std::string::npos))
        continue;
      trail.push_back(i);
      go_on(edge.source == node ? edge.target : edge.source);
      trail.pop_back();
    }
  };
  go_on(start);
}

NaiveMatch::NaiveMatch(Random& random, const NaiveGraph& graph) : random_(random), graph_(graph) {
  constexpr size_t kMostRowsToExtend = 100;
  add_clause(/*is_optional=*/random.one_in(12));
  if (random.one_in(3) && rows.size() < kMostRowsToExtend)
    add_clause(/*is_optional=*/random.one_in(2));
}

NaiveLink NaiveMatch::link(size_t from, size_t to, bool may_repeat) {
  constexpr const char* kTypes[] = {"", "X", "X", "X", "Y", "XY"};
  NaiveLink made{from, to, random_.pick(kTypes), static_cast<Direction>(random_.below(3))};
  if (!may_repeat) return made;
  made.is_repeated = true;
  made.is_quantified = random_.one_in(2);
  made.least = random_.one_in(2) ? 1 : random_.below(3);
  made.most = random_.one_in(3) ? kNone : std::max<uint64_t>(1, made.least + random_.below(3));
  return made;
}

void NaiveMatch::add_clause(bool is_optional) {
  const size_t first_link = links.size();
  const size_t first_node = node_count;
  const auto any_node = [&] {
    return node_count == 0 || (node_count < 4 && random_.one_in(2)) ? node_count++
                                                                    : random_.below(node_count);
  };
  std::string patterns;
  bool has_repeated = false;
  for (uint64_t left = 1 + random_.below(3); left != 0; --left) {
    const size_t from = any_node();
    patterns += fmt::format("{}(n{})", patterns.empty() ? "" : ", ", from);
    if (random_.one_in(10)) continue;
    const size_t to = any_node();
    links.push_back(link(from, to, !has_repeated && random_.one_in(4)));
    has_repeated = has_repeated || links.back().is_repeated;
    patterns += fmt::format("{}(n{})", links.back().text(fmt::format("r{}", links.size() - 1)), to);
  }
  const NaiveCondition where = random_.one_in(3) ? NaiveCondition() : condition();
  text += fmt::format("{}MATCH {}{}\n", is_optional ? "OPTIONAL " : "", patterns,
                      where.text == "true" ? "" : " WHERE " + where.text);

  for (NaiveRow row : std::exchange(rows, {})) {
    const auto names_null = [&](size_t node) {
      return !row.nodes[node] && patterns.find(fmt::format("(n{})", node)) != std::string::npos;
    };
    bool can_match = true;
    for (size_t node = 0; node < first_node; ++node) can_match = can_match && !names_null(node);
    std::vector<NaiveRow> matches;
    row.links.resize(links.size());
    if (can_match) extend(row, first_link, first_link, matches);
    std::erase_if(matches, [&](const NaiveRow& match) { return where.value(match) != true; });
    row.nodes.resize(node_count);
    if (matches.empty() && is_optional) matches.push_back(row);
    rows.insert(rows.end(), matches.begin(), matches.end());
  }
}

// Chooses every new node first, and then each link's edges.
void NaiveMatch::extend(NaiveRow row, size_t first_link, size_t next_link,
                        std::vector<NaiveRow>& matches) const {
  if (row.nodes.size() < node_count) {
    row.nodes.emplace_back();
    for (size_t node = 0; node < graph_.nodes.size(); ++node) {
      row.nodes.back() = node;
      extend(row, first_link, next_link, matches);
    }
    return;
  }
  if (next_link == links.size()) return matches.push_back(row);
  const NaiveLink& next = links[next_link];
  next.for_each_trail(
      graph_, row.nodes[next.from].value(), [&](size_t end, const std::vector<size_t>& trail) {
        for (size_t i = first_link; i < next_link; ++i) {
          if (std::ranges::find_first_of(trail, row.links[i].value()) != trail.end()) return;
        }
        row.links[next_link] = trail;
        if (end == row.nodes[next.to]) extend(row, first_link, next_link + 1, matches);
      });
}

std::pair<std::string, std::function<RuntimeValue(const NaiveRow&)>> NaiveMatch::property() {
  const size_t link = random_.below(3 * links.size() + 1);
  const bool is_of_edge = link < links.size() && !links[link].is_repeated;
  const std::string key = random_.pick(std::array{"p", "q", "k", is_of_edge ? "time" : "p"});
  if (is_of_edge) {
    return {fmt::format("r{}.{}", link, key), [=, this](const NaiveRow& row) {
              return row.links[link] ? property_in(graph_.edges[row.links[link]->at(0)], key)
                                     : RuntimeValue();
            }};
  }
  const size_t node = random_.below(node_count);
  return {fmt::format("n{}.{}", node, key), [=, this](const NaiveRow& row) {
            return row.nodes[node] ? property_in(graph_.nodes[*row.nodes[node]], key)
                                   : RuntimeValue();
          }};
}

NaiveCondition NaiveMatch::leaf() {
  const auto [name, value_in] = property();
  const RuntimeValue constant = small_value(random_);
  const auto written = [](const RuntimeValue& value) {
    return value.datum().is_nan() ? "(0.0 / 0.0)" : query::literal_of(value);
  };
  const size_t node = random_.below(node_count);
  const size_t other = random_.below(node_count);
  const auto comparison = static_cast<query::Comparison>(random_.one_in(3) ? 0 : random_.below(6));
  const char* symbol =
      std::array{"=", "<>", "<", "<=", ">", ">="}.at(static_cast<size_t>(comparison));
  const auto read = value_in;
  switch (random_.below(10)) {
    case 0:
      return {fmt::format("n{}:A", node), [=, this](const NaiveRow& row) {
                return row.nodes[node] ? Truth(graph_.nodes[*row.nodes[node]].labels.contains("A"))
                                       : std::nullopt;
              }};
    case 1:
      return {fmt::format("n{} <> n{}", node, other), [=](const NaiveRow& row) {
                return row.nodes[node] && row.nodes[other]
                           ? Truth(row.nodes[node] != row.nodes[other])
                           : std::nullopt;
              }};
    case 2:
      return {name + " IS NULL", [=](const NaiveRow& row) { return read(row).is_null(); }};
    case 3: {
      const auto second = property();
      return {fmt::format("{} {} {}", name, symbol, second.first), [=](const NaiveRow& row) {
                return truth_of(query::compare(comparison, read(row), second.second(row)));
              }};
    }
    case 4:
      return {fmt::format("{} IN [2, {}]", name, written(constant)), [=](const NaiveRow& row) {
                const auto equals = [&](const RuntimeValue& item) {
                  return truth_of(query::compare(query::Comparison::equal, read(row), item));
                };
                return connected(equals(RuntimeValue::integer(2)), equals(constant), true);
              }};
    case 5:
      return {name + random_.pick(std::array{" STARTS WITH 'a'", " CONTAINS 'a'", " =~ 'a|ab'"}),
              [=](const NaiveRow& row) {
                return read(row).is(query::Type::string)
                           ? Truth(read(row).as_string().starts_with('a'))
                           : std::nullopt;
              }};
    case 6: {
      const NaiveLink wanted = link(node, other, random_.one_in(3));
      return {fmt::format("EXISTS {{ (n{}){}(n{}) }}", node, wanted.text(""), other),
              [=, this](const NaiveRow& row) {
                bool is_found = false;
                if (row.nodes[node])
                  wanted.for_each_trail(graph_, *row.nodes[node], [&](size_t end, const auto&) {
                    is_found = is_found || end == row.nodes[other];
                  });
                return is_found;
              }};
    }
    case 7: {
      const NaiveLink wanted = link(node, node, false);
      return {fmt::format("COUNT {{ (n{}){}() }} > 1", node, wanted.text("")),
              [=, this](const NaiveRow& row) {
                int count = 0;
                if (row.nodes[node])
                  wanted.for_each_trail(graph_, *row.nodes[node],
                                        [&](size_t, const auto&) { ++count; });
                return count > 1;
              }};
    }
    default:
      return {fmt::format("{} {} {}", name, symbol, written(constant)), [=](const NaiveRow& row) {
                return truth_of(query::compare(comparison, read(row), constant));
              }};
  }
}

NaiveCondition NaiveMatch::condition(int depth) {
  if (depth == 0 || random_.one_in(3)) return leaf();
  const NaiveCondition left = condition(depth - 1);
  if (random_.one_in(3))
    return {"NOT (" + left.text + ')', [=](const NaiveRow& row) {
              return left.value(row) ? Truth(left.value(row) == false) : std::nullopt;
            }};
  const NaiveCondition right = condition(depth - 1);
  const bool is_or = random_.one_in(3);
  return {fmt::format("({}) {} ({})", left.text, is_or ? "OR" : "AND", right.text),
          [=](const NaiveRow& row) { return connected(left.value(row), right.value(row), is_or); }};
}

}  // namespace zipgraph::test
