// Measures seeks by value against reads by id, upserts by a unique key, and how often concurrent
// transactions conflict.
//
//   seek_benchmark NEW_DIRECTORY

#include <atomic>
#include <random>
#include <thread>

#include "base/error.h"
#include "engine/database.h"
#include "workloads/benchmarks/stopwatch.h"

namespace zipgraph {
namespace {

Budget unlimited;
const gpu::Context kCpu{gpu::cpu_device(), unlimited};

// Both keys are unique, and in no order.
Node user_at(uint64_t number) {
  const uint64_t scrambled = (number * 2'654'435'761) % (uint64_t{1} << 32);
  return {std::to_string(number),
          {"User"},
          {{"mail", fmt::format("user{}@example.org", scrambled)},
           {"account", static_cast<int64_t>(scrambled)}}};
}

// Returns the microseconds for each of many calls of `read` with a random user.
double microseconds_per_read(uint64_t users, const std::function<void(const Node&)>& read) {
  constexpr int kReads = 50'000;
  std::mt19937_64 random(1);
  std::vector<Node> wanted(kReads);
  for (Node& node : wanted) node = user_at(random() % users);
  return 1e6 / kReads * median_seconds(5, [&] { std::ranges::for_each(wanted, read); });
}

// A seek includes reading the node that it finds.
void measure_seeks(const Snapshot& snapshot, std::string_view state) {
  const uint64_t users = snapshot.node_count();
  const double by_id = microseconds_per_read(
      users, [&](const Node& node) { ZG_CHECK(read_node(kCpu, snapshot, node.id).has_value()); });
  fmt::print("{} {} nodes: by id {:.2f} us", users, state, by_id);
  for (const std::string key : {"account", "mail"}) {
    Seek seek{"User"};
    const auto find = [&](const Node& node) {
      seek.properties[key] = node.properties.at(key);
      ZG_CHECK(read_nodes(kCpu, snapshot, seek_nodes(kCpu, snapshot, seek)).size() == 1);
    };
    const double first = median_seconds(1, [&] { find(user_at(0)); });
    const double later = microseconds_per_read(users, find);
    fmt::print("; by {} {:.2f} us, {:.1f} times that (the first {:.0f} ms)", key, later,
               later / by_id, first * 1e3);
  }
  fmt::print("\n");
}

void measure_seeks(const std::string& path, uint64_t users, bool is_stored) {
  Database database(path, OpenMode::create_if_missing, {.automatic_compaction = false});
  database.write([&](Transaction& transaction) {
    for (uint64_t number = 0; number < users; ++number) transaction.put_node(user_at(number));
  });
  if (is_stored) database.compact();
  measure_seeks(*database.snapshot(), is_stored ? "stored" : "fresh");
}

// Every tenth upsert finds its node.
void measure_upserts(const std::string& path) {
  constexpr uint64_t kTenth = 100'000;
  constexpr uint64_t kBatch = 100;
  Database database(path, OpenMode::create_if_missing, {.sync = SyncMode::interval});
  database.write([](Transaction& transaction) {
    transaction.create_constraint(kCpu, {.name = "mails", .label = "User", .keys = {"mail"}});
  });
  const auto upsert = [](Transaction& transaction, uint64_t number) {
    Node user = user_at(number % 10 == 9 ? number / 20 * 10 : number);
    const std::vector<Node> found =
        transaction.seek_nodes(kCpu, {"User", {{"mail", user.properties.at("mail")}}});
    if (found.empty()) return static_cast<void>(transaction.generate_node(user));
    user.id = found[0].id;
    user.properties["seen"] = static_cast<int64_t>(number);
    transaction.put_node(user);
  };
  std::vector<double> seconds;
  fmt::print("Seconds for each tenth of a million upserts:");
  for (uint64_t next = 0; next < 10 * kTenth;) {
    seconds.push_back(median_seconds(1, [&] {
      for (const uint64_t end = next + kTenth; next < end; next += kBatch) {
        database.transact([&](Transaction& transaction) {
          for (uint64_t i = 0; i < kBatch; ++i) upsert(transaction, next + i);
        });
      }
    }));
    fmt::print(" {:.2f}", seconds.back());
  }
  ZG_CHECK(database.snapshot()->node_count() == 9 * kTenth);
  fmt::print("; the last takes {:.2f} times as long as the second\n", seconds[9] / seconds[1]);
}

// Runs write(transaction, id) on sixteen threads, each time with another id.
void count_conflicts(Database& database, std::string_view name,
                     const std::function<void(Transaction&, const std::string&)>& write) {
  constexpr uint64_t kTransactions = 80'000;
  std::atomic<uint64_t> next = 0;
  std::atomic<uint64_t> conflicts = 0;
  const auto work = [&] {
    for (uint64_t number = next++; number < kTransactions; number = next++) {
      OpenTransaction open = database.begin();
      open.run([&](Transaction& transaction) { write(transaction, std::to_string(number)); });
      try {
        open.commit();
      } catch (const Error& error) {
        if (error.detail() != kTransactionConflict) throw;
        ++conflicts;
      }
    }
  };
  const double seconds = median_seconds(1, [&] {
    std::vector<std::jthread> writers(16);
    for (std::jthread& writer : writers) writer = std::jthread(work);
  });
  fmt::print("Sixteen writers {}: {} conflicts in {} transactions, {:.0f} a second\n", name,
             conflicts.load(), kTransactions, kTransactions / seconds);
}

void measure_conflicts(const std::string& path) {
  Database database(path, OpenMode::create_if_missing, {.sync = SyncMode::interval});
  database.write([](Transaction& transaction) { transaction.put_node({"hub"}); });
  count_conflicts(database, "adding edges from one hub", [](Transaction& own, const auto& id) {
    own.create_edge({own.node(kCpu, "hub").value().id, "link", id});
  });
  count_conflicts(database, "changing different nodes", [](Transaction& own, const auto& id) {
    Node node = own.node(kCpu, id).value();
    node.properties["seen"] = true;
    own.put_node(node);
  });
}

void run(const std::string& directory) {
  local_file_system().create_directory(directory);
  for (const bool is_stored : {false, true}) {
    for (const uint64_t size : {10'000, 100'000}) {
      const uint64_t users = is_stored ? 10 * size : size;
      measure_seeks(fmt::format("{}/{}-{}", directory, is_stored, users), users, is_stored);
    }
  }
  measure_upserts(directory + "/upserts");
  measure_conflicts(directory + "/conflicts");
}

}  // namespace
}  // namespace zipgraph

int main(int argc, char** argv) try {
  if (argc != 2) {
    zipgraph::fail(zipgraph::ErrorCode::invalid_request, "usage: seek_benchmark NEW_DIRECTORY");
  }
  zipgraph::run(argv[1]);
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
