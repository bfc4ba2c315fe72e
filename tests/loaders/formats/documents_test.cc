#include "tests/loaders/expect.h"

namespace zipgraph::test {
namespace {

TEST(JsonLines, EdgesMayComeBeforeTheirNodes) {
  const std::string text = R"({"source":"a","type":"t","target":7,"time":3,"properties":{"w":1.0}}
{"id":"a","labels":["B","A"],"properties":{"d":{"$date":"2024-02-29"},"gone":null}}

{"id":7,"name":"flat"})";
  for (const size_t size : {8, 1000}) {
    EXPECT_EQ(Load{.partition_bytes = size}.run({{text}}),
              R"(7{"name":"flat"} a:A:B{"d":{"$date":"2024-02-29"}} a-t@3->7{"w":1.0})");
  }
  EXPECT_EQ(loaded(R"({"source":"a","target":"b"})"), "a b a-edge->b");
  EXPECT_TRUE(
      refused({{text + "\n" + R"({"source":"a","target":"z"})"}}, "input:5: the target \"z\""));
}

TEST(JsonLines, ApocKeepsMapsAndItsOwnIds) {
  Load load;
  EXPECT_EQ(
      load.run({{R"({"type":"node","id":"0","properties":{"p":{"x":1},"n":99999999999999999999}}
{"id":"0","type":"relationship","label":"K","properties":{"id":4},"start":{"id":0},"end":{"id":0}})"}}),
      R"(0{"n":"99999999999999999999","p":"{\"x\":1}"} 0-K->0{"_id":"0","id":4})");
  EXPECT_TRUE(load.noted("kept as text"));
}

TEST(JsonLines, BadLinesAreNamed) {
  EXPECT_TRUE(refused({{"{\"id\":1}\n{\"id\":2,}"}}, "input:2: invalid JSON"));
  EXPECT_TRUE(refused({{"{\n\"id\":1}"}}, "jq -c"));
  EXPECT_TRUE(refused({{R"({"source":1,"target":1,"time":1.5})"}}, "must be an integer"));
  EXPECT_TRUE(refused({{"{\"id\":" + std::string(1000, '[') + "}"}}, "nests more than 64"));
}

TEST(Graphml, KeysDefaultsAndDirections) {
  const std::string text = R"(<?xml version="1.0" encoding="ISO-8859-1"?>
<graphml><key id="c" for="node" attr.name="colour"><default>r)"
                           "\xF6"
                           R"(d</default></key>
<key id="w" for="edge" attr.name="weight" attr.type="double"/><key id="labelV" for="node"/>
<graph edgedefault="undirected"><edge id="e" source="a" target="b"><data key="w"> 1 </data></edge>
<edge source="a" target="b" directed="true"><data key="labelE">t</data></edge>
<node id="a"><data key="labelV">A::B</data><data key="u">&lt;1<![CDATA[&]]></data></node>
<node id="b"><data key="c"></data></node></graph></graphml>)";
  Load load;
  EXPECT_EQ(load.with("mirror", "undirected").run({{text}}),
            R"(a:A:B{"colour":"röd","u":"<1&"} b{"colour":""} a-edge->b{"id":"e","weight":1.0} )"
            R"(a-t->b b-edge->a{"id":"e","weight":1.0})");
  EXPECT_TRUE(load.noted("\"u\" is not declared"));
}

TEST(Graphml, EntitiesAndDepthAreRefused) {
  EXPECT_TRUE(refused({{"<!DOCTYPE g [<!ENTITY a \"aa\">]><graphml>&a;</graphml>"}}, "DOCTYPE"));
  EXPECT_TRUE(refused({{"<!DOCTYPE g SYSTEM \"missing.dtd\"><graphml/>"}}, "DOCTYPE"));
  EXPECT_TRUE(refused({{"<graphml>\n<graph>&a;"}}, "input:2: bad XML at column 8"));
  std::string deep = "<graphml>";
  for (int i = 0; i < 100; ++i) deep += "<a>";
  EXPECT_TRUE(refused({{deep}}, "nest more than 64"));
  EXPECT_TRUE(refused({{"<graphml><graph><hyperedge/></graph></graphml>"}}, "<hyperedge>"));
  EXPECT_TRUE(refused({{"<graphml><graph><node id=\"a\"/>"}}, "bad XML"));
}

TEST(NTriples, LiteralsBecomeProperties) {
  const std::string xsd = "^^<http://www.w3.org/2001/XMLSchema#";
  Load load = {.partition_bytes = 16};
  EXPECT_EQ(load.run({{"# c\n<a> <name> \"A\\n\\u00e9\\U0001F332\" .\n<a> <p> _:b.\n"
                       "_:b <n> \"5\"" +
                       xsd +
                       "integer> . # c\n<a> <name> \"B\" .\n"
                       "_:b <big> \"99999999999999999999\"" +
                       xsd +
                       "integer> .\n"
                       "<a> <name> \"C\"@EN .\n"}}),
            R"(_:b{"big":"99999999999999999999","n":5} a{"name":["A\né🌲","B"],"name@en":"C"} )"
            "a-p->_:b");
  EXPECT_TRUE(load.noted("kept as text"));
  EXPECT_EQ(loaded("@base <x:/g/>\n<o1> <p0> <x:/g/o2>.\n"), "o1 o2 o1-p0->o2");
  EXPECT_EQ(Load().run({{"_:a <p> <o> ."}, {"_:a <p> <o> ."}}),
            "_:a _:file2:a o _:a-p->o _:file2:a-p->o");
  EXPECT_TRUE(refused({{"<a> <p> <b> .\n<a> <p> <b> <g> ."}}, "input:2: expected a full stop"));
  EXPECT_TRUE(refused({{"<a> <p> \"\\uD800\" ."}}, "expected a character"));
}

TEST(MatrixMarket, EntriesBecomeEdges) {
  const std::string banner = "%%MatrixMarket matrix coordinate ";
  EXPECT_EQ(loaded(banner + "real general\n%c\n3 3 1\n2 1 -.5\n"),
            R"(1 2 3 2-edge->1{"weight":-0.5})");
  EXPECT_EQ(
      Load().with("mirror", "undirected").run({{banner + "pattern symmetric\n2 2 2\n2 1\n1 1"}}),
      "1 2 1-edge->1 1-edge->2 2-edge->1");
  EXPECT_EQ(loaded(banner + "integer skew-symmetric\n2 2 1\n2 1 3"),
            R"(1 2 1-edge->2{"weight":-3} 2-edge->1{"weight":3})");
  EXPECT_EQ(loaded(banner + "pattern general\n1 2 1\n1 2"),
            "column:1 column:2 row:1 row:1-edge->column:2");
  EXPECT_EQ(loaded(banner + "pattern general\n9999999999 9999999999 1\n1 1"), "1 1-edge->1");
  EXPECT_TRUE(
      refused({{banner + "pattern general\n2 2 2\n1 1\n"}}, "2 entries are announced, but 1"));
  EXPECT_TRUE(refused({{banner + "pattern general\n2 2 1\n1 3\n"}}, "input:3: the index 3"));
}

TEST(Assoc, TheAttributeKeepsItsSpaces) {
  EXPECT_EQ(loaded("1 2 0 50  a \"b \n2 1 3 7\n"), R"(1 2 1-0@50->2{"data":" a \"b "} 2-3@7->1)");
  EXPECT_TRUE(refused({{"1 2 0 50 a\n1 2 0 x a"}}, "input:2:"));
}

}  // namespace
}  // namespace zipgraph::test
