// Compares the text layers with sdsl and RE2, on one string property of a database's nodes, in one
// thread.
//
//   text_benchmark DB KEY [Google Benchmark's options]

#include <benchmark/benchmark.h>
#include <hwy/targets.h>
#include <re2/re2.h>

#include <random>
#include <sdsl/suffix_arrays.hpp>

#include "base/error.h"
#include "engine/database.h"
#include "engine/graph_scan.h"
#include "gpu/sort/suffix_sort.h"
#include "gpu/text/extract.h"
#include "gpu/text/scan_lanes.h"
#include "query/filtering/text_probe.h"

namespace zipgraph {
namespace {

using benchmark::DoNotOptimize;
using benchmark::State;
using layout::Text;

constexpr size_t kBatch = 1024;
Budget unlimited;
const gpu::Context kCpu{gpu::cpu_device(), unlimited};

struct Corpus {
  std::vector<std::string> values;
  std::vector<std::string> patterns;  // Eight bytes each, from the values.
  layout::Arena arena;
  Text tokens;
  Text index;
  std::mt19937_64 random{1};

  Corpus(const std::string& database, const std::string& key) {
    scan_nodes(kCpu, *Database(database, OpenMode::read_only).snapshot(),
               [&](std::span<const Node> nodes) {
                 for (const Node& node : nodes)
                   values.push_back(node.properties.at(key).as<std::string>());
               });
    while (patterns.size() < 200) {
      const std::string& value = values[any_value()];
      if (value.size() > 8) patterns.push_back(value.substr(random() % (value.size() - 8), 8));
    }
    const std::vector<std::string_view> views(values.begin(), values.end());
    tokens = layout::build_text(views, nullptr, arena);
    index = layout::build_text(
        views, [](auto symbols) { return gpu::rank_suffixes(kCpu, symbols); }, arena);
  }

  uint64_t any_value() { return random() % values.size(); }
};

void add(const std::string& name, const std::function<void(State&)>& run) {
  benchmark::RegisterBenchmark(name.c_str(), run)->Unit(benchmark::kMicrosecond);
}

// `once` returns how many items it has done.
void add_items(const std::string& name, double size, const std::function<uint64_t()>& once) {
  add(name, [=](State& state) {
    double items = 0;
    while (state.KeepRunning()) items += static_cast<double>(once());
    state.counters["each"] = {items, benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
    if (size != 0) state.counters["size"] = size;
  });
}

double size_of(const Text& text) {
  return static_cast<double>(layout::array_bytes(text)) / text.raw_bytes;
}

template <typename Csa>
void add_sdsl(Corpus& corpus, const std::string& name) {
  std::string joined;
  std::vector<uint64_t> starts;
  for (const std::string& value : corpus.values) {
    starts.push_back(joined.size());
    joined += value + "\n";
  }
  const auto csa = std::make_shared<Csa>();
  sdsl::construct_im(*csa, joined, 1);
  const double size = static_cast<double>(sdsl::size_in_bytes(*csa)) / corpus.index.raw_bytes;
  add_items("read/" + name, size, [&corpus, csa, starts] {
    const uint64_t value = corpus.any_value();
    DoNotOptimize(sdsl::extract(*csa, starts[value], starts[value] + corpus.values[value].size()));
    return 1;
  });
  add_items("locate/" + name, size, [&corpus, csa] {
    uint64_t hits = 0;
    for (const std::string& pattern : corpus.patterns)
      hits += sdsl::locate(*csa, pattern.begin(), pattern.end()).size();
    return hits;
  });
  add_items("count/" + name, size, [&corpus, csa] {
    for (const std::string& pattern : corpus.patterns)
      DoNotOptimize(sdsl::count(*csa, pattern.begin(), pattern.end()));
    return corpus.patterns.size();
  });
}

void add_ours(Corpus& corpus) {
  for (const Text* text : {&corpus.index, &corpus.tokens}) {
    add_items(text->has_index() ? "read/index" : "read/tokens", size_of(*text), [&corpus, text] {
      DoNotOptimize(text->read(corpus.any_value()));
      return 1;
    });
  }
  const auto found = std::make_shared<std::vector<gpu::Hits>>();
  for (const std::string& pattern : corpus.patterns)
    found->push_back(gpu::search(kCpu, corpus.index, {pattern}));
  add_items("locate/index", size_of(corpus.index), [&corpus, found] {
    uint64_t located = 0;
    for (const gpu::Hits& hits : *found) located += gpu::locate(kCpu, corpus.index, hits).size();
    return located;
  });
  add_items("count/index", size_of(corpus.index), [&corpus] {
    for (const std::string& pattern : corpus.patterns)
      DoNotOptimize(gpu::search(kCpu, corpus.index, {pattern}));
    return corpus.patterns.size();
  });
}

// Each batch reads from one of many copies, which together take 2 GiB and so are not in any cache.
void add_cold_reads(Corpus& corpus) {
  const auto copies = std::make_shared<std::vector<Text>>();
  for (uint64_t bytes = 0; bytes < uint64_t{2} << 30; bytes += layout::array_bytes(corpus.index)) {
    layout::walk_fields(
        copies->emplace_back(corpus.index), [](auto) {},
        [&](auto& array) { array = corpus.arena.keep(std::vector(array.begin(), array.end())); });
  }
  for (const bool batched : {false, true}) {
    add_items(batched ? "cold/batched" : "cold/singly", 0, [&corpus, copies, batched] {
      const Text& text = (*copies)[corpus.random() % copies->size()];
      std::vector<uint64_t> values(kBatch);
      for (uint64_t& value : values) value = corpus.any_value();
      if (batched) DoNotOptimize(gpu::extract(kCpu, text, values));
      for (size_t i = 0; i < kBatch && !batched; ++i) DoNotOptimize(text.read(values[i]));
      return kBatch;
    });
  }
}

// zipgraph's cases compile the pattern on every run, as a query does.
void add_regex(const Corpus& corpus, const std::string& pattern) {
  add("regex/" + pattern + "/re2", [&corpus, pattern](State& state) {
    while (state.KeepRunning()) {
      const RE2 compiled(pattern);
      for (const std::string& value : corpus.values)
        DoNotOptimize(RE2::PartialMatch(value, compiled));
    }
  });
  const auto add_scan = [&](const std::string& name, const Text& text, unsigned threads) {
    add("regex/" + pattern + name, [&text, pattern, threads](State& state) {
      gpu::set_thread_count(threads);
      while (state.KeepRunning()) {
        const query::Predicate predicate({{"text", query::Operator::regex, pattern}},
                                         query::ListTest::any_item);
        query::TextProbe probe(kCpu, text, field_kind(ValueKind::string), predicate,
                               query::Access::cheapest, static_cast<double>(text.size));
        DoNotOptimize(probe.select(Range{0, text.size}).size());
      }
      gpu::set_thread_count(1);
    });
  };
  add_scan("/tokens", corpus.tokens, 1);
  add_scan("/index", corpus.index, 1);
  add_scan("/index/all_threads", corpus.index, 0);
}

// A `target` of 0 selects the scalar kernel.
void add_scan(const Corpus& corpus, int64_t target) {
  add(std::string("scan/") + (target == 0 ? "scalar" : hwy::TargetName(target)),
      [&corpus, target](State& state) {
        const query::TextMatcher matcher(query::Operator::regex, {"[0-9][a-z][a-z][^ ]"}, false);
        const Text& text = corpus.tokens;
        std::vector<uint16_t> table(text.grammar.size() * matcher.dfa()->state_count() + 1);
        std::vector<uint8_t> matches(text.size);
        gpu::launch(kCpu, text.grammar.size(),
                    gpu::LiftDfaKernel{*matcher.dfa(), text.grammar, {table.data(), table.size()}});
        const gpu::ScanKernel scan{text, *matcher.dfa(), {table.data(), table.size()},    {},
                                   0,    text.size,      {matches.data(), matches.size()}};
        hwy::SetSupportedTargetsForTest(target);
        while (state.KeepRunning()) target == 0 ? scan(0) : gpu::scan_in_lanes(scan, unlimited);
        hwy::SetSupportedTargetsForTest(0);
        state.SetBytesProcessed(static_cast<int64_t>(state.iterations() * text.raw_bytes));
      });
}

}  // namespace
}  // namespace zipgraph

int main(int argc, char** argv) try {
  using namespace zipgraph;
  benchmark::Initialize(&argc, argv);
  if (argc != 3)
    fail(ErrorCode::invalid_request, "usage: text_benchmark DB KEY [--benchmark_filter=REGEX]");
  gpu::set_thread_count(1);
  Corpus corpus(argv[1], argv[2]);
  add_ours(corpus);
  add_sdsl<sdsl::csa_wt<sdsl::wt_huff<>, 32, 32>>(corpus, "csa_wt");
  add_sdsl<sdsl::csa_wt<sdsl::wt_huff<sdsl::hyb_vector<>>, 32, 32>>(corpus, "csa_wt_hybrid");
  add_cold_reads(corpus);
  for (const char* pattern : {"[a-z]{14}[^a-z]", "[A-Z][a-z]+[^a-z ][A-Z]", "\\w\\W\\W\\W\\w"})
    add_regex(corpus, pattern);
  for (const int64_t target : std::array<int64_t, 3>{0, HWY_AVX2, HWY_AVX3}) {
    if ((hwy::SupportedTargets() & target) == target) add_scan(corpus, target);
  }
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
