#include <cerrno>
#include <thread>

#include "tests/engine/memory_database.h"

namespace zipgraph {
namespace {

using test::context;
using test::fails_with;
using Transactions = test::MemoryDatabase;

void increment(Transaction& transaction) {
  Node node =
      transaction.node(context(), "counter").value_or(Node{"counter", {}, {{"n", int64_t{0}}}});
  node.properties["n"] = node.properties.at("n").as<int64_t>() + 1;
  transaction.put_node(node);
}

TEST_F(Transactions, ReadOneSnapshotAndTheirOwnWrites) {
  OpenTransaction transaction = begin(put({"own"}));
  write(put({"later"}));
  database_->compact();
  std::jthread([&] {
    transaction.run([](Transaction& own) {
      EXPECT_TRUE(own.node(context(), "own"));
      EXPECT_FALSE(own.node(context(), "later"));
    });
  }).join();
  EXPECT_FALSE(contents().nodes.contains("own"));
}

TEST_F(Transactions, LoseNoUpdate) {
  OpenTransaction first = begin(increment);
  OpenTransaction second = begin(increment);
  EXPECT_EQ(commit(first), "ok");
  database_->compact();
  EXPECT_EQ(commit(second), kTransactionConflict);
  EXPECT_TRUE(fails_with(ErrorCode::invalid_request, "has ended", [&] { second.commit(); }));

  std::vector<std::jthread> threads;
  for (int thread = 0; thread < 8; ++thread) {
    threads.emplace_back([&] {
      for (int i = 0; i < 50; ++i) database_->transact(increment);
    });
  }
  threads.clear();
  EXPECT_EQ(contents().nodes.at("counter").properties.at("n"), Value(int64_t{401}));
}

TEST_F(Transactions, AllowNoWriteSkew) {
  const Properties on_call = {{"on_call", true}};
  for (const char* id : {"a", "b"}) write(put({id, {}, on_call}));
  const auto leave = [&](const char* id) {
    return begin([&](Transaction& own) {
      if (own.seek_nodes(context(), {"", on_call}).size() == 2) own.put_node({id});
    });
  };
  OpenTransaction first = leave("a");
  OpenTransaction second = leave("b");
  EXPECT_EQ(commit(first), "ok");
  EXPECT_EQ(commit(second), kTransactionConflict);
}

TEST_F(Transactions, AllowNoPhantom) {
  const auto sign_up = [&](const std::string& mail) {
    return begin([&](Transaction& own) {
      const Seek seek{"User", {{"mail", mail}}};
      if (own.seek_nodes(context(), seek).empty())
        own.generate_node({"", {"User"}, seek.properties});
    });
  };
  OpenTransaction first = sign_up("ada");
  OpenTransaction same = sign_up("ada");
  OpenTransaction other = sign_up("bo");
  EXPECT_EQ(commit(first), "ok");
  database_->flush();
  EXPECT_EQ(commit(same), kTransactionConflict);
  EXPECT_EQ(commit(other), "ok");
}

TEST_F(Transactions, ThatOnlyReadNeverConflict) {
  OpenTransaction reader = begin([](Transaction& own) { own.snapshot(); });
  OpenTransaction writer =
      begin([](Transaction& own) { own.put_node({own.snapshot().locate("a") ? "b" : "c"}); });
  write(put({"a"}));
  EXPECT_EQ(commit(reader), "ok");
  EXPECT_EQ(commit(writer), kTransactionConflict);
}

TEST_F(Transactions, DoNotConflictAtAHubOrOverDifferentNodes) {
  write(put({"hub", {"A"}}));
  std::vector<OpenTransaction> open;
  for (int i = 0; i < 16; ++i) {
    open.push_back(begin([&](Transaction& own) {
      ASSERT_TRUE(own.node(context(), "hub"));
      own.create_edge({"hub", "t", std::to_string(i)});
    }));
    open.push_back(begin(put({"n" + std::to_string(i), {"A"}})));
    open.push_back(
        begin([](Transaction& own) { own.create_edge({"hub", "t", own.generate_node({})}); }));
  }
  for (OpenTransaction& transaction : open) EXPECT_EQ(commit(transaction), "ok");
  EXPECT_EQ(contents().edges.size(), 32U);
}

TEST_F(Transactions, UndoAFailedStatementAlone) {
  OpenTransaction transaction = begin(put({"a"}));
  EXPECT_TRUE(fails_with(ErrorCode::invalid_request, "is empty", [&] {
    transaction.run([](Transaction& own) {
      own.delete_node("a");
      own.put_node({});
    });
  }));
  transaction.run(put({"b"}));
  transaction.commit();
  begin(put({"dropped"}));
  EXPECT_EQ(contents(), (test::Contents{{{"a", {"a"}}, {"b", {"b"}}}}));
}

TEST_F(Transactions, AreBoundedInNumber) {
  reopen({.max_open_transactions = 1});
  OpenTransaction only = database_->begin();
  EXPECT_TRUE(fails_with(ErrorCode::unavailable, "open already", [&] { database_->begin(); }));
  only.rollback();
  EXPECT_EQ(outcome_of([&] { database_->transact(put({"a"})); }), "ok");
}

TEST_F(Transactions, AreBoundedInAge) {
  reopen({.max_open_transactions = 1, .max_transaction_age = std::chrono::milliseconds(1)});
  const std::weak_ptr<const Snapshot> read = database_->snapshot();
  OpenTransaction idle = database_->begin();
  write(put({"a"}));
  std::this_thread::sleep_for(std::chrono::milliseconds(2));
  EXPECT_TRUE(fails_with(ErrorCode::timeout, "more than 1 ms", [&] { idle.run(put({"b"})); }));
  EXPECT_EQ(outcome_of([&] { database_->begin(); }), "ok") << "it has given up its place";
  write(put({"c"}));
  write(put({"d"}));
  EXPECT_TRUE(read.expired());
  EXPECT_EQ(commit(idle), kTransactionLimit);
}

TEST_F(Transactions, AreBoundedInMemory) {
  reopen({.transaction_memory_bytes = 100'000});
  const auto large = [](const char* id, size_t bytes) {
    return put({id, {}, {{"v", std::string(bytes, 'x')}}});
  };
  OpenTransaction first = begin(large("a", 30'000));
  EXPECT_TRUE(
      fails_with(ErrorCode::resource_limit, "100000", [&] { first.run(large("b", 30'000)); }));
  EXPECT_TRUE(fails_with(ErrorCode::unavailable, "together", [&] { begin(large("c", 30'000)); }));
  EXPECT_TRUE(fails_with(ErrorCode::resource_limit, "100000", [&] {
    first.run([](Transaction& own) {
      for (int i = 0; i < 1000; ++i) own.node(context(), std::to_string(i));
    });
  }));
  EXPECT_EQ(commit(first), "ok");
  for (int i = 0; i < 200; ++i) database_->transact(large("c", 30'000));
  EXPECT_EQ(contents().nodes.size(), 2U);
}

TEST_F(Transactions, ConflictIfTooMuchWasWrittenToCheck) {
  reopen({.commit_history_bytes = 1000});
  OpenTransaction slow = begin(put({"a"}));
  for (const char* id : {"b", "c", "d"}) write(put({id, {}, {{"v", std::string(2000, 'x')}}}));
  EXPECT_TRUE(fails_with(ErrorCode::conflict, "more than 1000 bytes", [&] { slow.commit(); }));
}

TEST_F(Transactions, OfAReadOnlyDatabaseReadButDoNotCommitWrites) {
  write(put({"a"}));
  Database reader("db", OpenMode::read_only, {.file_system = &files_});
  reader.transact([](Transaction& own) { EXPECT_TRUE(own.node(context(), "a")); });
  EXPECT_TRUE(
      fails_with(ErrorCode::forbidden, "reading only", [&] { reader.transact(put({"b"})); }));
}

TEST_F(Transactions, AreNotCheckedAgainstABatchThatWasNeverLogged) {
  OpenTransaction transaction = begin(increment);
  files_.fail_operations(0, 1, ENOSPC);
  EXPECT_TRUE(fails_with(ErrorCode::storage_full, "log", [&] { write(increment); }));
  EXPECT_EQ(commit(transaction), "ok");
}

}  // namespace
}  // namespace zipgraph
