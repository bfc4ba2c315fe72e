#include "query/match.h"

#include <set>

#include "base/json_writer.h"
#include "tests/query/paths/oracle.h"

namespace zipgraph::query {
namespace {

using Rows = std::multiset<std::string>;

std::string text_of(const MatchRow& row) {
  std::string text;
  JsonWriter json(text);
  for (const std::optional<Value>& cell : row) cell ? json.value(*cell) : json.null();
  return text;
}

// Tries every binding. The variable `own`, if a negated pattern has it, is that pattern's.
class NaiveMatch {
 public:
  NaiveMatch(const test::ModelGraph& model, const Conjunction& conjunction,
             std::set<std::string>& rows)
      : model_(model), conjunction_(conjunction), rows_(rows) {
    for (const auto* patterns : {&conjunction.patterns, &conjunction.without}) {
      for (const Pattern& pattern : *patterns) {
        pairs_[&pattern] = test::naive_distances(model, {pattern.path});
      }
    }
    for (const auto& [name, selector] : conjunction.nodes) {
      if (name != "own") variables_.insert(name);
    }
    for (const Pattern& pattern : conjunction.patterns) {
      variables_.insert({pattern.from, pattern.to});
    }
    bind(variables_.begin());
  }

 private:
  bool allows(const std::string& variable, const Node& node) const {
    return std::ranges::all_of(conjunction_.nodes, [&](const auto& entry) {
      return entry.first != variable || test::selects(entry.second, node);
    });
  }
  bool holds(const Pattern& pattern) {
    return pairs_[&pattern].contains({bound_[pattern.from], bound_[pattern.to]});
  }

  void bind(std::set<std::string>::iterator variable) {
    for (const Pattern& pattern : conjunction_.patterns) {
      const bool is_bound =
          variable == variables_.end() || std::max(pattern.from, pattern.to) < *variable;
      if (is_bound && !holds(pattern)) return;
    }
    if (variable == variables_.end()) return finish();
    for (const auto& [id, node] : model_.nodes) {
      bound_[*variable] = id;
      if (allows(*variable, node)) bind(std::next(variable));
    }
  }

  void finish() {
    for (const auto& [left, right] : conjunction_.different) {
      if (bound_[left] == bound_[right]) return;
    }
    for (const Pattern& pattern : conjunction_.without) {
      if (pattern.to != "own" && holds(pattern)) return;
      for (auto each = model_.nodes.begin(); pattern.to == "own" && each != model_.nodes.end();
           ++each) {
        bound_["own"] = each->first;
        if (allows("own", each->second) && holds(pattern)) return;
      }
    }
    MatchRow row;
    for (const MatchColumn& column : *conjunction_.columns) {
      const Properties& properties = model_.nodes.at(bound_[column.variable]).properties;
      row.emplace_back();
      if (!column.key) row.back() = bound_[column.variable];
      if (column.key && properties.contains(*column.key)) row.back() = properties.at(*column.key);
    }
    rows_.insert(text_of(row));
  }

  const test::ModelGraph& model_;
  const Conjunction& conjunction_;
  std::set<std::string>& rows_;
  std::map<const Pattern*, test::Distances> pairs_;
  std::set<std::string> variables_;
  std::map<std::string, std::string> bound_;
};

Conjunction random_conjunction(test::Random& random, const test::ModelGraph& model,
                               size_t columns) {
  Conjunction conjunction{.columns = std::vector<MatchColumn>()};
  std::vector<std::string> used;
  const auto fresh = [&] { return used.emplace_back(1, "wxyz"[random.below(4)]); };
  const auto path = [&] { return test::random_path(random, random.below(3)); };
  for (uint64_t i = 1 + random.below(4); i > 0; --i) {
    conjunction.patterns.push_back({fresh(), path(), fresh()});
  }
  if (random.one_in(4)) conjunction.different.emplace_back(random.pick(used), random.pick(used));
  if (random.one_in(4)) {
    conjunction.without.push_back({random.pick(used), path(), random.pick(used)});
  }
  if (random.one_in(6)) {
    conjunction.without.push_back({random.pick(used), path(), "own"});
    conjunction.nodes.emplace_back("own", test::random_selector(random, model));
  }
  if (random.one_in(2)) {
    conjunction.nodes.emplace_back(fresh(), test::random_selector(random, model));
  }
  while (conjunction.columns->size() < columns) {
    conjunction.columns->push_back(
        {random.pick(used), random.one_in(12) ? std::optional<std::string>("k") : std::nullopt});
  }
  return conjunction;
}

TEST(Match, RowsAndCountsEqualTryingEveryBinding) {
  test::check_property(25, [](test::Random& random) {
    const test::RandomGraph graph(random, 11);
    const auto tested = test::graph_under_test(graph.snapshot);
    for (int i = 0; i < 25; ++i) {
      const size_t columns = random.below(7);
      std::vector<Conjunction> alternatives(random.one_in(8) ? 2 : 1);
      std::set<std::string> wanted;
      std::string trace;
      for (Conjunction& each : alternatives) {
        each = random_conjunction(random, graph.model, columns);
        const NaiveMatch naive(graph.model, each, wanted);
        for (const Pattern& pattern : each.patterns) {
          trace += fmt::format("{} {} {}; ", pattern.from, to_string(pattern.path), pattern.to);
        }
      }
      const auto search = tested->match(test::context(), alternatives);
      ASSERT_EQ(search->count(), wanted.size()) << trace;
      Rows rows;
      for (const uint64_t most : {uint64_t{2}, kNone}) {
        for (const MatchRow& row : search->next_rows(most)) rows.insert(text_of(row));
      }
      ASSERT_EQ(rows, Rows(wanted.begin(), wanted.end())) << trace;
      EXPECT_FALSE(search->explain(random.one_in(2)).name.empty());
    }
  });
}

class Clique : public ::testing::Test {
 protected:
  static constexpr uint64_t kNodes = 200;

  Clique() {
    test::ModelGraph model;
    for (uint64_t i = 0; i < kNodes; ++i) {
      model.apply({test::Change::Kind::add_edge,
                   {},
                   {std::to_string(i), "a", std::to_string((i + 1) % kNodes)}});
    }
    model.load(directory_ / "db", {});
    snapshot_ = Database(directory_ / "db", OpenMode::read_only).snapshot();
  }
  // Each pair of letters is a pattern that joins every node to every node.
  static Conjunction joining(std::string_view pairs) {
    Conjunction conjunction;
    for (size_t i = 0; i < pairs.size(); i += 3) {
      conjunction.patterns.push_back({{pairs[i]}, parse_path("a+"), {pairs[i + 1]}});
    }
    return conjunction;
  }
  uint64_t count(const Conjunction& conjunction, Budget&& budget = Budget()) {
    return MatchSearch({gpu::cpu_device(), budget}, *snapshot_, {conjunction}).count();
  }

  test::TempDirectory directory_;
  std::shared_ptr<const Snapshot> snapshot_;
};

TEST_F(Clique, TreesAreCountedWithoutListing) {
  constexpr uint64_t kFourth = kNodes * kNodes * kNodes * kNodes;
  EXPECT_EQ(count(joining("ab bc bd de ef fg gh")), kFourth * kFourth);
  EXPECT_TRUE(test::fails_with(ErrorCode::resource_limit, "2^63",
                               [&] { count(joining("ab bc bd de ef fg gh hi")); }));
}

TEST_F(Clique, LittleMemoryMeansSmallerBlocks) {
  Conjunction pairs = joining("ab ba");
  pairs.different = {{"a", "b"}};
  EXPECT_EQ(count(pairs, Budget(Budget::Clock::time_point::max(), 200'000)), kNodes * (kNodes - 1));
}

TEST_F(Clique, AnEndlessJoinMeetsItsDeadline) {
  const auto soon = Budget::Clock::now() + std::chrono::milliseconds(50);
  EXPECT_TRUE(test::fails_with(ErrorCode::timeout, "deadline",
                               [&] { count(joining("ab bc cd de ef fg ga"), Budget(soon)); }));
}

TEST_F(Clique, MistakesAreNamed) {
  const auto refuses = [&](const std::vector<Conjunction>& alternatives, std::string_view part) {
    return test::fails_with(ErrorCode::invalid_request, part,
                            [&] { MatchSearch(test::context(), *snapshot_, alternatives); });
  };
  const std::vector<Pattern> ab = joining("ab").patterns;
  EXPECT_TRUE(refuses({{}}, "needs \"patterns\""));
  EXPECT_TRUE(refuses({{.patterns = ab, .different = {{"a", "typo"}}}}, "\"typo\""));
  EXPECT_TRUE(refuses({{.patterns = ab, .without = joining("xy").patterns}}, "neither"));
  EXPECT_TRUE(refuses({{.patterns = ab, .without = joining("ax bx").patterns}}, "several"));
  EXPECT_TRUE(refuses({joining("ab"), joining("ac")}, "same variables"));
  EXPECT_TRUE(refuses({joining("ab cd ef gh ij kl mn op qa")}, "16 variables"));
}

}  // namespace
}  // namespace zipgraph::query
