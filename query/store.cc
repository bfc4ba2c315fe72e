#include "query/store.h"

#include <algorithm>

#include "base/error.h"

namespace zipgraph::query {

OpenTransaction Store::begin() {
  fail(ErrorCode::invalid_request, "a cluster cannot hold a transaction open");
}

LayerReport Store::layers() const {
  LayerReport all;
  for (const std::shared_ptr<const Database>& database : databases()) {
    const LayerReport report = database->layers();
    all.budget_bytes += report.budget_bytes;
    all.used_bytes += report.used_bytes;
    all.added += report.added;
    all.dropped += report.dropped;
    for (const LayerStatus& more : report.layers) {
      auto status = std::ranges::lower_bound(all.layers, more.layer, {}, &LayerStatus::layer);
      if (status == all.layers.end() || status->layer != more.layer) {
        status = all.layers.insert(status, {more.layer, more.rule});
      }
      status->bytes += more.bytes;
      status->full_bytes += more.full_bytes;
      status->benefit += more.benefit;
    }
    all.decisions.insert(all.decisions.end(), report.decisions.begin(), report.decisions.end());
  }
  std::ranges::stable_sort(all.decisions, {}, &LayerDecision::unix_seconds);
  return all;
}

std::shared_ptr<const Snapshot> LocalStore::snapshot_for(const Footprint& /*footprint*/,
                                                         Budget& /*budget*/) {
  return database_.snapshot();
}

void LocalStore::submit(const Footprint& /*footprint*/, Database::Write write,
                        Database::Done done) {
  database_.submit(std::move(write), std::move(done));
}

std::shared_ptr<const Graph> LocalStore::within(const Transaction& transaction) {
  return graph_of(std::make_shared<Snapshot>(transaction.snapshot()));
}

void LocalStore::set_layer_rule(const LayerName& layer, LayerRule rule) {
  database_.set_layer_rule(layer, rule);
}

std::vector<std::shared_ptr<const Database>> LocalStore::databases() const {
  return {{std::shared_ptr<void>(), &database_}};
}

}  // namespace zipgraph::query
