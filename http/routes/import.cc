#include <algorithm>
#include <cerrno>

#include "base/bytes.h"
#include "base/names.h"
#include "http/headers/idempotency.h"
#include "http/routes/handlers.h"
#include "http/service.h"
#include "loaders/append.h"
#include "loaders/values/text.h"

namespace zipgraph::http {
namespace {

constexpr size_t kListedRejects = 100;
constexpr size_t kListedRowBytes = 1024;

loaders::LoadOptions read_options(const Parameters& parameters) {
  loaders::LoadOptions options;
  for (const loaders::NamedOption& option : loaders::named_options()) {
    const std::string name = option.parameter();
    if (name != "null") parameters.text(name);  // This throws if the parameter is repeated.
    try {
      for (const std::string& value : parameters.all(name)) option.set(options, value);
    } catch (const Error& error) {
      fail(error.code(), "{}: {}", name, error.what());
    }
  }
  return options;
}

loaders::Source read_source(const Parameters& parameters) {
  loaders::Source source = {.labels = parameters.all("label")};
  if (parameters.text("of") != nullptr) {
    source.role =
        parameters.choice("of", "nodes edges") == 0 ? loaders::Role::nodes : loaders::Role::edges;
  }
  if (const std::string* type = parameters.text("type")) {
    check_name(NameKind::type, source.type = *type);
  }
  if ((source.role == loaders::Role::nodes && !source.type.empty()) ||
      (source.role == loaders::Role::edges && !source.labels.empty())) {
    fail(ErrorCode::invalid_request, "label is for nodes, and type for edges");
  }
  return source;
}

// Copies the body to a temporary file. Type inference and the trial load each read it again, and an
// upload that breaks off must import nothing.
Descriptor receive(Body& body, const ServiceOptions& options, const Budget& budget) {
  Descriptor file = loaders::temporary_file(options.database_directory);
  std::string block(size_t{256} << 10, '\0');
  for (uint64_t total = 0; const size_t size = body.read(block);) {
    budget.check();
    total += size;
    if (total > options.max_import_bytes) refuse_large_body(options.max_import_bytes);
    loaders::write_all(file.get(), {block.data(), size}, "a temporary file");
  }
  return file;
}

// Blocks have one size, so that the hash does not depend on how the body arrived.
uint64_t hash_of_file(const Descriptor& file, uint64_t hash) {
  std::string block(size_t{256} << 10, '\0');
  for (off_t offset = 0;; offset += std::ssize(block)) {
    const ssize_t size = ::pread(file.get(), block.data(), block.size(), offset);
    if (size < 0) fail_system(errno, "read", "a temporary file");
    if (size == 0) return hash;
    hash = checksum(std::string_view(block).substr(0, size), hash);
  }
}

void write_import_report(JsonWriter& json, loaders::Added added, const loaders::Report& report,
                         std::span<const loaders::Problem> rejects) {
  json.key("nodes").integer(added.nodes).key("edges").integer(added.edges);
  json.key("created_nodes").integer(report.created_nodes);
  json.key("skipped_duplicates").integer(report.skipped_duplicates);
  json.key("merged_duplicates").integer(report.merged_duplicates);
  json.key("skipped_edges").integer(report.skipped_edges);
  json.key("rejected_rows").integer(report.rejected_rows);
  json.key("rejects").begin_array();
  for (const loaders::Problem& problem : rejects) {
    json.begin_object().key("line").integer(problem.line).key("error").string(problem.message);
    json.key("row").string(problem.text).end_object();
  }
  json.end_array().key("notes").begin_array();
  for (const std::string& note : report.notes) json.string(note);
  json.end_array();
}

}  // namespace

std::string_view import_parameters() {
  static const std::string all = [] {
    std::string names = "of label type dry_run skip_bad_rows";
    for (const auto& option : loaders::named_options()) names += ' ' + option.parameter();
    return names;
  }();
  return all;
}

Response post_import(Call& call, Service& service, const Request& request) {
  if (service.options.is_read_only) {
    fail(ErrorCode::forbidden, "{} is open for reading only", service.options.database_directory);
  }
  const loaders::LoadOptions options = read_options(call.parameters);
  loaders::Source source = read_source(call.parameters);
  const bool is_dry_run = call.parameters.flag("dry_run");
  Budget budget;
  loaders::Environment environment = {.context = {service.device, budget},
                                      .scratch_directory = service.options.database_directory,
                                      .memory_bytes = service.options.query_memory_bytes / 4,
                                      .max_text_bytes = service.options.max_import_bytes};
  std::vector<loaders::Problem> rejects;
  if (call.parameters.flag("skip_bad_rows")) {
    environment.reject = [&](const loaders::Problem& problem) {
      if (rejects.size() == kListedRejects) return;
      rejects.push_back(
          {{}, problem.line, problem.message, problem.text.substr(0, kListedRowBytes)});
    };
  }
  const auto import_into = [&](Writable& graph) {
    loaders::Report report;
    const loaders::Added added = is_dry_run
                                     ? try_load(&graph, {&source, 1}, options, environment, report)
                                     : append(graph, {&source, 1}, options, environment, report);
    return object_reply(
        [&](JsonWriter& json) { write_import_report(json, added, report, rejects); });
  };
  Response response;
  request.scheduler.run(net::WorkerPool::import, budget, [&] {
    Descriptor file = receive(request.body, service.options, budget);
    std::optional<IdempotencyKey> key = is_dry_run ? std::nullopt : call.idempotency_key;
    if (key) key->request_hash = hash_of_file(file, key->request_hash);
    source.inputs.push_back(std::make_unique<loaders::Input>(std::move(file), "body"));
    response = write_in_steps(service, key, import_into);
  });
  return response;
}

}  // namespace zipgraph::http
