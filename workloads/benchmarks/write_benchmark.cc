// Measures what writes cost, and what they do to reads and to size, on a generated graph of a
// million nodes.
//
//   write_benchmark NEW_DIRECTORY

#include <random>

#include "base/error.h"
#include "engine/bulk_load.h"
#include "engine/database.h"
#include "engine/edge_list.h"
#include "engine/storage_report.h"
#include "workloads/benchmarks/stopwatch.h"

namespace zipgraph {
namespace {

constexpr uint64_t kNodes = 1'000'000;
constexpr uint64_t kEdgesPerNode = 4;  // Node 0 also has an edge to every other.
Budget unlimited;
const gpu::Context kCpu{gpu::cpu_device(), unlimited};

uint64_t scramble(uint64_t number) {
  return checksum({reinterpret_cast<const char*>(&number), sizeof number});
}

// Every tenth node has a second version.
Node node_at(uint64_t number, bool is_rewritten) {
  uint64_t state = 2 * number + (is_rewritten && number % 10 == 3 ? 1 : 0);
  std::string text;
  for (int word = 0; word < 8; ++word) {
    state = scramble(state);
    const uint64_t rank = (state >> 12) % (1 + state % 4096);
    for (uint64_t letters = scramble(rank) >> (28 + rank % 24); letters != 0; letters /= 26) {
      text += static_cast<char>('a' + letters % 26);
    }
    text += ' ';
  }
  return {std::to_string(number),
          {"Item"},
          {{"text", text}, {"score", static_cast<int64_t>(state % 1000)}}};
}

uint64_t load(const std::string& path, bool is_rewritten) {
  BulkLoad load(path, OnExisting::refuse);
  NodeBatch nodes;
  EdgeBatch edges{.type_names = {"link"}};
  for (uint64_t number = 0; number < kNodes; ++number) {
    const Node node = node_at(number, is_rewritten);
    nodes.ids.push_back(node.id);
    nodes.records.push_back(encode_record(node.labels, node.properties));
    for (uint64_t i = 0; i <= kEdgesPerNode; ++i) {
      const uint64_t bits = scramble(number * 8 + i);
      edges.sources.push_back(i == 0 ? "0" : node.id);
      edges.targets.push_back(i == 0 ? node.id : std::to_string(bits % kNodes));
      edges.types.push_back(0);
      edges.times.push_back(static_cast<int64_t>(bits >> 36));
    }
  }
  load.sink().add_nodes(nodes, OnDuplicate::refuse);
  load.sink().add_edges(edges, OnMissingNode::refuse);
  return load.finish().stored_bytes;
}

// Reads random nodes, or with `with_edges` their newest ten edges.
double reads_per_second(const Snapshot& snapshot, bool with_edges) {
  constexpr int kReads = 100'000;
  std::mt19937_64 random(1);
  return kReads / median_seconds(1, [&] {
           for (int i = 0; i < kReads; ++i) {
             const std::string id = std::to_string(random() % kNodes);
             ZG_CHECK(with_edges ? !list_edges(kCpu, snapshot, snapshot.locate(id)->number, {},
                                               {.limit = 10})
                                        .edges.empty()
                                 : read_node(kCpu, snapshot, id).has_value());
           }
         });
}

void measure_rewrites(Database& database, const std::string& fresh_path) {
  const std::shared_ptr<const Snapshot> before = database.snapshot();
  for (uint64_t first = 0; first < kNodes / 10; first += 100) {
    database.write([&](Transaction& transaction) {
      for (uint64_t i = first; i < first + 100; ++i)
        transaction.put_node(node_at(i * 7919 % (kNodes / 10) * 10 + 3, true));
    });
  }
  const std::shared_ptr<const Snapshot> after = database.snapshot();
  database.compact();
  fmt::print("After rewriting 10% of the nodes: {} segments, and {} nodes in the LogStore\n",
             after->segments().size(), after->log_store().nodes().size());
  for (const bool with_edges : {false, true}) {
    double old_rate = 0;
    double new_rate = 0;
    for (int round = 0; round < 5; ++round) {
      old_rate = std::max(old_rate, reads_per_second(*before, with_edges));
      new_rate = std::max(new_rate, reads_per_second(*after, with_edges));
    }
    fmt::print("  {} a second: {:.0f} before, {:.0f} after, ratio {:.2f}\n",
               with_edges ? "edge lists" : "nodes", old_rate, new_rate, new_rate / old_rate);
  }
  const uint64_t compacted = segment_bytes(*database.snapshot());
  const uint64_t fresh = load(fresh_path, true);
  fmt::print("  bytes: {} compacted, {} freshly loaded, ratio {:.3f}\n", compacted, fresh,
             static_cast<double>(compacted) / fresh);
}

// Replaces edges that exist, which both deletes in a segment and adds to the LogStore.
void measure_edge_writes(Database& database, bool at_hub) {
  constexpr uint64_t kWrites = 10'000;
  const double seconds = median_seconds(1, [&] {
    database.write([&](Transaction& transaction) {
      for (uint64_t i = 1; i <= kWrites; ++i) {
        const std::string source = at_hub ? "0" : std::to_string(i * 97);
        const std::string target =
            std::to_string(at_hub ? i * 97 : scramble(i * 97 * 8 + 1) % kNodes);
        ZG_CHECK(transaction.delete_edges({source, "link", target}) != 0);
        transaction.add_edge({source, "link", target, static_cast<int64_t>(i << 30)});
      }
    });
  });
  const std::shared_ptr<const Snapshot> snapshot = database.snapshot();
  const NodeNumber node = snapshot->locate(at_hub ? "0" : "97")->number;
  uint64_t degree = 0;
  const double counting = median_seconds(1001, [&] { degree = count_edges(*snapshot, node, {}); });
  const double listing =
      median_seconds(1001, [&] { list_edges(kCpu, *snapshot, node, {}, {.limit = 4}); });
  fmt::print(
      "Degree {}: an edge is replaced in {:.1f} us; then the degree takes {:.2f} us, and the "
      "newest four {:.2f} us\n",
      degree, seconds / kWrites * 1e6, counting * 1e6, listing * 1e6);
}

void run(const std::string& directory) {
  local_file_system().create_directory(directory);
  const std::string path = directory + "/rewritten";
  const uint64_t bytes = load(path, false);
  fmt::print("Opening {} bytes takes {:.3f} ms\n", bytes,
             1e3 * median_seconds(11, [&] { Database(path, OpenMode::read_only).snapshot(); }));
  Database database(path, OpenMode::read_write);
  measure_rewrites(database, directory + "/fresh");
  report_storage(*database.snapshot());  // Checks every section now, so that no case pays for that.
  for (const bool at_hub : {false, true}) measure_edge_writes(database, at_hub);
  fmt::print("Deleting the hub takes {:.2f} s\n", median_seconds(1, [&] {
               database.write([](Transaction& transaction) { transaction.delete_node("0"); });
             }));
}

}  // namespace
}  // namespace zipgraph

int main(int argc, char** argv) try {
  if (argc != 2)
    zipgraph::fail(zipgraph::ErrorCode::invalid_request, "usage: write_benchmark NEW_DIRECTORY");
  zipgraph::run(argv[1]);
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
