#include "cli/selftest/selftest.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <random>
#include <set>

#include "base/mutex.h"
#include "cli/selftest/sample_graph.h"
#include "gpu/kernel_name.h"
#include "gpu/rows/number_list.h"
#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "gpu/sort/radix_sort.h"
#include "http/api.h"

namespace zipgraph::cli {
namespace {

struct Query {
  std::string_view name;
  std::string_view route;
  std::string body;
};

std::string batch_of_reads(const SampleGraph& graph) {
  std::string body;
  JsonWriter json(body);
  json.begin_object().key("requests").begin_array();
  for (size_t i = 0; i < std::min<size_t>(graph.nodes().size(), 1000); ++i) {
    const std::string path = "/v1/nodes/" + graph.nodes()[i * 31 % graph.nodes().size()].id;
    json.begin_object()
        .key("method")
        .string("GET")
        .key("path")
        .string(i % 50 == 0 ? path + "x" : path)
        .end_object();
  }
  json.end_array().end_object();
  return body;
}

std::vector<Query> queries_on(const SampleGraph& graph) {
  const std::string from = fmt::format(R"({{"from":["{}"],"properties":[],)", graph.nodes()[0].id);
  return {
      {"read nodes by id", "batch", batch_of_reads(graph)},
      {"substring search", "search", R"({"where":{"name":{"contains":"renshavo"}}})"},
      {"numeric filter", "search",
       R"({"where":{"score":{"lt":30000},"kind":"k1"},"properties":[]})"},
      {"or, not and sparse columns", "search",
       R"({"where":{"score":{"lt":9000},"team":{"contains":"1"},"$or":[{"kind":"k1"},)"
       R"({"$not":{"name":{"contains":"shavo"}}}]},"properties":[]})"},
      {"long indexed values", "search", R"({"where":{"essay":{"exists":true},"kind":"k0"}})"},
      {"regex over an index", "search",
       R"({"where":{"name":{"regex":"[aeiou]{3}.*z.$"}},"properties":[]})"},
      {"regex over tokens", "search", R"({"of":"edges","where":{"note":{"regex":"zu z.zu"}}})"},
      {"search in LZ blocks", "search",
       R"({"of":"edges","where":{"report":{"regex":"ka.{0,9}$"}}})"},
      {"few groups", "aggregate",
       R"({"of":"edges","group_by":["weight"],"metrics":{"n":"count","w":{"sum":"weight"}}})"},
      {"many groups", "aggregate",
       R"({"group_by":["score","name"],"metrics":{"n":"count","k":{"max":"kind"}}})"},
      {"groups of endpoints", "aggregate",
       R"({"of":"edges","where":{"weight":{"lt":3}},"group_by":["source.kind","target.kind"]})"},
      {"expressions", "query",
       R"({"query":"MATCH (n) WHERE n.score % 7 < 3 RETURN n.kind, sum(n.score * 2) AS s"})"},
      {"breadth-first search", "paths", from + R"("path":"^knows+/likes"})"},
      {"search in a time window", "paths",
       from + R"("path":"^knows+","min_time":100,"max_time":900})"},
      {"search over tested edges", "paths",
       from + R"("path":"^knows+","edge_where":{"weight":{"lt":7}}})"},
      {"count pairs", "paths", R"({"path":"likes+","count_only":true})"},
      {"list pairs", "paths",
       R"({"from":{"where":{"kind":"k2"}},"path":"likes/likes","return":"pairs"})"},
      {"cycles", "match", R"({"patterns":[{"from":"a","path":"likes+","to":"a"}]})"},
      {"count triangles", "match",
       R"({"patterns":[{"from":"a","path":"knows","to":"b"},{"from":"b","path":"knows","to":"c"},)"
       R"({"from":"a","path":"knows","to":"c"}],"count_only":true})"},
      {"count a narrowed join", "match",
       R"({"patterns":[{"from":"a","path":"likes","to":"b"},{"from":"b","path":"likes","to":"c"},)"
       R"({"from":"a","path":"knows","to":"c"}],"without":[{"from":"c","path":"knows","to":"b"}],)"
       R"("count_only":true})"},
  };
}

// Returns a reply's lines sorted, since the order of computed rows depends on how the graph is
// stored.
std::string answer(Database& database, gpu::Device& device, const Query& query) {
  http::Api api(database, device, {.default_timeout = std::chrono::hours(1)});
  http::StringBody body(query.body);
  net::Scheduler scheduler;
  const std::string target = fmt::format("/v1/{}", query.route);
  http::Response response = api.handle({"POST", target, body, scheduler, http::kJsonLines});
  if (response.status != 200) throw std::runtime_error(response.body);
  for (bool goes_on = static_cast<bool>(response.more); goes_on;) {
    goes_on = response.more(response.body);
  }
  std::vector<std::string_view> lines;
  for (std::string_view rest = response.body; !rest.empty();) {
    lines.push_back(rest.substr(0, rest.find('\n')));
    rest.remove_prefix(std::min(rest.size(), lines.back().size() + 1));
  }
  std::sort(lines.begin(), lines.end());
  std::string sorted;
  for (const std::string_view line : lines) sorted.append(line) += '\n';
  return sorted;
}

std::string bytes_of(std::span<const uint64_t> words) {
  return {reinterpret_cast<const char*>(words.data()), words.size_bytes()};
}

class Selftest {
 public:
  Selftest(gpu::Device& device, uint64_t nodes, std::string directory)
      : device_(device),
        gpu_(device.accelerator()),
        graph_(nodes),
        directory_(std::move(directory)) {
    if (gpu_ == nullptr) return;
    usual_policy_ = gpu_->policy;
    gpu_->on_launch = [this](const gpu::KernelCall& call) {
      const MutexLock lock(mutex_);
      ++launches_[gpu::kernel_name(*call.type)];
    };
  }
  ~Selftest() {
    if (gpu_ == nullptr) return;
    gpu_->policy = usual_policy_;
    gpu_->on_launch = nullptr;
  }

  SelftestReport run() {
    check_primitives();
    check_lists();
    check_building();
    check_queries();
    const MutexLock lock(mutex_);
    for (const gpu::ListedKernel& kernel :
         gpu_ != nullptr ? gpu::listed_kernels() : std::vector<gpu::ListedKernel>()) {
      report_.kernels.push_back({kernel.name, launches_[kernel.name]});
    }
    return std::move(report_);
  }

 private:
  using Action = std::function<std::string(gpu::Device&)>;

  // Runs `action` on the CPU, and on a GPU both with and without cooperative kernels.
  void check(std::string_view name, const std::string& want, const Action& action, int runs = 2) {
    CheckResult& result = report_.checks.emplace_back(std::string(name));
    measure(result, gpu_ != nullptr ? gpu::cpu_device() : device_, "the CPU", want, action, runs);
    if (gpu_ == nullptr) return;
    const uint64_t failures = gpu_->counters().failed_operators;
    for (const bool runs_warps : {false, true}) {
      gpu_->policy = {.takes_all_work = true, .runs_warps = runs_warps};
      measure(result, device_, runs_warps ? "warps" : "threads", want, action, runs);
    }
    if (result.mismatch.empty() && gpu_->counters().failed_operators != failures) {
      result.mismatch = "the device failed, and the CPU answered";
    }
  }

  // The last run is timed, since the first copies sections and loads kernels.
  static void measure(CheckResult& result, gpu::Device& device, std::string_view where,
                      const std::string& want, const Action& action, int runs) {
    double& milliseconds = result.milliseconds.emplace_back();
    for (int run = 0; run < runs; ++run) {
      const auto started = Budget::Clock::now();
      try {
        if (action(device) != want) result.mismatch = fmt::format("another answer on {}", where);
      } catch (const std::exception& error) {
        result.mismatch = fmt::format("an error on {}: {}", where, error.what());
      }
      milliseconds =
          std::chrono::duration<double, std::milli>(Budget::Clock::now() - started).count();
    }
  }

  void check_primitives() {
    std::mt19937_64 random(2);
    std::vector<uint64_t> words(graph_.nodes().size() * 24);
    for (uint64_t& word : words) word = random() >> random() % 64;
    const auto on_copy =
        [&](const std::function<void(const gpu::Context&, Span<uint64_t>)>& change) {
          return [&words, change](gpu::Device& device) {
            std::vector<uint64_t> copy = words;
            Budget budget;
            gpu::Staging staging({device, budget});
            change({device, budget}, staging.output(copy));
            staging.finish();
            return bytes_of(copy);
          };
        };
    std::vector<uint64_t> want(words.size());
    std::exclusive_scan(words.begin(), words.end(), want.begin(), uint64_t{0});
    check("prefix sum", bytes_of(want),
          on_copy([](const auto& on, auto span) { on.device.exclusive_scan(span); }));
    for (const unsigned key_words : {1U, 3U}) {
      want = words;
      gpu::with_key_type(key_words, [&]<typename K>(K) {
        auto* keys = reinterpret_cast<K*>(want.data());
        std::sort(keys, keys + want.size() / key_words);
      });
      check(fmt::format("sort {}-bit keys", 64 * key_words), bytes_of(want),
            on_copy([&](const gpu::Context& on, Span<uint64_t> span) {
              if (!gpu::runs_warps(on)) {
                return on.device.sort(span.data, span.size / key_words, key_words);
              }
              gpu::radix_sort_in_blocks(on, span.data, span.size / key_words, key_words);
            }));
    }
    check(
        "calibration", "",
        [](gpu::Device& device) {
          return gpu::calibrate(device, 1 << 16).gpu_step > 0 ? "" : "nothing";
        },
        1);
  }

  // These operators are checked directly, since the planner may avoid them on the sample graph.
  void check_lists() {
    std::mt19937_64 random(3);
    std::vector<uint64_t> stored(graph_.nodes().size());
    for (uint64_t& number : stored) number = random() % stored.size();
    layout::Arena arena;
    const layout::IntSequence numbers = layout::build_int_sequence(stored, arena);
    std::set<uint64_t> distinct(stored.begin(), stored.end());
    for (uint64_t i = 0; i < stored.size() / 2; ++i) distinct.insert(i);
    const Range far = {uint64_t{1} << 40, (uint64_t{1} << 40) + 1};
    distinct.insert(far.begin);
    const std::vector<uint64_t> want(distinct.begin(), distinct.end());
    check("look up and unite lists", bytes_of(want), [&](gpu::Device& device) {
      Budget budget;
      const gpu::Context on = {device, budget};
      const std::vector<uint64_t> read =
          gpu::read_numbers(on, numbers, Range{0, stored.size()}).to_vector();
      gpu::Array<uint64_t> made(on, read.size());
      device.upload(made.span().data, read.data(), read.size() * sizeof(uint64_t));
      const gpu::NumberList set = gpu::set_of(on, made, kNone);
      const gpu::NumberList dense = gpu::unite(on, set, Range{0, stored.size() / 2});
      return bytes_of(gpu::unite(on, dense, far).to_vector());
    });
  }

  // Building is deterministic, so every device must write the same bytes.
  void check_building() {
    const auto build = [&](const std::string& path, gpu::Device& device) {
      graph_.build(path, device);
      const auto snapshot = Database(path, OpenMode::read_only).snapshot();
      std::vector<uint64_t> prints;
      for (const SegmentState& state : snapshot->segments()) {
        prints.push_back(state->file().fingerprint());
      }
      return bytes_of(prints);
    };
    check(
        "parse, sort and index", build(directory_ + "/compressed", gpu::cpu_device()),
        [&](gpu::Device& device) { return build(directory_ + "/rebuilt", device); }, 1);
  }

  void check_queries() {
    Database compressed(directory_ + "/compressed", OpenMode::read_only);
    Database plain(directory_ + "/plain", OpenMode::create_if_missing,
                   {.log_store_bytes = uint64_t{1} << 50});
    graph_.write_to(plain);
    for (const Query& query : queries_on(graph_)) {
      check(query.name, answer(plain, gpu::cpu_device(), query),
            [&](gpu::Device& device) { return answer(compressed, device, query); });
    }
  }

  gpu::Device& device_;
  gpu::Accelerator* gpu_;
  gpu::Accelerator::Policy usual_policy_;
  SampleGraph graph_;
  std::string directory_;
  SelftestReport report_;
  Mutex mutex_;
  std::map<std::string, uint64_t> launches_ ZG_GUARDED_BY(mutex_);
};

}  // namespace

bool SelftestReport::passed() const {
  return std::ranges::all_of(checks,
                             [](const CheckResult& check) { return check.mismatch.empty(); }) &&
         std::ranges::all_of(kernels, [](const KernelUse& kernel) { return kernel.launches != 0; });
}

SelftestReport run_selftest(gpu::Device& device, uint64_t nodes, const std::string& directory) {
  return Selftest(device, nodes, directory).run();
}

}  // namespace zipgraph::cli
