#include "cluster/query/row_codec.h"

#include "base/record.h"
#include "tests/engine/model_graph.h"
#include "tests/query/language/language_database.h"

namespace zipgraph::cluster {
namespace {

using query::RuntimeValue;
using query::Type;

// Two values have the same text just if they are the same to the bit, but for their numbering.
std::string exact_text(const RuntimeValue& value, query::GraphAccess& graph) {
  std::string text = fmt::format("{}(", static_cast<int>(value.type()));
  if (value.is(Type::list) || value.is(Type::path)) {
    for (const RuntimeValue& item : value.as_list()) text += exact_text(item, graph);
  } else if (value.is(Type::map)) {
    for (const auto& [key, member] : value.as_map()) text += key + exact_text(member, graph);
  } else if (value.is(Type::node)) {
    text += graph.id_of(value.as_node());
  } else if (value.is(Type::edge)) {
    text += format_edge_id(graph.id_of(value.as_edge()));
  } else if (value.is(Type::node_record)) {
    const Node& node = value.as_node_record();
    text += node.id + encode_record(node.labels, node.properties);
  } else if (value.is(Type::edge_record)) {
    const IdentifiedEdge& edge = value.as_edge_record();
    text += format_edge_id(edge.id()) + std::to_string(edge.time);
    text += encode_record({}, edge.properties);
  } else if (!value.is_null()) {
    put_property(text, {}, value.to_stored().value());
  }
  return text + ")";
}

// The same graph on two servers, which number its nodes differently.
class RowCodec : public ::testing::Test {
 protected:
  static std::shared_ptr<const query::Graph> graph_from(std::vector<std::string> ids) {
    Transaction transaction{Snapshot()};
    for (std::string& id : ids) transaction.put_node({std::move(id), {"L"}, {{"n", 1.5}}});
    for (int i = 0; i < 2; ++i) transaction.add_edge({"a", "to", "b", 7, {{"n", true}}});
    return query::graph_of(std::make_shared<const Snapshot>(transaction.snapshot()));
  }

  // Sends the values in one column, after an absent column and a constant one.
  void expect_round_trip(const query::RuntimeList& values) {
    query::Chunk sent{
        values.size(),
        {{}, query::ValueVector::constant(budget_, values.back()), query::ValueVector(budget_)}};
    for (const RuntimeValue& value : values) sent.columns[2].push_back(value);
    std::string bytes;
    put_rows(bytes, sent, *sender_);
    const ElementNames names{
        [&](std::string_view id) { return receiver_->number_for(std::string(id)); },
        [&](NodeNumber source, std::string_view type, NodeNumber target, uint64_t ordinal) {
          return receiver_->ref_for(
              {receiver_->id_of(source), std::string(type), receiver_->id_of(target), ordinal});
        }};
    ByteReader in(bytes);
    const query::Chunk got = take_rows(in, names, budget_);
    EXPECT_TRUE(in.done());
    ASSERT_EQ(got.size, sent.size);
    ASSERT_EQ(got.columns.size(), 3U);
    EXPECT_FALSE(got.columns[0]);
    EXPECT_TRUE(got.columns[1].is_constant());
    for (size_t row = 0; row < got.size; ++row) {
      for (const size_t slot : {1, 2}) {
        EXPECT_EQ(exact_text(got.columns[slot][row], *receiver_),
                  exact_text(sent.columns[slot][row], *sender_));
      }
    }
  }

  Budget budget_;
  const gpu::Context context_{gpu::cpu_device(), budget_};
  const std::shared_ptr<const query::Graph> here_ = graph_from({"a", "b"});
  const std::shared_ptr<const query::Graph> there_ = graph_from({"other", "b", "a"});
  const std::unique_ptr<query::GraphAccess> sender_ = here_->access(context_, 0, nullptr);
  const std::unique_ptr<query::GraphAccess> receiver_ = there_->access(context_, 0, nullptr);
};

TEST_F(RowCodec, KeepsAValueOfEveryType) {
  const test::Outcome plain = test::LanguageDatabase().run(
      "RETURN null, true, -1, -0.0, 0.0 / 0.0, '', [1, null, ['x']], {a: {b: null}},"
      " date('2020-02-29'), datetime('2020-01-01T00:00Z'), localtime('01:02:03.000000004'),"
      " datetime('2020-06-01T12:00[Europe/Berlin]'), time('01:02+03:00'),"
      " localdatetime('2020-01-01T01:02'), duration('P1M2DT3.5S'), point({x: 1, y: 2})");
  ASSERT_FALSE(plain.error) << plain.error->what();
  query::RuntimeList values = plain.rows.at(0);
  const RuntimeValue a = RuntimeValue::node(sender_->number_for("a"));
  const RuntimeValue b = RuntimeValue::node(sender_->number_for("b"));
  const RuntimeValue edge = RuntimeValue::edge(sender_->ref_for({"a", "to", "b", 1}));
  values.insert(values.end(),
                {RuntimeValue::from(Value(Bytes{std::string("\0\xFF", 2)})), a, b, edge,
                 RuntimeValue::path({b, edge, a}), RuntimeValue::record(sender_->read(a.as_node())),
                 RuntimeValue::record(sender_->read(edge.as_edge()))});
  std::set<Type> types;
  for (const RuntimeValue& value : values) types.insert(value.type());
  // One number below the last is not a Type.
  EXPECT_EQ(types.size(), static_cast<size_t>(Type::edge_record));
  values.push_back(RuntimeValue::map({{"all", RuntimeValue::list(values)}}));
  expect_round_trip(values);
}

TEST_F(RowCodec, KeepsRandomStoredValues) {
  test::check_property(300, [&](test::Random& random) {
    const RuntimeValue value = RuntimeValue::from(random.value());
    expect_round_trip({value, RuntimeValue::list({value, {}})});
    std::string bytes;
    put_constant(bytes, value);
    ByteReader in(bytes);
    EXPECT_EQ(exact_text(take_constant(in), *receiver_), exact_text(value, *sender_));
  });
}

}  // namespace
}  // namespace zipgraph::cluster
