#include "tests/loaders/expect.h"

namespace zipgraph::test {
namespace {

TEST(Detection, FamiliarHeadingsAreEnds) {
  for (const std::string header :
       {"follower,followee", "node_id_start,node_id_end", "x_id,y_id", "Source ID;Target ID",
        "gene1,gene2", "id_1,id_2", "user1_id,user2_id", "u,v"}) {
    const char* row = header.find(';') != std::string::npos ? "\na;b" : "\na,b";
    EXPECT_EQ(loaded(header + row), "a b a-edge->b") << header;
  }
  EXPECT_EQ(loaded("n,followee,follower\n1,b,a"), R"(a b a-edge->b{"n":1})");
  EXPECT_EQ(loaded("head,relation,tail\na,r,b"), "a b a-r->b");
  EXPECT_EQ(loaded("id\tsubject\tpredicate\tobject\ne\ta\tr\tb"), R"(a b a-r->b{"id":"e"})");
  EXPECT_EQ(loaded("protein1 protein2 score\np1 p2 490"), R"(p1 p2 p1-edge->p2{"score":490})");
}

TEST(Detection, NodesWithSuchHeadingsStayNodes) {
  EXPECT_EQ(loaded("id,sender,recipient\nm,a,b"), R"(m{"recipient":"b","sender":"a"})");
  EXPECT_EQ(loaded("name,phone1,phone2\nm,a,b"), R"(m{"phone1":"a","phone2":"b"})");
  EXPECT_EQ(loaded("name,start,end,x,y\nm,1,2,3,4"), R"(m{"end":2,"start":1,"x":3,"y":4})");
  EXPECT_EQ(loaded("q1,q2,q3\nm,1,2"), R"(m{"q2":1,"q3":2})");
  EXPECT_EQ(Load().run({nodes("parent,child\na,b")}), R"(a{"child":"b"})");
}

TEST(Detection, NumberedIdsAreNoHeader) {
  EXPECT_EQ(loaded("node1 node2\nnode2 node3"),
            "node1 node2 node3 node1-edge->node2 node2-edge->node3");
  EXPECT_TRUE(refused({{"n1,n2\nn2,n3"}}, "looks like data"));
}

TEST(Detection, NodesNamedUAndVAreNoHeader) {
  EXPECT_EQ(loaded("u v\nv w"), "u v w u-edge->v v-edge->w");
  EXPECT_EQ(Load().with("columns", "source,target").run({{"u,v\nv,w"}}),
            "u v w u-edge->v v-edge->w");
}

TEST(Detection, ThreeColumnsAreNotAlwaysGmark) {
  EXPECT_TRUE(refused({{"fan idol score\na b 1\nb c 2"}}, "looks like a header"));
  EXPECT_TRUE(refused({{"a b knows\nb c likes"}}, "--columns"));
  EXPECT_TRUE(refused({{"1 2 0.5\n3 4 NA"}}, "--columns"));
  EXPECT_EQ(loaded("a knows b\nb likes c"), "a b c a-knows->b b-likes->c");
}

TEST(Detection, GephiCaptionsAreProperties) {
  std::string text = "Id,Label\n";
  for (int i = 0; i < 20; ++i) text += fmt::format("{0},Name {0}\n", i);
  Load load;
  EXPECT_TRUE(load.run({{text}}).starts_with(R"(0{"Label":"Name 0"})"));
  EXPECT_TRUE(load.noted("--label-column"));
  EXPECT_TRUE(Load().with("label-column", "label").run({{text}}).starts_with("0:Name 0 "));
}

TEST(Detection, IdsAreKeptWhenNamedOrAskedFor) {
  EXPECT_EQ(loaded("n:ID(F)\n1"), R"(F:1{"n":1})");
  EXPECT_EQ(loaded("n:ID{id-type:string}\n1"), R"(1{"n":"1"})");
  EXPECT_EQ(loaded("n:ID\n03/04/2024"), R"(03/04/2024{"n":"03/04/2024"})");
  EXPECT_EQ(loaded("n:ID,n\n1,x"), R"(1{"n":"x"})");
  EXPECT_EQ(Load().with("keep-id").run({{"id\n07"}}), R"(07{"id":"07"})");
  EXPECT_TRUE(refused({{"n:ID{id-type:long}\nx"}}, "not an integer"));
}

TEST(Detection, GivenColumnsNeverLoadAHeaderOrHideEdges) {
  const auto given = [](const char* list) { return Load().with("columns", list); };
  EXPECT_EQ(given(":ID(F),y").run({{"id,year\n1,2"}}), R"(F:1{"y":2})");
  EXPECT_TRUE(refused({{"film,year\n1,2"}}, "--skip-lines 1", given("id,y")));
  EXPECT_EQ(given("id,y").with("skip-lines", "1").run({{"film,year\n1,2"}}), R"(1{"y":2})");
  EXPECT_EQ(given("id").run({{"1\n2"}, {"source,target\n1,2"}}), "1 2 1-edge->2");
  EXPECT_EQ(given("id").run({{"Ann Lee\nBo Ek"}}), "Ann Lee Bo Ek");
  EXPECT_TRUE(refused({{"1\n2"}, {"1 2\n2 1", "pairs"}}, "pairs:1: one column", given("id")));
  Load unsure = given("id,town");
  unsure.run({{"who,city\nann,oslo"}});
  EXPECT_TRUE(unsure.noted("is read as data; give --skip-lines 1"));
}

TEST(Detection, LookalikesAreNamed) {
  const std::pair<const char*, const char*> cases[] = {
      {"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1", "Git LFS"},
      {",a,b\na,0,1\nb,1,0", "adjacency matrix"},
      {"a,b,c\n0,1,0\n1,0,1\n0,1,0", "adjacency matrix"},
      {"0 1 0\n1 0 1\n0 1 0", "adjacency matrix"},
      {"0 1 0 0 0\n0 0 1 0 0\n0 0 0 1 0\n0 0 0 0 1\n1 0 0 0 0", "adjacency matrix"},
      {"# a\nb 1.5\nc 2\n# b\nc 1", "LGL"},
      {"/* g */ strict digraph \"a b\" {\na -> b\n}", "DOT"},
      {"PAR1\x15\4", "Parquet"},
  };
  for (const auto& [text, name] : cases) EXPECT_TRUE(refused({{text}}, name));
  EXPECT_NO_THROW(loaded("source,target,n\n0,1,0\n1,0,1\n0,1,0"));
  EXPECT_EQ(loaded("0 1\n1 0"), "0 1 0-edge->1 1-edge->0");
}

TEST(Detection, NothingLoadedIsAWarning) {
  for (const char* text : {"", "\n", "id,name\n", "[]", "<graphml/>"}) {
    Load load;
    EXPECT_EQ(load.run({{text}}), "");
    EXPECT_TRUE(load.noted("warning")) << text;
  }
}

TEST(Detection, WarningsOutlastOtherNotes) {
  std::vector<File> files;
  for (int i = 0; i < 250; ++i) files.push_back({"1 2", fmt::format("edges{}", i)});
  files.push_back({"id\n", "last"});
  files.push_back({"", "empty"});
  Load load;
  load.with("on-missing", "create").run(files);
  EXPECT_TRUE(load.noted("last: warning"));
  EXPECT_TRUE(load.noted("empty: warning"));
}

TEST(Advice, NamesTheCause) {
  EXPECT_TRUE(refused({{"fan,idol\na,b\na,c"}}, "--edges with --source-column"));
  EXPECT_TRUE(refused({{"id\n1"}, {"id\n1"}}, "its own id space"));
  const File shops = {":ID(Shop)\n1"};
  EXPECT_TRUE(refused({shops, {":START_ID(Shp),:END_ID(Shop)\n1,1"}}, "the id space \"Shp\""));
  EXPECT_TRUE(refused({shops, {"source,target\n1,1"}}, "name no id space"));
  EXPECT_TRUE(refused({{"id\n1"}, {"source,target\n1,\\N"}}, "marks a missing value"));
}

TEST(Advice, AnIdOfTwoTypesIsAWarning) {
  const std::string start = "x_type,x_id,y_type,y_id,relation\ngene,1,drug,2,r\n";
  Load consistent;
  consistent.run({{start + "drug,2,gene,1,r"}});
  EXPECT_FALSE(consistent.noted("warning"));
  Load joined;
  joined.run({{start + "drug,1,drug,2,r"}});
  EXPECT_TRUE(joined.noted("give the id \"1\" two types"));
  Load apart;
  apart.options.headings = {{"relation", ":TYPE"},
                            {"x_type", ":START_ID"},
                            {"x_id", ":START_ID"},
                            {"y_type", ":END_ID"},
                            {"y_id", ":END_ID"}};
  EXPECT_EQ(apart.run({{start + "drug,1,drug,2,r"}}),
            "drug1 drug2 gene1 drug1-r->drug2 gene1-r->drug2");
}

TEST(Advice, OverlappingIdsAreNeverSilent) {
  const File ratings = {"user,film\n1,2\n2,3"};
  Load joined;
  joined.with("source-column", "user").with("target-column", "film");
  Load apart = joined;
  joined.run({ratings});
  EXPECT_TRUE(joined.noted("both hold the id \"2\""));
  EXPECT_EQ(apart.with("source-space", "U").with("target-space", "F").run({ratings}),
            "F:2 F:3 U:1 U:2 U:1-edge->F:2 U:2-edge->F:3");
  Load merged;
  merged.with("on-duplicate", "merge").run({{"id,name\n1,a"}, {"id,title\n1,b"}});
  EXPECT_TRUE(merged.noted("taken for one node"));
}

}  // namespace
}  // namespace zipgraph::test
