#include "tests/loaders/expect.h"

namespace zipgraph::test {
namespace {

using namespace std::string_literals;

TEST(Table, QuotingFollowsRfc4180) {
  EXPECT_EQ(loaded("id,t\n1,\"up\ndown\r\n\"\n2,x"), R"(1{"t":"up\ndown\r\n"} 2{"t":"x"})");
  EXPECT_EQ(loaded("id,t\n1,\"D:\\bin\\\"\n2,\"a\\\"\"b\"\n"),
            R"(1{"t":"D:\\bin\\"} 2{"t":"a\\\"b"})");
  EXPECT_EQ(loaded("id\tt\n1\t12\" pipe\n2\tx\n"), R"(1{"t":"12\" pipe"} 2{"t":"x"})");
  EXPECT_EQ(loaded("id,t\n1,\"\"\n2,\n3, x \n4,a\0b"s),
            R"(1{"t":""} 2 3{"t":" x "} 4{"t":"a\u0000b"})");
}

TEST(Table, OptionsNameOtherDialects) {
  EXPECT_EQ(Load().with("quote", "'").with("escape", "\\").run({{"id,t\n1,'a,\\'b\\c'"}}),
            R"(1{"t":"a,'b\\c"})");
  EXPECT_EQ(Load().with("quote", "none").run({{"id,t\n1,\"a"}}), R"(1{"t":"\"a"})");
  EXPECT_EQ(Load().with("delimiter", "^").with("comment", "!").run({{"!a\nid^t\n!\"\n1^x"}}),
            R"(1{"t":"x"})");
  EXPECT_EQ(Load().with("null", "NA").run({{"id,n,t\nNA,NA,\"NA\"\nb,2,NA"}}),
            R"(NA{"t":"NA"} b{"n":2})");
  EXPECT_EQ(Load().with("pad-rows").with("lowercase-keys").run({{"ID,A,B\n1,x\n2,y,z"}}),
            R"(1{"a":"x"} 2{"a":"y","b":"z"})");
}

TEST(Table, SavedFormsGiveTheSameGraph) {
  for (const char* text : {
           "id,t,n\n1,x,2\n",
           "\xEF\xBB\xBF\"id\",t,n\r\n1,x,2\r\n",
           "id,t,n\r1,x,2",
           "ID ,t , n\n1,x, 2\n",
           "id, t, n\n1, \"x\", 2\n",
           "id;t;n\n1;x;2\n;;\n",
           "sep=^\nid^t^n\n1^x^2\n",
           "id|t|n|\n1|x|2|\n",
           "\"id\",\"t\",\"n\"\n\"1\",\"x\",\"2\"\n\"\",\"\",\"\"\n",
           "Shops, in March\n\nid,t,n\n  \n1,x,2\n\n,,\n",
           "Report,,\nBy,me,\nid,t,n\n1,x,2\nid,t,n\n",
           "id t n\n1   x\t2 \n",
       }) {
    EXPECT_EQ(loaded(text), R"(1{"n":2,"t":"x"})") << text;
  }
}

TEST(Table, WhatIsSkippedOrGuessedIsNoted) {
  Load load;
  EXPECT_EQ(load.run({{"Shops\n\nname,,n\n a ,u,1\nTotal,,1\n"}}),
            R"(Total{"n":1} a{"column2":"u","n":1})");
  for (const char* part : {"header is on line 3", "taken as the id", "input:4: column 1",
                           "has no name", "input:5: this looks like a row of totals"}) {
    EXPECT_TRUE(load.noted(part)) << part;
  }
}

TEST(Table, PlainColumnsHaveRoles) {
  EXPECT_EQ(Load().run({edges("DST,Src,Timestamp,id,type\nb,a,-5,7,\n"),
                        nodes("type,Labels,id\nx,B; A,a\n,,b\n")}),
            R"(a:A:B{"type":"x"} b a-edge@-5->b{"id":7})");
  EXPECT_EQ(loaded("id\n0\n07\n7\n18446744073709551615\n"), "0 07 18446744073709551615 7");
  Load named;
  named.with("source-column", "user").with("target-column", "item").with("time-column", "at");
  EXPECT_EQ(named.run({{"user,item,at,time\nu,i,3,4"}}), R"(i u u-edge@3->i{"time":4})");
  EXPECT_TRUE(refused({nodes("id\n1")}, "no table has a column", Load().with("id-column", "key")));
}

TEST(Table, Neo4jHeaders) {
  EXPECT_EQ(Load().run({{":END_ID(Item)|:TYPE|:START_ID(Shop)|x:IGNORE\n1|sells|1|?"},
                        {"id:ID(Shop){label:Shop},v:string[],:LABEL\n1,1.10;07;a\\;b,Open"},
                        {":ID(Item),at:datetime{timezone:+02:00},dc:title,p:point{crs:WGS-84}\n"
                         "1,2024-01-01T02:00,t,{x:1}"}}),
            R"(Item:1{"at":{"$datetime":"2024-01-01T00:00:00Z"},"dc:title":"t","p":"{x:1}"} )"
            R"(Shop:1:Open:Shop{"id":1,"v":["1.10","07","a;b"]} Shop:1-sells->Item:1)");
  EXPECT_EQ(Load().run({{"a:ID,b:ID\nx,1"}, {":START_ID,:START_ID,:END_ID\nx,1,x1"}}),
            R"(x1{"a":"x","b":"1"} x1-edge->x1)");
}

TEST(Table, NeptuneAndGephiHeaders) {
  EXPECT_EQ(Load().run({{"~id,~from,~to,~label,w:Double\n9,a,a,knows, 1"},
                        {"~id,~label,type:String,a\\:b:Int(set)[],ok:Bool\na,P;Q, x ,1;2,TRUE"}}),
            R"(a:P:Q{"a:b":[1,2],"ok":true,"type":"x"} a-knows->a{"id":"9","w":1.0})");
  const std::string gephi = "Source,Target,Type,Kind,Weight\na,b,Undirected,k,2\nb,c,Directed,,1";
  EXPECT_EQ(Load().with("mirror", "undirected").run({{gephi}}),
            R"(a b c a-k->b{"Weight":2} b-edge->c{"Weight":1} b-k->a{"Weight":2})");
}

TEST(Table, EdgeListsNeedNoHeader) {
  EXPECT_EQ(loaded("# Directed \"graph\n# FromNodeId\tToNodeId\r\n1\t2\r\n2 1\r\n"),
            "1 2 1-edge->2 2-edge->1");
  EXPECT_EQ(loaded("1 2 1082040961\n"), "1 2 1-edge@1082040961->2");
  EXPECT_EQ(loaded("1,2,0.5\n"), R"(1 2 1-edge->2{"weight":0.5})");
  EXPECT_EQ(loaded("ann bo\nbo ann\n"), "ann bo ann-edge->bo bo-edge->ann");
  EXPECT_EQ(loaded("user_1 knows user_2\n"), "user_1 user_2 user_1-knows->user_2");
  EXPECT_EQ(Load().with("format", "gmark").run({{"1 0 2\n"}}), "1 2 1-0->2");
  EXPECT_EQ(Load().with("columns", "target,n:int,source").run({{"#\n1\t2\t3\n"}}),
            R"(1 3 3-edge->1{"n":2})");
}

TEST(Table, GmarkIsKnownByItsFewLabels) {
  std::string text;
  for (int i = 0; i < 100; ++i) text += fmt::format("{} {} {}\n", i, i % 2, 1000 + i);
  EXPECT_NE(loaded(text).find("99-1->1099"), std::string::npos);
}

TEST(Table, ErrorsNameFileLineColumnAndText) {
  const std::pair<std::string, const char*> cases[] = {
      {"id,t\nk1,red\n\"k\n2\",tan\r\n\rk1,blue\n", "nodes.csv:6: the id \"k1\" is a duplicate"},
      {"id,t\n1,x\n2,\"oak\n3,y\n", "nodes.csv:3: a quote is never closed"},
      {"id,t\n1,\"oak\n3,\"y\"\n", "nodes.csv:2: column 2 (\"t\")"},
      {"id,n:int\n1,2\n2,two\n", "nodes.csv:3: column 2 (\"n:int\"): \"two\" is not an integer"},
      {"id,b:boolean\n1,nope\n", "\"nope\" is not true or false"},
      {"id,t\n1,x\n2,y\n3,oak,elm\n", "nodes.csv:4: the row has 3 fields where 2"},
      {"id,t\n1,x\n2\n", "nodes.csv:3: the row has 1 field where 2"},
      {"id,t\n,x\n", "nodes.csv:2: column 1 (\"id\"): the id is missing"},
      {"id\n..\n", "nodes.csv:2: the id \"..\""},
      {"id,t,t\n", "nodes.csv:1: columns 2 and 3 are both named \"t\""},
      {"id,:WHAT\n", "is unknown"},
      {std::string(100, '\0'), "is not text"},
      {"1,Ann\n2,Bo\n", "--columns"},
      {"id" + std::string(loaders::kMaxColumns, ',') + "x\n", "100000 columns"},
  };
  for (const auto& [text, message] : cases) EXPECT_TRUE(refused({nodes(text)}, message));
  EXPECT_TRUE(refused({nodes("id\na\n"), edges("source,target\na,a\na,zz\n")},
                      "edges.csv:3: the target \"zz\" is not a node"));
  EXPECT_TRUE(refused({edges("user,item\nu,i\n")}, "--source-column"));
}

TEST(Table, PoliciesAreAppliedAndCounted) {
  const std::vector files = {nodes("id,label,x,y\na,A,1,1\na,B,2,\n"), edges("from,to\na,z\n")};
  Load skip;
  EXPECT_EQ(skip.with("on-duplicate", "skip").with("on-missing", "skip").run(files),
            R"(a:A{"x":1,"y":1})");
  EXPECT_EQ(skip.report.skipped_duplicates + skip.report.skipped_edges, 2U);
  Load merge;
  EXPECT_EQ(merge.with("on-duplicate", "merge").with("on-missing", "create").run(files),
            R"(a:A:B{"x":2,"y":1} z a-edge->z)");
  EXPECT_EQ(merge.report.merged_duplicates + merge.report.created_nodes, 2U);
}

TEST(Table, RejectsKeepTheirLinesAtEveryPartitionSize) {
  const std::string text = "T\r\n\r\nid,n:int\r\n1,x\r\n\"2\r\n\",2\r\n\r\n3\r\n4,4\r\n4,5\r\n";
  for (size_t size = 1; size <= text.size(); ++size) {
    Load load = {.partition_bytes = size, .skips_bad_rows = true};
    EXPECT_EQ(load.run({nodes(text)}), "2\r\n{\"n\":2} 4{\"n\":4}");
    std::string seen;
    for (const auto& problem : load.rejects) {
      seen += fmt::format("{}:{} ", problem.line, problem.text);
    }
    EXPECT_EQ(seen, "4:1,x 8:3 10:4,5 ") << size;
  }
}

}  // namespace
}  // namespace zipgraph::test
