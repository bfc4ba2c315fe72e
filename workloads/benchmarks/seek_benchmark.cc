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

std::shared_ptr<const Snapshot> make_users(const std::string& path, uint64_t users,
                                           bool is_stored) {
  Database database(path, OpenMode::create_if_missing, {.automatic_compaction = false});
  database.write([&](Transaction& transaction) {
    for (uint64_t number = 0; number < users; ++number) transaction.put_node(user_at(number));
  });
  if (is_stored) database.compact();
  return database.snapshot();
}

// Returns the microseconds that it takes to find a random user by `key`, or without one to read a
// user by id. A seek reads the value and the label of what it finds, to check them.
double microseconds_per_user(const Snapshot& snapshot, const std::string& key, uint64_t seed) {
  constexpr int kUsers = 20'000;
  std::mt19937_64 random(seed);
  std::vector<Value> wanted(kUsers);
  for (Value& value : wanted) {
    const Node user = user_at(random() % snapshot.node_count());
    value = key.empty() ? Value(user.id) : user.properties.at(key);
  }
  Seek seek{"User"};
  const auto find = [&](const Value& value) {
    if (key.empty()) return read_node(kCpu, snapshot, value.as<std::string>()).has_value();
    seek.properties[key] = value;
    return seek_nodes(kCpu, snapshot, seek).size() == 1;
  };
  return 1e6 / kUsers * median_seconds(1, [&] { ZG_CHECK(std::ranges::all_of(wanted, find)); });
}

// The cases take turns, so that a slow spell of the machine affects them alike.
void measure_seeks(const std::string& directory, uint64_t users, bool is_stored) {
  constexpr size_t kTurns = 15;
  const std::string state = is_stored ? "stored" : "fresh";
  const std::shared_ptr<const Snapshot> snapshots[] = {
      make_users(fmt::format("{}/few-{}", directory, state), users, is_stored),
      make_users(fmt::format("{}/many-{}", directory, state), 10 * users, is_stored)};
  for (const std::string key : {"account", "mail"}) {
    const Seek first{"User", {{key, user_at(0).properties.at(key)}}};
    fmt::print("The first seek of {} among {} {} nodes: {:.0f} ms\n", key, 10 * users, state,
               1e3 * median_seconds(1, [&] { seek_nodes(kCpu, *snapshots[1], first); }));
  }
  std::map<std::string, std::array<std::vector<double>, 2>> times;
  for (size_t turn = 0; turn < kTurns; ++turn) {
    for (const size_t size : {0, 1}) {
      for (const std::string key : {"", "account", "mail"}) {
        times[key][size].push_back(
            microseconds_per_user(*snapshots[size], key, turn * 100 + key.size()));
      }
    }
  }
  for (auto& [key, by_size] : times) {
    for (std::vector<double>& each : by_size) std::ranges::sort(each);
    const double few = by_size[0][kTurns / 2];
    const double many = by_size[1][kTurns / 2];
    fmt::print("  {}: {:.2f} us among {}, and {:.2f} us among ten times as many: ratio {:.2f}\n",
               key.empty() ? "read by id" : "seek by " + key, few, users, many, many / few);
  }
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
  measure_seeks(directory, 10'000, /*is_stored=*/false);
  measure_seeks(directory, 100'000, /*is_stored=*/true);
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
