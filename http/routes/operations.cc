#include <algorithm>
#include <filesystem>

#include "base/calendar.h"
#include "base/version.h"
#include "gpu/devices/accelerator.h"
#include "http/fields.h"
#include "http/routes/handlers.h"
#include "http/service.h"

namespace zipgraph::http {
namespace {

void write_storage(JsonWriter& json, const StorageReport& report) {
  json.key("structures").begin_object();
  for (const auto& [name, bytes] : report.structures) json.key(name).integer(bytes);
  json.end_object().key("columns").begin_array();
  for (const ColumnSize& column : report.columns) {
    json.begin_object().key("of").string(column.of_edges ? "edges" : "nodes").key("key");
    column.key.empty() ? json.null() : json.string(column.key);
    json.key("values").integer(column.values).key("raw_bytes").integer(column.raw_bytes);
    json.key("bytes").integer(column.stored_bytes).key("indexed").boolean(column.is_indexed);
    json.end_object();
  }
  json.end_array();
}

void write_counts(JsonWriter& json, const std::map<std::string, uint64_t>& counts) {
  json.begin_array();
  for (const auto& [name, count] : counts) {
    json.begin_object().key("name").string(name).key("count").integer(count).end_object();
  }
  json.end_array();
}

void write_keys(JsonWriter& json, const query::Schema::Keys& keys) {
  json.begin_array();
  for (const auto& [name, kinds] : keys) {
    uint64_t total = 0;
    json.begin_object().key("name").string(name).key("types").begin_object();
    for (const auto& [kind, count] : kinds) {
      json.key(name_of(kind)).integer(count);
      total += count;
    }
    json.end_object().key("count").integer(total).end_object();
  }
  json.end_array();
}

void write_gpu(JsonWriter& json, Service& service) {
  gpu::Accelerator* gpu = service.device.accelerator();
  if (gpu == nullptr) return;
  const gpu::DeviceMemory::Usage usage = gpu->memory().usage();
  json.key("gpu").begin_object().key("model").string(gpu->driver().description());
  json.key("lost").boolean(gpu->is_lost());
  json.key("budget_bytes").integer(gpu->memory().budget_bytes());
  json.key("used_bytes").integer(usage.used_bytes);
  json.key("resident_bytes").integer(usage.resident_bytes);
  json.key("section_uploads").integer(usage.section_uploads);
  json.key("evictions").integer(usage.evictions);
  json.key("operators").integer(gpu->counters().operators.load());
  json.key("declined_operators").integer(gpu->counters().declined_operators.load());
  json.key("failed_operators").integer(gpu->counters().failed_operators.load());
  json.key("coalesced_batches").integer(service.coalescer.batches());
  json.key("coalesced_reads").integer(service.coalescer.batched_reads()).end_object();
}

// Writes a reply's members on a worker, from the latest snapshot.
template <typename WriteMembers>
Response report(Service& service, const Request& request, WriteMembers write) {
  Budget budget(Budget::Clock::now() + service.options.default_timeout,
                service.options.query_memory_bytes);
  Response response;
  request.scheduler.run(net::WorkerPool::report, budget, [&] {
    const std::shared_ptr<const query::Graph> graph = service.store.latest();
    response = object_reply(
        [&](JsonWriter& json) { write(json, View{*graph, {service.device, budget}}); });
  });
  return response;
}

void administer(const Request& request, const std::function<void()>& work) {
  Budget unlimited;
  request.scheduler.run(net::WorkerPool::admin, unlimited, work);
}

Response segments_reply(Service& service, const Request& request) {
  return report(service, request, [](JsonWriter& json, const View& view) {
    json.key("segments").integer(view.graph.summary(view.context, false).segments);
  });
}

std::string backup_name(const Call& call) {
  if (std::optional<std::string> name = Fields(call.body, "body", "name").text("name")) {
    const auto is_safe = [](unsigned char byte) {
      return byte < 0x80 && (std::isalnum(byte) != 0 || byte == '.' || byte == '-' || byte == '_');
    };
    if (name->empty() || name->size() > 128 || name->starts_with('.') ||
        !std::ranges::all_of(*name, is_safe)) {
      fail(ErrorCode::invalid_request,
           "a backup's name is 1 to 128 letters, digits, '.', '-' and '_', and starts with no '.'");
    }
    return *name;
  }
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  std::string name = format_datetime({now / std::chrono::microseconds(1)});
  std::erase(name, ':');
  return name;
}

}  // namespace

Response get_metrics(Call& /*call*/, Service& service, const Request& request) {
  Response response{.content_type = "text/plain; version=0.0.4; charset=utf-8"};
  Budget unlimited;
  request.scheduler.run(net::WorkerPool::report, unlimited,
                        [&] { response.body = service.metrics.render(service.store); });
  return response;
}

Response get_stats(Call& call, Service& service, const Request& request) {
  const bool in_detail = call.parameters.flag("detail");
  return report(service, request, [&](JsonWriter& json, const View& view) {
    const query::Summary summary = view.graph.summary(view.context, in_detail);
    json.key("nodes").integer(summary.nodes).key("edges").integer(summary.edges);
    json.key("bytes").integer(stored_bytes(service));
    json.key("segments").integer(summary.segments);
    json.key("log_store_bytes").integer(summary.log_store_bytes);
    json.key("sequence").integer(summary.sequence);
    json.key("next_id").string(std::to_string(summary.next_id));
    json.key("device").string(service.device.name()).key("version").string(kVersion);
    write_gpu(json, service);
    write_layers(json, service.store.layers());
    if (in_detail) write_storage(json, summary.storage);
  });
}

Response get_schema(Call& /*call*/, Service& service, const Request& request) {
  return report(service, request, [](JsonWriter& json, const View& view) {
    const query::Schema schema = view.graph.schema(view.context);
    write_counts(json.key("labels"), schema.labels);
    write_counts(json.key("types"), schema.types);
    write_keys(json.key("node_keys"), schema.node_keys);
    write_keys(json.key("edge_keys"), schema.edge_keys);
  });
}

Response post_flush(Call& /*call*/, Service& service, const Request& request) {
  administer(request, [&] { service.store.flush(); });
  return segments_reply(service, request);
}

Response post_compact(Call& /*call*/, Service& service, const Request& request) {
  administer(request, [&] { service.store.compact(); });
  return segments_reply(service, request);
}

Response post_backup(Call& call, Service& service, const Request& request) {
  const std::string name = backup_name(call);
  if (service.options.backup_directory.empty()) {
    fail(ErrorCode::forbidden, "backups over HTTP need the server to be started with --backup-dir");
  }
  const std::string path = service.options.backup_directory + '/' + name;
  administer(request, [&] {
    if (std::filesystem::exists(std::filesystem::symlink_status(path))) {
      fail(ErrorCode::conflict, "there is already a backup named {}", quote(name));
    }
    service.store.backup(path);
  });
  return object_reply(
      [&](JsonWriter& json) { json.key("name").string(name).key("path").string(path); });
}

}  // namespace zipgraph::http
