#include "tests/engine/memory_database.h"

namespace zipgraph {
namespace {

using test::fails_with;
using Constraints = test::MemoryDatabase;
using enum Constraint::Kind;

const Constraint kUniqueName{"names", unique, false, "User", {"name"}};

Node user(const std::string& id, const Value& name) { return {id, {"User"}, {{"name", name}}}; }

TEST_F(Constraints, AreCheckedAgainstExistingData) {
  write(put(user("a", int64_t{1})));
  database_->flush();
  write(put(user("b", 1.0)));
  EXPECT_TRUE(fails_with(
      ErrorCode::conflict,
      R"(the constraint "names" on "User" does not hold: the node "a" and the node "b" both have "name" = )",
      [&] { write(create(kUniqueName)); }));
  write(add({"a", "knows", "b"}));
  EXPECT_TRUE(fails_with(ErrorCode::conflict, R"(an edge from "a" to "b" has no "time")",
                         [&] { write(create({"timed", not_null, true, "knows", {"time"}})); }));
  EXPECT_TRUE(contents().constraints.empty());
}

TEST_F(Constraints, MustBeWellFormedAndNew) {
  write(create(kUniqueName));
  const auto refuses = [&](ErrorCode code, const char* part, const Constraint& constraint) {
    return fails_with(code, part, [&] { write(create(constraint)); });
  };
  EXPECT_TRUE(refuses(ErrorCode::invalid_request, "needs a name", {"", unique, false, "A", {"k"}}));
  EXPECT_TRUE(refuses(ErrorCode::invalid_request, "is empty", {"c", unique, false, "", {"k"}}));
  EXPECT_TRUE(refuses(ErrorCode::invalid_request, "1 to 32 keys", {"c", unique, false, "A"}));
  EXPECT_TRUE(refuses(ErrorCode::invalid_request, "twice", {"c", unique, false, "A", {"k", "k"}}));
  EXPECT_TRUE(refuses(ErrorCode::conflict, "named", {"names", unique, false, "A", {"k"}}));
  EXPECT_TRUE(refuses(ErrorCode::conflict, "same rule", {"c", unique, false, "User", {"name"}}));
}

TEST_F(Constraints, MayBeBrokenInsideABatch) {
  write(create(kUniqueName));
  write(put(user("a", true)));
  write(put(user("b", false)));
  EXPECT_EQ(outcome_of([&] { write(put(user("a", false))); }), kConstraintViolated);
  write([](Transaction& transaction) {
    transaction.put_node(user("a", false));
    transaction.put_node(user("b", true));
  });
  EXPECT_EQ(contents().nodes.at("a"), user("a", false));
}

TEST_F(Constraints, OfUniquenessFailAStatementAndTheOthersACommit) {
  write(create(kUniqueName));
  write(create({"named", not_null, false, "User", {"name"}}));
  OpenTransaction transaction = begin(put(user("a", true)));
  EXPECT_EQ(outcome_of([&] { transaction.run(put(user("b", true))); }), kConstraintViolated);
  transaction.run(put({"b", {"User"}}));
  EXPECT_EQ(commit(transaction), kConstraintViolated);
  EXPECT_TRUE(contents().nodes.empty());
}

TEST_F(Constraints, CanBeCreatedWhileOthersWrite) {
  OpenTransaction creating = begin(create(kUniqueName));
  write(put(user("a", true)));
  EXPECT_EQ(commit(creating), "ok");

  creating = begin(create({"aged", not_null, false, "User", {"id"}}));
  write([](Transaction& transaction) { transaction.generate_node(user("", false)); });
  EXPECT_EQ(commit(creating), kConstraintViolated) << "a generated id implies no property";
}

}  // namespace
}  // namespace zipgraph
