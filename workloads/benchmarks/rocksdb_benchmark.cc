// Runs RocksDB's side of compare.py. `run` prints what `zipgraph bench tao --format json` does.
//
//   rocksdb_benchmark load DIRECTORY NODES
//   rocksdb_benchmark run DIRECTORY BLOCK_CACHE_BYTES CLIENTS WARMUP_SECONDS SECONDS VERIFIED

#include "base/error.h"
#include "workloads/driver/mixes.h"
#include "workloads/driver/verify.h"
#include "workloads/stores/rocksdb.h"

namespace zipgraph::workloads {
namespace {

void run(const RocksGraph& rocks, const Pace& pace, uint64_t verified) {
  const std::unique_ptr<Session> session = rocks.store();
  const SocialGraph graph(read_spec(*session));
  const Workload workload = make_mix(graph, {"tao"});
  verify(workload, graph, *session, pace, verified);
  Clock clock;
  const Timings timings = drive(workload, rocks.store, pace, clock);
  if (!timings.first_error.empty()) fail(ErrorCode::internal, "{}", timings.first_error);
  std::string report;
  JsonWriter json(report);
  json.begin_object().key("bytes").integer(rocks.file_bytes());
  json.key("cached_bytes").integer(rocks.cached_bytes());
  write_timings(json, workload, pace, timings);
  json.end_object();
  fmt::print("{}\n", report);
}

}  // namespace
}  // namespace zipgraph::workloads

int main(int argc, char** argv) try {
  using namespace zipgraph::workloads;
  const auto number = [&](int i) -> uint64_t { return std::stoull(argv[i]); };
  if (argc == 4 && std::string_view(argv[1]) == "load" && number(3) != 0) {
    load_rocksdb(argv[2], SocialGraph({.nodes = number(3)}));
  } else if (argc == 8 && std::string_view(argv[1]) == "run") {
    run(open_rocksdb(argv[2], number(3)),
        {.clients = number(4),
         .warmup = std::chrono::seconds(number(5)),
         .duration = std::chrono::seconds(number(6))},
        number(7));
  } else {
    std::fputs("rocksdb_benchmark is run by workloads/compare.py\n", stderr);
    return 2;
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "rocksdb_benchmark: %s\n", error.what());
  return 1;
}
