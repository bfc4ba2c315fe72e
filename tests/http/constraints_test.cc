#include "tests/http/local_server.h"

namespace zipgraph::test {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

class Constraints : public LocalServer {
 protected:
  Constraints() {
    Budget unlimited;
    database_.write([&](Transaction& transaction) {
      using enum Constraint::Kind;
      transaction.put_node({"ada", {"User"}, {{"mail", std::string("a@x")}}});
      transaction.create_constraint({device(), unlimited},
                                    {"mails", unique, false, "User", {"mail"}});
      transaction.create_constraint({device(), unlimited},
                                    {"prices", not_null, true, "buys", {"price"}});
    });
  }

  static auto breaks(const std::string& name) {
    return ::testing::AllOf(is_error(409, name), HasSubstr(R"("detail":"constraint_violated")"));
  }
};

TEST_F(Constraints, BindTheRoutes) {
  const std::string twin = R"({"labels": ["User"], "properties": {"mail": "a@x"}})";
  EXPECT_THAT(post("nodes", twin), breaks("mails"));
  EXPECT_THAT(call("PUT", "/v1/nodes/bo", twin).text(), breaks("mails"));
  EXPECT_EQ(call("PUT", "/v1/nodes/ada", twin).status, 200);
  EXPECT_EQ(call("PUT", "/v1/nodes/bo", R"({"properties": {"mail": "a@x"}})").status, 201);
  EXPECT_THAT(call("PATCH", "/v1/nodes/bo", R"({"labels": ["User"]})").text(), breaks("mails"));
  EXPECT_THAT(post("edges", R"({"source": "ada", "type": "buys", "target": "new"})"),
              breaks("prices"));
  EXPECT_EQ(node_count(), R"(200 {"count":2})");
}

TEST_F(Constraints, StopAnImportBeforeItWrites) {
  std::string rows = "id,mail\n";
  for (int i = 0; i < 3000; ++i) rows += fmt::format("{0},{0}@x\n", i);
  const std::string users = "import?format=csv&of=nodes&label=User";
  EXPECT_THAT(post(users, rows + "last,7@x"), breaks(R"(the node \"7\" and the node \"last\")"));
  EXPECT_THAT(post(users + "&dry_run=true", rows + "last,a@x"), breaks(R"(the node \"ada\")"));
  EXPECT_THAT(post("import?format=csv&type=buys", "source,target,price\na,b,1\nb,c,"),
              breaks("prices"));
  EXPECT_EQ(node_count(), R"(200 {"count":1})");

  EXPECT_THAT(post(users + "&on_duplicate=merge", rows + "ada,new@x\nbo,a@x"), StartsWith("200"));
}

}  // namespace
}  // namespace zipgraph::test
