#include "cli/commands/bench_target.h"

#include "cli/remote_api.h"
#include "engine/memory_plan.h"
#include "engine/storage_report.h"
#include "workloads/stores/embedded.h"
#include "workloads/stores/in_process.h"
#include "workloads/stores/remote.h"

namespace zipgraph::cli {

void BenchTarget::Options::declare(Command command) {
  common.memory_bytes = default_memory_budget();
  common.declare(command, "In process: the budget, as for `serve`",
                 "The database's directory, or a server's http://HOST:PORT");
  command.option("--token-file", token_path, "For a server: a file that holds one token")
      .value_name("FILE");
  command.option("--sync", sync, "In process: as for `serve`").choices({"always", "interval"});
  command.flag("--no-adapt", keeps_layers_fixed, "In process: add no layers");
}

BenchTarget::BenchTarget(const Options& options, Use use) {
  const std::string& place = options.common.database;
  if (place.find("://") == std::string::npos) {
    if (!options.token_path.empty()) throw UsageError("--token-file is for a server");
    open(options, use);
    return;
  }
  if (options.sync != "always" || options.keeps_layers_fixed) {
    throw UsageError("a server has its own --sync and --no-adapt");
  }
  connect_ = workloads::http_connector(place, read_token(options.token_path));
  store_ = workloads::remote_store(connect_);
}

void BenchTarget::open(const Options& options, Use use) {
  const MemoryPlan plan = plan_memory(options.common.memory_bytes);
  EngineOptions engine = options.common.start_engine();
  engine.sync = options.sync == "always" ? SyncMode::always : SyncMode::interval;
  engine.log_store_bytes = plan.log_store_bytes;
  engine.build_memory_bytes = plan.build_bytes;
  if (use == Use::library && !options.keeps_layers_fixed) {
    engine.layer_memory_bytes = plan.layer_bytes;
  }
  database_.emplace(options.common.database,
                    use == Use::library ? OpenMode::read_write : OpenMode::read_only, engine);
  if (use != Use::api) {
    store_ = workloads::embedded_store(*database_, *engine.device);
    return;
  }
  api_.emplace(*database_, *engine.device,
               http::ServiceOptions{.query_memory_bytes = plan.query_bytes});
  connect_ = workloads::api_connector(*api_);
  store_ = workloads::remote_store(connect_);
}

BenchTarget::Sizes BenchTarget::sizes() const {
  if (database_) return {segment_bytes(*database_->snapshot()), database_->layers().used_bytes};
  const Json stats = parse_json(connect()->send("GET", "/v1/stats").success());
  Sizes sizes{static_cast<uint64_t>(workloads::member<int64_t>(stats, "bytes")), 0};
  const Json* layers = stats.find("layers");
  if (layers == nullptr) return sizes;
  for (const Json& layer : workloads::member<JsonArray>(stats, "layers")) {
    sizes.layers += workloads::member<int64_t>(layer, "bytes");
  }
  return sizes;
}

}  // namespace zipgraph::cli
