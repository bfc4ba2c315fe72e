#include "net/metrics.h"

#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>
#include <unistd.h>

#include <fstream>

#include "base/mutex.h"
#include "engine/storage_report.h"
#include "query/store.h"

namespace zipgraph::net {
namespace {

using prometheus::MetricFamily;
using Kind = Metrics::Kind;

prometheus::ClientMetric sample(double value) {
  prometheus::ClientMetric metric;
  metric.counter.value = metric.gauge.value = value;
  return metric;
}

MetricFamily family(const std::string& name, Kind kind, const std::string& help,
                    std::vector<prometheus::ClientMetric> samples) {
  using prometheus::MetricType;
  return {"zipgraph_" + name, help, kind == Kind::counter ? MetricType::Counter : MetricType::Gauge,
          std::move(samples)};
}

double resident_bytes() {
  double all_pages = 0;
  double resident_pages = 0;
  std::ifstream("/proc/self/statm") >> all_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

// The snapshot and the counters of one database.
struct Reading {
  std::shared_ptr<const Snapshot> snapshot;
  EngineCounters counters;
};

void add_engine(std::span<const Reading> readings, std::vector<MetricFamily>& families) {
  const auto gauge = [&](const char* name, uint64_t (*read)(const Snapshot&), const char* help) {
    double sum = 0;
    for (const Reading& reading : readings) sum += read(*reading.snapshot);
    families.push_back(family(name, Kind::gauge, help, {sample(sum)}));
  };
  const auto counter = [&](const char* name, uint64_t EngineCounters::* member, const char* help,
                           double unit = 1) {
    double sum = 0;
    for (const Reading& reading : readings) sum += reading.counters.*member;
    families.push_back(family(name, Kind::counter, help, {sample(sum / unit)}));
  };
  using Now = const Snapshot&;
  gauge("nodes", [](Now now) { return now.node_count(); }, "Nodes in the graph");
  gauge("edges", [](Now now) { return now.edge_count(); }, "Edges in the graph");
  gauge("segments", [](Now now) { return now.segments().size(); }, "Compressed segments");
  gauge(
      "log_store_bytes", [](Now now) { return now.unflushed_bytes(); },
      "Estimated size of the writes not yet compressed");
  gauge(
      "log_store_nodes", [](Now now) { return now.log_store().nodes().size(); },
      "Nodes in the LogStore");
  gauge(
      "log_store_edges", [](Now now) { return now.log_store().edges().size(); },
      "Edges in the LogStore");
  families.push_back(family("resident_memory_bytes", Kind::gauge,
                            "Resident memory, mapped files included", {sample(resident_bytes())}));
  counter("commits_total", &EngineCounters::commits, "Write batches committed");
  counter("log_bytes_total", &EngineCounters::log_bytes, "Bytes appended to the write log");
  counter("syncs_total", &EngineCounters::syncs, "Syncs of the write log");
  counter("sync_seconds_total", &EngineCounters::sync_microseconds,
          "Time spent syncing the write log", 1e6);
  counter("flushes_total", &EngineCounters::flushes, "LogStores compressed into segments");
  counter("compactions_total", &EngineCounters::compactions, "Merges of segments");
  counter("maintenance_failures_total", &EngineCounters::maintenance_failures,
          "Failed flushes and compactions");
}

// Layers are labelled by kind alone, since keys are users' text and may be countless.
void add_layers(const LayerReport& report, std::vector<MetricFamily>& families) {
  std::map<LayerKind, double> bytes;
  for (const LayerStatus& status : report.layers) bytes[status.layer.kind] += status.bytes;
  std::vector<prometheus::ClientMetric> kinds;
  for (const auto& [kind, total] : bytes) {
    kinds.emplace_back(sample(total)).label = {{"layer", std::string(name_of(kind))}};
  }
  families.push_back(
      family("layer_bytes", Kind::gauge, "Layers added in memory", std::move(kinds)));
  families.push_back(family("layer_budget_bytes", Kind::gauge, "The most that they may take",
                            {sample(report.budget_bytes)}));
  families.push_back(family("layers_added_total", Kind::counter, "Decisions to add a layer",
                            {sample(report.added)}));
  families.push_back(family("layers_dropped_total", Kind::counter, "Decisions to drop one",
                            {sample(report.dropped)}));
}

}  // namespace

struct Metrics::State {
  struct Figure {
    std::string name;
    Kind kind;
    std::string help;
    std::function<double()> read;
  };

  prometheus::Registry registry;

  Mutex mutex;
  std::vector<Figure> figures ZG_GUARDED_BY(mutex);
  // Segments never change, so they are measured again only when this list of fingerprints does.
  std::vector<uint64_t> measured_files ZG_GUARDED_BY(mutex);
  std::vector<prometheus::ClientMetric> structures ZG_GUARDED_BY(mutex);

  void measure(std::span<const Reading> readings) ZG_REQUIRES(mutex) {
    std::vector<uint64_t> files;
    for (const Reading& reading : readings) {
      for (const SegmentState& segment : reading.snapshot->segments()) {
        files.push_back(segment->file().fingerprint());
      }
    }
    if (files == measured_files) return;
    StorageReport report;
    for (const Reading& reading : readings) report.add(report_storage(*reading.snapshot));
    structures.clear();
    for (const auto& [name, bytes] : report.structures) {
      structures.emplace_back(sample(bytes)).label = {{"structure", name}};
    }
    measured_files = std::move(files);
  }
};

Metrics::Metrics() : state_(std::make_unique<State>()) {}
Metrics::~Metrics() = default;

prometheus::Registry& Metrics::registry() { return state_->registry; }

void Metrics::add(std::string name, Kind kind, std::string help, std::function<double()> read) {
  const MutexLock lock(state_->mutex);
  state_->figures.push_back({std::move(name), kind, std::move(help), std::move(read)});
}

std::string Metrics::render(const query::Store& store) {
  std::vector<MetricFamily> families = state_->registry.Collect();
  std::vector<Reading> readings;
  for (const std::shared_ptr<const Database>& database : store.databases()) {
    readings.push_back({database->snapshot(), database->counters()});
  }
  add_engine(readings, families);
  add_layers(store.layers(), families);
  const MutexLock lock(state_->mutex);
  state_->measure(readings);
  families.push_back(
      family("stored_bytes", Kind::gauge, "Size of the segments", state_->structures));
  for (const State::Figure& figure : state_->figures) {
    families.push_back(family(figure.name, figure.kind, figure.help, {sample(figure.read())}));
  }
  return prometheus::TextSerializer().Serialize(families);
}

}  // namespace zipgraph::net
