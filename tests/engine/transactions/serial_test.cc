#include <thread>

#include "tests/engine/serial_model.h"
#include "tests/engine/simulated_file_system.h"

// Checks histories of transactions against the serial model.
namespace zipgraph {
namespace {

using test::Contents;
using test::Random;
using test::SerialTransaction;
using test::Step;
using Kind = Step::Kind;

struct Statement {
  std::vector<Step> steps;
  bool gives_up = false;  // It throws after its last step.
};

// What a transaction has done and seen.
struct Record {
  uint64_t sequence = 0;  // That of its snapshot.
  std::vector<Statement> statements;
  std::vector<std::string> results;
  bool has_written = false;
  std::string outcome;  // Empty if it committed, and else the error's detail.
};

// A change of the constraints is a transaction of its own.
std::vector<Statement> random_statements(Random& random, uint64_t ids) {
  if (random.one_in(8)) {
    const Kind last = random.one_in(3) ? Kind::drop_constraint : Kind::create_constraint;
    return {{{test::random_step(random, Kind::create_constraint, last, ids)}}};
  }
  std::vector<Statement> statements(1 + random.below(2));
  for (Statement& statement : statements) {
    statement.gives_up = random.one_in(8);
    for (uint64_t left = 1 + random.below(2); left != 0; --left) {
      const Kind first = random.one_in(2) ? Kind::read_node : Kind::put_node;
      statement.steps.push_back(test::random_step(random, first, Kind::delete_edges, ids));
    }
  }
  return statements;
}

std::string detail_of(const std::exception_ptr& failure) try {
  if (failure) std::rethrow_exception(failure);
  return "";
} catch (const Error& error) {
  return error.detail().empty() ? error.what() : std::string(error.detail());
}

std::vector<std::string> replay(const Record& record, SerialTransaction& model) {
  std::vector<std::string> results;
  for (const Statement& statement : record.statements) {
    const Contents before = model.contents;
    for (const Step& step : statement.steps) results.push_back(model.run(step));
    if (!statement.gives_up && model.holds(Constraint::Kind::unique)) continue;
    results.emplace_back(statement.gives_up ? "gave up" : kConstraintViolated);
    model.contents = before;
  }
  return results;
}

// A database, and the records of its transactions in the order in which they ended.
class History {
 public:
  History(Random& random, uint64_t ids, bool in_background) {
    options_.file_system = &files_;
    options_.automatic_compaction = in_background;
    if (in_background) options_.log_store_bytes = 4000;
    SerialTransaction loaded({});
    for (uint64_t left = random.below(40); left != 0; --left) {
      loaded.run(test::random_step(random, Kind::put_node, Kind::add_edge, ids));
    }
    loaded.contents.graph().load("db", options_);
    database.emplace("db", OpenMode::read_write, options_);
    first_sequence_ = database->snapshot()->sequence();
    first_ = test::contents_of(*database->snapshot());
  }

  // This is called on the commit thread for those that write, so they come in the order of commits.
  void add(Record record) {
    const MutexLock lock(mutex_);
    records_.push_back(std::move(record));
  }

  // Each transaction must have seen just its snapshot. One that has written must also have seen
  // what it would have if it had run alone at its commit.
  void check(std::map<std::string, int>& outcomes) {
    const MutexLock lock(mutex_);
    std::vector<Contents> states = {first_};
    for (const Record& record : records_) {
      ++outcomes[record.outcome];
      ASSERT_TRUE(record.has_written || record.outcome.empty());
      if (!record.has_written || record.outcome == kTransactionConflict) continue;
      SerialTransaction model(states.back());
      const std::vector<std::string> results = replay(record, model);
      if (record.outcome == kConstraintViolated) {
        ASSERT_TRUE(!model.holds() || results == std::vector<std::string>{"refused"});
        continue;
      }
      ASSERT_EQ(record.outcome, "");
      ASSERT_EQ(record.results, results);
      ASSERT_TRUE(model.holds());
      states.push_back(model.contents);
    }
    for (const Record& record : records_) {
      SerialTransaction model(states.at(record.sequence - first_sequence_));
      ASSERT_EQ(record.results, replay(record, model));
    }
    ASSERT_EQ(test::contents_of(*database->snapshot()), states.back());
    database.reset();
    ASSERT_EQ(test::contents_of(*Database("db", OpenMode::read_only, options_).snapshot()),
              states.back());
  }

 private:
  test::SimulatedFileSystem files_;
  EngineOptions options_ = test::tiny_sections();
  uint64_t first_sequence_;
  Contents first_;
  Mutex mutex_;
  std::vector<Record> records_ ZG_GUARDED_BY(mutex_);

 public:
  std::optional<Database> database;
};

// Runs one random transaction, a statement at a time.
class Client {
 public:
  Client(History& history, Random& random, uint64_t ids)
      : history_(history),
        transaction_(history.database->begin()),
        record_{.statements = random_statements(random, ids)} {}

  // Returns false once it has ended the transaction.
  bool advance() {
    if (next_ == record_.statements.size()) {
      commit();
      return false;
    }
    const Statement& statement = record_.statements[next_++];
    try {
      transaction_.run([&](Transaction& own) {
        for (const Step& step : statement.steps) record_.results.push_back(step.run(own));
        if (statement.gives_up) fail(ErrorCode::invalid_request, "gave up");
      });
    } catch (const Error&) {
      record_.results.push_back(detail_of(std::current_exception()));
    }
    return true;
  }

 private:
  void commit() {
    transaction_.run([&](Transaction& own) {
      record_.sequence = own.snapshot_for({}).sequence();
      record_.has_written = !own.effects().empty();
    });
    const auto finish = [&](const std::exception_ptr& failure) {
      record_.outcome = detail_of(failure);
      history_.add(record_);
    };
    try {
      wait_until_done([&](const WriteCallback& done) {
        transaction_.submit([&, done](const std::exception_ptr& failure) {
          finish(failure);
          done(nullptr);
        });
      });
    } catch (const Error&) {
      finish(std::current_exception());
    }
  }

  History& history_;
  OpenTransaction transaction_;
  Record record_;
  size_t next_ = 0;
};

TEST(Serial, InterleavedTransactionsAcrossFlushesAndCompactions) {
  std::map<std::string, int> outcomes;
  test::check_property(150, [&](Random& random) {
    const uint64_t ids = 2 + random.below(5);
    History history(random, ids, /*in_background=*/false);
    std::array<std::optional<Client>, 4> clients;
    for (int turn = 0; turn < 250; ++turn) {
      if (random.one_in(50)) history.database->flush();
      if (random.one_in(100)) history.database->compact();
      std::optional<Client>& client = clients[random.below(clients.size())];
      if (!client) client.emplace(history, random, ids);
      if (!client->advance()) client.reset();
    }
    for (std::optional<Client>& client : clients) client.reset();
    history.check(outcomes);
  });
  EXPECT_EQ(outcomes.size(), 3U) << "some commit, some conflict, and some break a constraint";
}

TEST(Serial, TransactionsOnManyThreadsWhileSegmentsMerge) {
  std::map<std::string, int> outcomes;
  test::check_property(10, [&](Random& random) {
    const uint64_t ids = 2 + random.below(8);
    History history(random, ids, /*in_background=*/true);
    std::vector<std::jthread> threads;
    for (int thread = 0; thread < 4; ++thread) {
      threads.emplace_back([&, seed = random.bits()] {
        Random own(seed, 100);
        for (int i = 0; i < 60; ++i) {
          for (Client client(history, own, ids); client.advance();) std::this_thread::yield();
        }
      });
    }
    threads.clear();
    history.check(outcomes);
  });
  EXPECT_GT(outcomes[""], 0);
}

// Few ids make for many parallel edges, whose ordinals must outlast each way of storing them.
TEST(Serial, WritesAcrossFlushesCompactionsRestartsAndBackups) {
  test::check_property(60, [](Random& random) {
    const uint64_t ids = 1 + random.below(4);
    test::SimulatedFileSystem files;
    EngineOptions options = test::tiny_sections();
    options.file_system = &files;
    options.automatic_compaction = false;
    std::string path = "db";
    std::optional<Database> database(std::in_place, path, OpenMode::create_if_missing, options);
    Contents contents;
    for (int round = 0; round < 40; ++round) {
      SerialTransaction model(contents);
      const Kind last = random.one_in(4) ? Kind::drop_constraint : Kind::delete_edges;
      const WriteFunction write = [&](Transaction& transaction) {
        for (uint64_t left = random.below(12); left != 0; --left) {
          const Step step = test::random_step(random, Kind::read_node, last, ids);
          ASSERT_EQ(step.run(transaction), model.run(step));
        }
      };
      try {
        database->write(write);
        ASSERT_TRUE(model.holds());
        contents = model.contents;
      } catch (const Error& error) {
        ASSERT_EQ(error.detail(), kConstraintViolated) << error.what();
        ASSERT_FALSE(model.holds()) << error.what();
      }
      if (random.one_in(4)) database->flush();
      if (random.one_in(10)) database->compact();
      if (random.one_in(10)) {
        if (random.one_in(2)) database->backup(path += '+');
        database.emplace(path, OpenMode::read_write, options);
      }
      ASSERT_EQ(test::contents_of(*database->snapshot()), contents);
      test::expect_same_reads(*database->snapshot(), contents.graph(), random);
    }
  });
}

}  // namespace
}  // namespace zipgraph
