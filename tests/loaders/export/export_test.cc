#include "tests/loaders/expect.h"

namespace zipgraph::test {
namespace {

using loaders::Output;
using loaders::Role;

std::string written(const std::function<void(Output&)>& write) {
  std::string text;
  Output output([&](std::string_view block) { text += block; });
  write(output);
  return text;
}

std::string awkward_name(Random& random) {
  static const std::vector<std::string> kParts = {
      "a",  "id", "label", "time", "source", "labelV", " ",   ",",  ";",
      "\\", "\"", "'",     "`",    ":",      "\n",     "\r",  "\t", "=",
      "-",  "#",  "<",     "&",    "山",     "7",      "int", "[]", "\u00A0"};
  std::string name = random.pick(kParts);
  while (random.one_in(2)) name += random.pick(kParts);
  return name;
}

MemoryGraph awkward_graph(Random& random) {
  const auto properties = [&] {
    Properties all;
    while (!random.one_in(3)) {
      all[awkward_name(random)] = random.one_in(4) ? Value(awkward_name(random)) : random.value();
    }
    return all;
  };
  MemoryGraph graph;
  std::vector<std::string> ids;
  for (uint64_t i = random.length(12); i > 0; --i) {
    std::set<std::string> labels;
    while (random.one_in(2)) labels.insert(awkward_name(random));
    ids.push_back(awkward_name(random));
    graph.nodes[ids.back()] = {ids.back(), {labels.begin(), labels.end()}, properties()};
  }
  for (uint64_t i = ids.empty() ? 0 : random.length(12); i > 0; --i) {
    graph.edges.push_back({random.pick(ids), awkward_name(random), random.pick(ids),
                           random.one_in(2) ? 0 : static_cast<int64_t>(random.bits()),
                           properties()});
  }
  return graph;
}

TEST(Export, EveryFormatLoadsBackToTheSameGraph) {
  check_property(150, [](Random& random) {
    const MemoryGraph graph = awkward_graph(random);
    const bool guarded = random.one_in(2);
    const auto table = [&](Role part) {
      return File{written([&](Output& out) { export_csv(graph, part, guarded, out); })};
    };
    ASSERT_EQ(Load()
                  .with("spreadsheet", guarded ? "true" : "false")
                  .run({table(Role::edges), table(Role::nodes)}),
              graph.text());
    ASSERT_EQ(loaded(written([&](Output& out) { export_json_lines(graph, Role::automatic, out); })),
              graph.text());
    ASSERT_EQ(loaded(written([&](Output& out) { export_graphml(graph, out); })), graph.text());
  });
}

TEST(Export, YearsBeyondFourDigitsLoadBack) {
  MemoryGraph graph;
  graph.nodes["a"] = {"a", {}, {{"d", Date{-800'000}}, {"t", DateTime{INT64_MAX}}}};
  EXPECT_EQ(loaded(written([&](Output& out) { export_csv(graph, Role::nodes, false, out); })),
            graph.text());
  EXPECT_EQ(loaded(written([&](Output& out) { export_graphml(graph, out); })), graph.text());
}

TEST(Export, ASpreadsheetSeesNoFormula) {
  MemoryGraph graph;
  graph.nodes["-a"] = {"-a", {"@A"}, {{"=k", " =1+1"}, {"n", int64_t{-1}}, {"t", "+x"}}};
  EXPECT_EQ(written([&](Output& out) { export_csv(graph, Role::nodes, true, out); }),
            "\uFEFF:ID,:LABEL,`=k`:string,n:long,t:string\n'-a,'@A,\"' =1+1\",-1,'+x\n");
}

TEST(Export, GraphmlSaysWhatItCannotCarry) {
  MemoryGraph graph;
  graph.nodes["a"] = {"a", {}, {{"t", "\x01\uFFFF"}}};
  const auto write = [&] { return written([&](Output& out) { export_graphml(graph, out); }); };
  EXPECT_EQ(loaded(write()), graph.text());
  graph.nodes["a"].id = "a\x01";
  EXPECT_TRUE(fails_with(ErrorCode::invalid_request, "cannot carry the id \"a\\x01\"", write));
}

}  // namespace
}  // namespace zipgraph::test
