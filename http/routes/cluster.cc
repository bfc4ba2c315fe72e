#include "cluster/cluster.h"

#include "gpu/devices/accelerator.h"
#include "http/routes/handlers.h"
#include "http/service.h"

namespace zipgraph::http {
namespace {

void write_cluster_report(JsonWriter& json, const cluster::ClusterReport& report) {
  json.key("shards").integer(report.shards).key("replicas").integer(report.replicas);
  json.key("under_replicated").integer(report.under_replicated);
  json.key("unavailable").integer(report.unavailable).key("moving").integer(report.moving);
  json.key("log").begin_object().key("position").integer(report.position);
  json.key("trimmed_position").integer(report.trimmed_position);
  json.key("bytes").integer(report.log_bytes).end_object();
  json.key("servers").begin_array();
  for (const cluster::ClusterReport::Server& server : report.servers) {
    json.begin_object().key("id").string(server.id).key("peer_url").string(server.url);
    json.key("self").boolean(server.is_this_one).key("bytes").integer(server.bytes);
    json.key("shards").begin_array();
    for (const uint32_t shard : server.shards) json.integer(shard);
    json.end_array().end_object();
  }
  json.end_array();
}

}  // namespace

Response get_health(Call& /*call*/, Service& service, const Request& /*request*/) {
  if (const auto reason =
          service.cluster != nullptr ? service.cluster->unhealthy_reason() : std::nullopt) {
    // The route needs no token, so the message is cut before any address.
    fail(ErrorCode::unavailable, "{}", reason->substr(0, reason->find(':')));
  }
  try {
    if (service.cluster == nullptr) service.store.latest();
  } catch (const Error&) {
    // The error's own message holds a path, which a client without a token must not see.
    fail(ErrorCode::unavailable, "a file of the database was truncated or overwritten");
  }
  // A server that has lost its GPU still answers everything, so it stays ready.
  if (const gpu::Accelerator* gpu = service.device.accelerator();
      gpu != nullptr && gpu->is_lost()) {
    return {.body = R"({"status":"ok","gpu":"lost"})"};
  }
  return {.body = R"({"status":"ok"})"};
}

// A server outside a cluster reports one shard with one replica.
Response get_cluster(Call& /*call*/, Service& service, const Request& request) {
  if (service.cluster == nullptr)
    return {.body = R"({"shards":1,"replicas":1,"under_replicated":0})"};
  cluster::ClusterReport report;
  Budget budget;
  run_quick(service, request.scheduler, budget, [&] { report = service.cluster->report(); });
  return object_reply([&](JsonWriter& json) { write_cluster_report(json, report); });
}

uint64_t stored_bytes(const Service& service) {
  if (service.cluster == nullptr) return directory_bytes(service.options.database_directory);
  uint64_t bytes = 0;
  for (const auto& server : service.cluster->last_report().servers) bytes += server.bytes;
  return bytes;
}

}  // namespace zipgraph::http
