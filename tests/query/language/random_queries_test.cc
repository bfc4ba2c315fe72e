#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "tests/query/language/naive_query.h"

namespace zipgraph::test {

namespace {

using Texts = std::vector<std::string>;

// Checks a property on random graphs, under random options, several times on each.
void check_queries(
    int graphs,
    const std::function<void(Random&, const NaiveGraph&, LanguageDatabase&)>& property) {
  check_property(graphs, [&](Random& random) {
    query::ExecutionOptions options = random.one_in(2) ? tiny_chunks() : query::ExecutionOptions();
    options.planner.forces_pattern_join = !random.one_in(3);
    if (random.one_in(3)) options.planner.disabled.set(random.below(query::kRewriteCount));
    LanguageDatabase database(options);
    const NaiveGraph graph(random, database);
    for (int i = 0; i < 25 && !::testing::Test::HasFailure(); ++i)
      property(random, graph, database);
  });
}

Texts sorted(Texts texts) {
  std::ranges::sort(texts);
  return texts;
}

void expect_answer(LanguageDatabase& database, const std::string& text, const Texts& rows) {
  SCOPED_TRACE(text);
  EXPECT_EQ(sorted(database.rows(text)), sorted(rows));
}

std::string key_text(std::optional<size_t> element) {
  return element ? std::to_string(*element) : "null";
}

// Returns the columns that show all of a match, and each row's text.
std::pair<std::string, Texts> everything_in(const NaiveMatch& match,
                                            std::span<const NaiveRow> rows) {
  Texts columns;
  for (size_t i = 0; i < match.node_count; ++i) columns.push_back(fmt::format("n{}.k", i));
  for (size_t i = 0; i < match.links.size(); ++i) {
    columns.push_back(match.links[i].is_repeated ? fmt::format("[r IN r{} | r.k]", i)
                                                 : fmt::format("r{}.k", i));
  }
  Texts texts;
  for (const NaiveRow& row : rows) {
    Texts cells;
    std::ranges::transform(row.nodes, std::back_inserter(cells), key_text);
    for (size_t i = 0; i < row.links.size(); ++i) {
      const std::string edges =
          row.links[i] ? fmt::to_string(fmt::join(*row.links[i], ", ")) : "null";
      cells.push_back(row.links[i] && match.links[i].is_repeated ? '[' + edges + ']' : edges);
    }
    texts.push_back(fmt::to_string(fmt::join(cells, " | ")));
  }
  return {fmt::to_string(fmt::join(columns, ", ")), texts};
}

TEST(RandomQueries, ListWhatANaiveEvaluatorLists) {
  check_queries(60, [](Random& random, const NaiveGraph& graph, LanguageDatabase& database) {
    const NaiveMatch match(random, graph);
    const auto [columns, rows] = everything_in(match, match.rows);
    expect_answer(database, match.text + "RETURN " + columns, rows);
  });
}

TEST(RandomQueries, CountAndGroupAsANaiveEvaluatorDoes) {
  check_queries(80, [](Random& random, const NaiveGraph& graph, LanguageDatabase& database) {
    const NaiveMatch match(random, graph);
    const size_t first = random.below(match.node_count);
    const size_t last = match.node_count - 1;
    std::map<std::string, int> groups;
    std::set<std::string> pairs;
    for (const NaiveRow& row : match.rows) {
      ++groups[key_text(row.nodes[first])];
      pairs.insert(key_text(row.nodes[first]) + " | " + key_text(row.nodes[last]));
    }
    Texts counted;
    for (const auto& [key, count] : groups) counted.push_back(fmt::format("{} | {}", key, count));
    expect_answer(database, match.text + "RETURN count(*)", {std::to_string(match.rows.size())});
    expect_answer(database, match.text + fmt::format("RETURN n{}.k, count(*)", first), counted);
    expect_answer(database, match.text + fmt::format("RETURN count(DISTINCT n{})", first),
                  {std::to_string(groups.size() - groups.count("null"))});
    expect_answer(database,
                  match.text + fmt::format("RETURN DISTINCT n{}.k AS a, n{}.k AS b", first, last),
                  {pairs.begin(), pairs.end()});
    expect_answer(
        database,
        match.text + fmt::format("WITH DISTINCT n{} AS a, n{} AS b RETURN count(*)", first, last),
        {std::to_string(pairs.size())});
  });
}

TEST(RandomQueries, SplitTheirRowsByAnyCondition) {
  check_queries(40, [](Random& random, const NaiveGraph& graph, LanguageDatabase& database) {
    NaiveMatch match(random, graph);
    const std::string condition = '(' + match.condition().text + ')';
    const std::string columns = everything_in(match, {}).first;
    Texts parts;
    for (const std::string& where : {condition, "NOT " + condition, condition + " IS NULL"}) {
      std::ranges::copy(
          database.rows(fmt::format("{}WITH * WHERE {} RETURN {}", match.text, where, columns)),
          std::back_inserter(parts));
    }
    SCOPED_TRACE(condition);
    expect_answer(database, match.text + "RETURN " + columns, parts);
  });
}

TEST(RandomQueries, GiveTheFirstRowsOfAnOrder) {
  check_queries(30, [](Random& random, const NaiveGraph& graph, LanguageDatabase& database) {
    const NaiveLink link = NaiveMatch(random, graph).link(0, 1, /*may_repeat=*/false);
    const std::string ordered = fmt::format("MATCH (a {}){}(b) RETURN r.time ORDER BY r.time DESC",
                                            random.one_in(2) ? "{k: 0}" : "", link.text("r"));
    const Texts all = database.rows(ordered);
    const auto skipped =
        std::min<ptrdiff_t>(static_cast<ptrdiff_t>(random.below(2)), std::ssize(all));
    const auto limit = static_cast<ptrdiff_t>(random.below(3));
    EXPECT_EQ(
        database.rows(fmt::format("{} SKIP {} LIMIT {}", ordered, skipped, limit)),
        Texts(all.begin() + skipped, all.begin() + std::min(skipped + limit, std::ssize(all))))
        << ordered;
  });
}

// Returns the lengths that a selector keeps of the trails between each two nodes.
Texts selected_lengths(const NaiveGraph& graph, const NaiveLink& link, size_t count,
                       bool counts_lengths, bool avoids_first_edge) {
  Texts rows;
  for (size_t start = 0; start < graph.nodes.size(); ++start) {
    std::map<size_t, std::multiset<size_t>> lengths;
    link.for_each_trail(graph, start, [&](size_t end, const std::vector<size_t>& trail) {
      if (!avoids_first_edge || std::ranges::count(trail, 0) == 0)
        lengths[end].insert(trail.size());
    });
    for (const auto& [end, all] : lengths) {
      std::multiset<size_t> kept;
      for (const size_t length : all) {
        const size_t taken = counts_lengths ? std::set(kept.begin(), kept.end()).size() -
                                                  (kept.contains(length) ? 1 : 0)
                                            : kept.size();
        if (taken < count) kept.insert(length);
      }
      for (const size_t length : kept)
        rows.push_back(fmt::format("{} | {} | {}", start, end, length));
    }
  }
  return rows;
}

TEST(RandomQueries, SelectTheShortestTrails) {
  check_queries(20, [](Random& random, const NaiveGraph& graph, LanguageDatabase& database) {
    NaiveLink link = NaiveMatch(random, graph).link(0, 1, /*may_repeat=*/true);
    link.is_quantified = true;
    if (link.direction == Direction::both) link.most = std::min<uint64_t>(link.most, 4);
    const size_t count = random.one_in(3) ? 2 : 1;
    const bool counts_lengths = random.one_in(2);
    const bool avoids_first_edge = random.one_in(3);
    const std::string path = "(a)" + link.text("") + "(b)";
    const std::string text = fmt::format(
        "{}MATCH p = SHORTEST {} {} {} RETURN a.k, b.k, length(p)",
        random.pick(
            std::array{"", "MATCH (a), (b) WITH a, b LIMIT 99 ", "MATCH (b) WITH b LIMIT 99 "}),
        count, counts_lengths ? "GROUPS" : "",
        avoids_first_edge
            ? '(' + ("q = " + path) + " WHERE none(r IN relationships(q) WHERE r.k = 0))"
            : path);
    expect_answer(database, text,
                  selected_lengths(graph, link, count, counts_lengths, avoids_first_edge));
  });
}

}  // namespace

}  // namespace zipgraph::test
