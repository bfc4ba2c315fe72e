// Measures the size and speed of each layout of WordNet, and how soon the controller follows a
// change of load. Prints one JSON object a line, which layers_benchmark.py draws. One thread makes
// the queries.
//
//   layers_benchmark layouts NAME=DB...  |  adapt DB  |  edges DB TYPE

#include <random>

#include "base/error.h"
#include "engine/database.h"
#include "engine/edge_list.h"
#include "engine/storage_report.h"
#include "query/search.h"

namespace zipgraph {
namespace {

using Clock = std::chrono::steady_clock;
Budget unlimited;
const gpu::Context kCpu{gpu::cpu_device(), unlimited};

// Returns options under which the controller almost never acts, so that only pins change the
// layers.
EngineOptions pins_only() {
  return {.layer_memory_bytes = uint64_t{1} << 30, .layer_period = std::chrono::hours(1)};
}

class Client {
 public:
  explicit Client(const Database& database) : database_(database) {
    const std::shared_ptr<const Snapshot> snapshot = database.snapshot();
    for (int i = 0; i < 100'000; ++i)
      ids_.push_back(snapshot->id_of(random_() % snapshot->number_limit()));
  }

  Node read(const KeyChoice& keys = {}) {
    return *read_node(kCpu, *database_.snapshot(), any_id(), keys);
  }

  // Finds the first ten nodes whose gloss holds twelve bytes taken from some gloss.
  void search() {
    while (patterns_.size() < 2000) {
      const std::string gloss = read().properties.at("gloss").as<std::string>();
      if (gloss.size() > 12) patterns_.push_back(gloss.substr(random_() % (gloss.size() - 12), 12));
    }
    const query::Condition where(query::Filter::of(
        {"gloss", query::Operator::contains, patterns_[random_() % patterns_.size()]}));
    ZG_CHECK(!query::search(kCpu, *database_.snapshot(), {{.where = where}}, {}, 10).items.empty());
  }

  void list_newest(Direction direction) {
    const std::shared_ptr<const Snapshot> snapshot = database_.snapshot();
    list_edges(kCpu, *snapshot, snapshot->locate(any_id())->number, {.direction = direction},
               {.limit = 10});
  }

 private:
  const std::string& any_id() { return ids_[random_() % ids_.size()]; }

  const Database& database_;
  std::mt19937_64 random_{1};
  std::vector<std::string> ids_;
  std::vector<std::string> patterns_;
};

double per_second(double seconds, const std::function<void()>& action) {
  action();
  const Clock::time_point started = Clock::now();
  for (double done = 8;; done += 8) {
    for (int i = 0; i < 8; ++i) action();
    const double elapsed = std::chrono::duration<double>(Clock::now() - started).count();
    if (elapsed >= seconds) return done / elapsed;
  }
}

void measure_layout(const std::string& name, const Database& database) {
  Client client(database);
  const double reads = per_second(0.5, [&] { client.read(); });
  const double searches = per_second(0.5, [&] { client.search(); });
  const double mixed = 2 * per_second(0.5, [&] {
                         client.read();
                         client.search();
                       });
  fmt::print(
      R"({{"layout": "{}", "bytes": {}, "reads": {:.0f}, "searches": {:.0f}, "mixed": {:.0f}}})"
      "\n",
      name, segment_bytes(*database.snapshot()) + database.layers().used_bytes, reads, searches,
      mixed);
}

void measure_layouts(const std::string& name, const std::string& path) {
  Database database(path, OpenMode::read_write, pins_only());
  measure_layout(name, database);
  if (name == "fastest") return;
  const LayerName other{LayerOwner::nodes, "gloss",
                        name == "smallest" ? LayerKind::index : LayerKind::tokens};
  database.set_layer_rule(other, LayerRule::pinned);
  measure_layout(fmt::format("{} + gloss {}", name, name_of(other.kind)), database);
  database.set_layer_rule(other, LayerRule::automatic);
}

// The budget holds the token layer of either column, but not both. The reads switch from one column
// to the other.
void measure_adaptation(const std::string& path) {
  const KeyChoice before = {{"words"}};
  const KeyChoice after = {{"gloss"}};
  const LayerName best{LayerOwner::nodes, "gloss", LayerKind::tokens};
  EngineOptions options;
  {
    Database database(path, OpenMode::read_write, pins_only());
    database.set_layer_rule(best, LayerRule::pinned);
    options.layer_memory_bytes = database.layers().used_bytes * 11 / 10;
    Client client(database);
    fmt::print("{{\"best\": {:.0f}, \"budget\": {}}}\n", per_second(1, [&] { client.read(after); }),
               options.layer_memory_bytes);
    database.set_layer_rule(best, LayerRule::automatic);
  }
  const Database database(path, OpenMode::read_write, options);
  Client client(database);
  for (int second = -12; second < 30; ++second) {
    const double rate = per_second(1, [&] { client.read(second < 0 ? before : after); });
    fmt::print("{{\"second\": {}, \"reads\": {:.0f}, \"layer_bytes\": {}}}\n", second + 1, rate,
               database.layers().used_bytes);
  }
}

void measure_edges(const std::string& path, const std::string& type) {
  Database database(path, OpenMode::read_write, pins_only());
  Client client(database);
  for (const LayerRule rule : {LayerRule::forbidden, LayerRule::pinned}) {
    database.set_layer_rule({LayerOwner::type, type, LayerKind::directory}, rule);
    report_storage(*database.snapshot());  // Checks the sections before they are timed.
    fmt::print(R"({{"directory": "{}", "layer_bytes": {}, "out": {:.0f}, "in": {:.0f}}})"
               "\n",
               name_of(rule), database.layers().used_bytes,
               per_second(1, [&] { client.list_newest(Direction::out); }),
               per_second(1, [&] { client.list_newest(Direction::in); }));
  }
  database.set_layer_rule({LayerOwner::type, type, LayerKind::directory}, LayerRule::automatic);
}

void run(const std::vector<std::string>& arguments) {
  gpu::set_thread_count(1);
  if (arguments.size() == 2 && arguments[0] == "adapt") return measure_adaptation(arguments[1]);
  if (arguments.size() == 3 && arguments[0] == "edges")
    return measure_edges(arguments[1], arguments[2]);
  if (arguments.empty() || arguments[0] != "layouts") {
    fail(ErrorCode::invalid_request,
         "usage: layers_benchmark layouts NAME=DB... | adapt DB | edges DB TYPE");
  }
  for (const std::string& argument : std::span(arguments).subspan(1)) {
    measure_layouts(argument.substr(0, argument.find('=')),
                    argument.substr(argument.find('=') + 1));
  }
}

}  // namespace
}  // namespace zipgraph

int main(int argc, char** argv) try {
  zipgraph::run({argv + 1, argv + argc});
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
