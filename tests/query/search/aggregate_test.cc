#include "query/aggregate.h"

#include <algorithm>
#include <cfloat>

#include "base/record.h"
#include "tests/query/search/world.h"

namespace zipgraph::query {
namespace {

using test::Change;
using test::context;
using test::Random;
using test::World;
using Function = Metric::Function;
using Cell = std::optional<Value>;
using Row = std::function<Cell(const Attribute&)>;

Cell cell_of(const Properties& properties, const std::string& key) {
  return properties.contains(key) ? Cell(properties.at(key)) : std::nullopt;
}

Value without_signed_zeros(const Value& value) {
  if (value == Value(-0.0)) return 0.0;
  if (value.kind() != ValueKind::list) return value;
  List items;
  for (const Value& item : value.as<List>()) items.push_back(without_signed_zeros(item));
  return items;
}

std::string text_of(uint32_t rolled_up, const std::vector<Cell>& cells) {
  std::string text = std::to_string(rolled_up);
  for (const Cell& cell : cells) {
    put_property(text, cell ? "value" : "absent", without_signed_zeros(cell.value_or(false)));
  }
  return text;
}

// The test's floats are quarters, so their sums are exact in any order.
Cell fold(const Metric& metric, const std::vector<Row>& rows) {
  std::vector<Value> values;
  for (const Row& row : rows) {
    if (const Cell cell = metric.attribute ? row(*metric.attribute) : Value(true)) {
      values.push_back(*cell);
    }
  }
  if (metric.function == Function::count) return static_cast<int64_t>(values.size());
  if (values.empty()) return std::nullopt;
  const auto before = [](const Value& left, const Value& right) {
    return test::naive_order(left, right) < 0;
  };
  if (metric.function == Function::min) return *std::ranges::min_element(values, before);
  if (metric.function == Function::max) return *std::ranges::max_element(values, before);
  double sum = 0;
  for (const Value& value : values) {
    sum += value.get_if<double>() ? value.as<double>() : value.as<int64_t>();
  }
  if (metric.function == Function::avg) {
    return static_cast<double>(static_cast<long double>(sum) / values.size());
  }
  return values[0].get_if<double>() ? Value(sum) : Value(static_cast<int64_t>(sum));
}

std::map<std::string, std::vector<Cell>> naive_groups(const Aggregate& request,
                                                      const std::vector<Row>& rows) {
  const uint32_t all = (1U << request.group_by.size()) - 1;
  std::map<std::string, std::vector<Row>> groups;
  if (request.cube || all == 0) groups[text_of(all, std::vector<Cell>(request.group_by.size()))];
  for (uint32_t rolled_up = 0; rolled_up <= (request.cube ? all : 0); ++rolled_up) {
    for (const Row& row : rows) {
      std::vector<Cell> key;
      for (const Attribute& attribute : request.group_by) {
        key.push_back(rolled_up >> key.size() & 1 ? Cell() : row(attribute));
      }
      groups[text_of(rolled_up, key)].push_back(row);
    }
  }
  std::map<std::string, std::vector<Cell>> values;
  for (const auto& [key, members] : groups) {
    for (const Metric& metric : request.metrics) values[key].push_back(fold(metric, members));
  }
  return values;
}

std::vector<Row> rows_of(const World& world, const Filter& filter, bool of_edges) {
  std::vector<Row> rows;
  for (const Node& node : of_edges ? std::vector<Node>() : world.nodes(filter)) {
    rows.emplace_back(
        [properties = std::make_shared<Properties>(test::all_values(node))](
            const Attribute& attribute) { return cell_of(*properties, attribute.key); });
  }
  for (const Edge& found : of_edges ? world.edges(filter, {}) : std::vector<Edge>()) {
    rows.emplace_back([&world,
                       edge = std::make_shared<Edge>(found)](const Attribute& attribute) -> Cell {
      if (attribute.of == Attribute::Of::type) return edge->type;
      if (attribute.of == Attribute::Of::own)
        return cell_of(test::all_values(*edge), attribute.key);
      const std::string& end = attribute.of == Attribute::Of::source ? edge->source : edge->target;
      return cell_of(test::all_values(world.model.nodes.at(end)), attribute.key);
    });
  }
  return rows;
}

TEST(Aggregate, GroupsAndCubesEqualNaiveOnes) {
  test::check_property(50, [](Random& random) {
    const World world(random);
    const Filter filter = random.one_in(2) ? Filter() : test::random_filter(random, 1);
    Aggregate request{{random.one_in(2), {}, Condition(filter)}, {}, {{}}, random.one_in(2)};
    const auto attribute = [&](std::string_view keys, uint64_t owners) {
      return Attribute{
          static_cast<Attribute::Of>(request.subject.of_edges ? random.below(owners) : 0),
          random.text(1, keys)};
    };
    for (uint64_t left = random.below(4); left != 0; --left) {
      request.group_by.push_back(attribute("nddtx?", 4));
      request.group_by.back().key = test::random_key(random, request.group_by.back().key);
    }
    for (uint64_t left = random.below(4); left != 0; --left) {
      const auto function = static_cast<Function>(random.below(5));
      request.metrics.push_back(
          {function,
           attribute(function == Function::sum || function == Function::avg ? "np" : "npt", 3)});
    }
    const auto grouped = test::graph_under_test(world.snapshot)->group(context(), request);
    const Groups& groups = *grouped;
    std::map<std::string, std::vector<Cell>> got;
    for (uint64_t i = 0; i < groups.size(); ++i) {
      got[text_of(groups[i].rolled_up, groups[i].key)] = groups[i].values;
    }
    ASSERT_EQ(got.size(), groups.size());
    ASSERT_TRUE(got == naive_groups(request, rows_of(world, filter, request.subject.of_edges)));
  });
}

Cell metric_over(Function function, const List& values) {
  World world;
  for (size_t i = 0; i < values.size(); ++i) {
    world.write({{Change::Kind::put_node, {"v" + std::to_string(i), {}, {{"v", values[i]}}}}});
  }
  const Aggregate request{.metrics = {{function, Attribute{.key = "v"}}}};
  return (*test::graph_under_test(world.snapshot)->group(context(), request))[0].values[0];
}

TEST(Aggregate, SumsAreExactOrRefused) {
  const int64_t most = INT64_MAX;
  EXPECT_EQ(metric_over(Function::sum, {most, most, -most, std::string("no number")}), Value(most));
  EXPECT_EQ(metric_over(Function::avg, {most, most}), Value(0x1p63));
  EXPECT_EQ(metric_over(Function::sum, {1e100, 1.0, -1e100, int64_t{2}}), Value(3.0));
  for (const List& values : {List{most, int64_t{1}}, List{1.5e308, 1.5e308}}) {
    EXPECT_TRUE(test::fails_with(ErrorCode::invalid_request, "\"v\" overflows",
                                 [&] { metric_over(Function::sum, values); }));
  }
}

TEST(Aggregate, OnlyAResultThatIsTooLargeOverflows) {
  EXPECT_EQ(metric_over(Function::avg, {1.5e308, 1.5e308}), Value(1.5e308));
  EXPECT_EQ(metric_over(Function::avg, List(64, -DBL_MAX)), Value(-DBL_MAX));
  EXPECT_EQ(metric_over(Function::sum, {1.0, 1.5e308, 1.5e308, -1.5e308, 2.0, -1.5e308}),
            Value(3.0));
  EXPECT_EQ(metric_over(Function::sum, {1e-310, 1e-310}), Value(2 * 1e-310));
  EXPECT_EQ(metric_over(Function::avg, {1.5e308, -HUGE_VAL}), Value(-HUGE_VAL));
}

TEST(Aggregate, IntegersAndFloatsCompareExactly) {
  const int64_t odd = (int64_t{1} << 53) + 1;
  EXPECT_EQ(metric_over(Function::max, {0x1p53, odd}), Value(odd));
  EXPECT_EQ(metric_over(Function::min, {0x1p63, int64_t{INT64_MAX}}), Value(int64_t{INT64_MAX}));
}

}  // namespace
}  // namespace zipgraph::query
