#include "tests/loaders/expect.h"
#include "tests/support/files.h"

namespace zipgraph::test {
namespace {

std::string repeated(std::string_view text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

TEST(JsonLines, PythonsFloatsAreRead) {
  EXPECT_EQ(loaded(R"({"id":"a","t":"\" NaN","x":[NaN,-Infinity]})"),
            R"(a{"t":"\" NaN","x":[{"$float":"NaN"},{"$float":"-Infinity"}]})");
}

TEST(Json, AnArrayHoldsNodesAndEdges) {
  EXPECT_EQ(loaded("[\n{\"source\":1,\n\"target\":1},\n{\"id\":1,\"t\":\"]\\\"\"}]"),
            R"(1{"t":"]\""} 1-edge->1)");
  EXPECT_TRUE(refused({{"[{\"id\":1},\n7]"}}, "input:2: \"7\" is not a JSON object"));
  EXPECT_TRUE(refused({{"[{\"id\":1}"}}, "the end of the file"));
  EXPECT_TRUE(refused({{"[{\"id\":\"\xC1\xE5\xF0\xB8\"}]"}}, "--encoding"));
  EXPECT_TRUE(refused({{"[{\"id\":1}][]"}}, "text follows"));
  EXPECT_TRUE(
      refused({{"[{\"id\":" + repeated("[", 99) + repeated("]", 99) + "}]"}}, "nests more"));
}

TEST(Json, LinksGiveIdsNamesOrPositions) {
  EXPECT_EQ(
      Load().with("mirror", "undirected").run({{R"({"edges":[{"source":1,"target":0,"type":"t"}],
    "nodes":[{"id":1,"label":"x"},{"id":0}],"directed":false})"}}),
      R"(0 1{"label":"x"} 0-t->1 1-t->0)");
  EXPECT_EQ(loaded(R"({"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":1,"target":0}]})"),
            "a b b-edge->a");
  EXPECT_EQ(loaded(R"({"nodes":[{"name":"a"}],"links":[{"source":0,"target":0}]})"),
            R"(0{"name":"a"} 0-edge->0)");
  EXPECT_EQ(loaded(R"({"nodes":[{"name":"a"}],"links":[{"source":"a","target":"a"}]})"),
            R"(a{"name":"a"} a-edge->a)");
  EXPECT_EQ(loaded(R"({"id":"a","links":[1]})"), R"(a{"links":[1]})");
  EXPECT_TRUE(
      refused({{R"({"nodes":[{"id":"a"}],"links":[{"source":0,"target":-1}]})"}}, "neither"));
}

TEST(Json, ADocumentNeverLosesItsEdges) {
  EXPECT_EQ(loaded(R"({"id":"g","nodes":[{"id":"a"}],"links":[{"source":"a","target":"a"}]})"),
            "a a-edge->a");
  EXPECT_TRUE(refused({{R"({"nodes":[{"id":0}],"adjacency":[[{"id":0}]]})"}},
                      "\"adjacency\" would be left out"));
  EXPECT_EQ(loaded(R"({"nodes":[{"id":0}],"groups":[{}],"links":[]})"), "0");
}

TEST(Networkx, DictsBecomeProperties) {
  EXPECT_EQ(loaded("a b {}\nb a {'w': np.float64(0.5), 't': \"it's\\xe9\", 'p': (1,), 'n': None, "
                   "'k': True}"),
            R"(a b a-edge->b b-edge->a{"k":true,"p":[1],"t":"it'sé","w":0.5})");
  EXPECT_EQ(loaded("a b,c,{'x': 1, 'y': 2}"), R"(a b c a b-edge->c{"x":1,"y":2})");
  EXPECT_TRUE(refused({{"a b {}\na b {'x': object()}"}}, "input:2: \"object\""));
}

TEST(Graphml, YedCaptionsAreLabels) {
  EXPECT_EQ(loaded(R"(<graphml><key id="d6" for="node" yfiles.type="nodegraphics"/><graph>
<node id="a"><data key="d6"> <y:ShapeNode> <y:NodeLabel> Tarn <y:LabelModel> </y:LabelModel>
</y:NodeLabel> </y:ShapeNode> </data></node>
<node id="b"><data key="d6"> <y:ShapeNode/> </data></node></graph></graphml>)"),
            R"(a{"label":"Tarn"} b)");
}

TEST(Gexf, AttributesAndDirections) {
  const std::string text = R"(<gexf><graph defaultedgetype="directed"><attributes class="node">
<attribute id="0" title="n" type="integer"><default>7</default></attribute>
<attribute id="1" title="l" type="liststring"/></attributes>
<nodes><node id="a" label="A"><attvalues><attvalue for="0" value="1"/><attvalue for="1" value="[x, y]"/>
</attvalues><nodes><node id="b"/></nodes></node></nodes>
<edges><edge id="e" source="a" target="b" weight="2"/><edge source="a" target="b" kind="k" type="mutual"/>
</edges></graph></gexf>)";
  EXPECT_EQ(Load().with("mirror", "undirected").run({{text}}),
            R"(a{"l":["x","y"],"label":"A","n":1} b{"n":7,"pid":"a"} )"
            R"(a-edge->b{"id":"e","weight":2.0} a-k->b b-k->a)");
  EXPECT_TRUE(refused({{"<gexf>" + repeated("<a>", 99)}}, "nest more than 64"));
}

// The second node is a duplicate. It is met before the bad XML only if the first is not held back.
TEST(Xml, DefaultValuesDoNotPileUp) {
  const std::string fallback = "<default>" + repeated("x", 100'000) + "</default>";
  const std::string rest = R"(<node id="a"/><node id="a"/><<)";
  for (const std::string& start :
       {R"(<graphml><key id="k" for="node">)" + fallback + "</key><graph>",
        R"(<gexf><graph><attributes class="node"><attribute id="k">)" + fallback +
            "</attribute></attributes><nodes>"}) {
    EXPECT_TRUE(refused({{start + rest}}, "is a duplicate"));
  }
}

TEST(Gml, ListsAndEntities) {
  EXPECT_EQ(loaded("Creator \"x\"\ngraph\n[ directed 1 # c\nedge [ source 1 target 1 w 1.5 ]\n"
                   "node [ id 1 label \"&#233;&amp;]\" graphics [ x -2 ] t 1 t 2 ] ]"),
            R"(1{"graphics.x":-2,"label":"é&]","t":[1,2]} 1-edge->1{"w":1.5})");
  EXPECT_TRUE(refused({{"graph [\nnode [ label \"a\" ] ]"}}, "input:2: there must be one \"id\""));
  EXPECT_TRUE(refused({{"graph [ node [ id 1 ]"}}, "the file ends"));
  EXPECT_TRUE(refused({{"graph [ " + repeated("a [ ", 99)}}, "nest more than 64"));
}

TEST(Pajek, EverySectionOfEdges) {
  EXPECT_EQ(loaded("% c\n*Vertices 3\n1 \"a b\" 0.5 0.25 box ic Red\n*Arcs :1 \"likes\"\n1 2 "
                   "3\n*Edgeslist\n2 1 2"),
            R"(1{"ic":"Red","label":"a b","shape":"box","x":0.5,"y":0.25} 2 3 )"
            R"(1-likes->2{"weight":3} 2-edge->1 2-edge->2)");
  EXPECT_EQ(loaded("*Vertices 1\n*Arcs\n1 1 [2-3] type t"), R"(1 1-t->1{"period":"[2-3]"})");
  EXPECT_EQ(loaded("*Vertices 3 1\n*Matrix\n0 2"), R"(1 2 3 1-edge->3{"weight":2})");
  EXPECT_EQ(loaded("*Vertices 9999999999\n*Arcs\n1 1"), "1 1-edge->1");
  EXPECT_TRUE(refused({{"*Vertices 2\n*Arcs\n1 3"}}, "input:3: the vertex 3"));
  EXPECT_TRUE(refused({{"*Vertices 2\n*Arcslist\n" + repeated("1 ", 100'001)}}, "100000 words"));
  EXPECT_TRUE(refused({{"*Vertices 2\n*Matrix\n0 1"}}, "too few"));
  EXPECT_TRUE(refused({{"*Vertices 2\n*Partition p\n1"}}, "cannot be loaded"));
}

TEST(Turtle, AbbreviationsAreExpanded) {
  EXPECT_EQ(
      loaded("@prefix : <x:> .\n:a :p :b, [ :n 1.5 ] ; :t \"\"\"u\nv\"\"\"@en ; :n 7.\n_:b1 :s "
             "\"7\"."),
      R"(_:anon:1{"x:n":1.5} _:b1{"x:s":"7"} x:a{"x:n":7,"x:t@en":"u\nv"} x:b x:a-x:p->_:anon:1 x:a-x:p->x:b)");
  EXPECT_EQ(loaded("@prefix : <> .\n<> :p <> ."), "<> <>-p-><>");
  EXPECT_EQ(loaded("BASE <http://e/d/>\n<a> <p> <../b> ."),
            "http://e/b http://e/d/a http://e/d/a-http://e/d/p->http://e/b");
}

TEST(Turtle, NtriplesStayThatUnderAnyName) {
  const TempDirectory directory;
  const auto load_ttl = [&](const std::string& text) {
    write_file(directory / "g.ttl", text);
    const loaders::Source source = open_source(loaders::Role::automatic, directory / "g.ttl", "");
    return Load().run({&source, 1});
  };
  // The start of this file, which shows its format, ends inside a line.
  EXPECT_TRUE(load_ttl("@base <http://e/> .\n" + repeated("<a> <p> <bc> .\n", 9000))
                  .starts_with("a bc a-p->bc"));
  EXPECT_EQ(load_ttl("<x:a|b> <x:p> <x:c> ."), "x:a|b x:c x:a|b-x:p->x:c");
  EXPECT_EQ(load_ttl("<x:a> <x:n> 1 ."), R"(x:a{"x:n":1})");
  EXPECT_TRUE(refused({{"<x:a> <x:n> 1 ."}}, "--format turtle"));
}

TEST(Turtle, ErrorsAndDepthStopTheLoad) {
  const std::string start = "@prefix : <x:> .\n";
  EXPECT_TRUE(refused({{start + ":a :p y:b ."}}, "input:2: \"y:b\" has no declared prefix"));
  EXPECT_TRUE(refused({{start + ":a :p :b"}}, "bad Turtle"));
  EXPECT_TRUE(refused({{start + ":a :p [ :q ] .\n:a :p :b ."}}, "bad Turtle"));
  EXPECT_TRUE(refused({{start + "_:B1 :p _:b1 ."}}, "rename one kind"));
  EXPECT_TRUE(refused({{start + ":" + repeated("a", 20'000) + " :p 1, 2 ."}}, "longer than",
                      {.skips_bad_rows = true}));
  for (const char* open : {"[ :p ", "( ", "( [ :p "}) {
    EXPECT_TRUE(refused({{start + ":a :p " + repeated(open, 100'000)}}, "nest more than 64"));
    EXPECT_TRUE(refused({{start + repeated(open, 100'000)}}, "nest more than 64"));
  }
  EXPECT_NO_THROW(loaded(start + repeated(":a :p ( [ :p ( 1 ) ] () [] ), [ :p [] ] .\n", 99)));
}

}  // namespace
}  // namespace zipgraph::test
