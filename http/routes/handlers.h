#pragma once

#include "base/json_writer.h"
#include "engine/layers.h"
#include "engine/record_reader.h"
#include "http/route.h"

// Declares every route's handler. routes/table.cc gives them their paths.
namespace zipgraph::http {

// reads.cc
[[noreturn]] void no_such_node(const std::string& id);
[[noreturn]] void no_such_edge(const EdgeKey& key);
EdgeKey read_edge_key(const Call& call);
KeyChoice read_keys(const Parameters& parameters);
Response node_reply(const Call& call, const Node& node);
Response get_node(const Call& call, const View& view);
Response get_edge(const Call& call, const View& view);
Response get_degree(const Call& call, const View& view);
std::unique_ptr<Listing> list_node_edges(const Call& call, const View& view, KeyBinder& keys);

// writes.cc
Write post_node(const Call& call, KeyBinder& keys);
Write put_node(const Call& call, KeyBinder& keys);
Write patch_node(const Call& call, KeyBinder& keys);
Write delete_node(const Call& call, KeyBinder& keys);
Write post_edge(const Call& call, KeyBinder& keys);
Write put_edge(const Call& call, KeyBinder& keys);
Write patch_edges(const Call& call, KeyBinder& keys);
Write delete_edges(const Call& call, KeyBinder& keys);
Write put_next_id(const Call& call, KeyBinder& keys);

// Each of these handlers has a file of its own.
std::unique_ptr<Listing> list_search(const Call& call, const View& view, KeyBinder& keys);
std::unique_ptr<Listing> list_paths(const Call& call, const View& view, KeyBinder& keys);
std::unique_ptr<Listing> list_match(const Call& call, const View& view, KeyBinder& keys);
std::unique_ptr<Listing> list_aggregate(const Call& call, const View& view, KeyBinder& keys);
Response post_query(Call& call, Service& service, const Request& request);
Response post_batch(Call& call, Service& service, const Request& request);
Response post_import(Call& call, Service& service, const Request& request);
std::string_view import_parameters();

// operations.cc
Response get_metrics(Call& call, Service& service, const Request& request);
Response get_stats(Call& call, Service& service, const Request& request);
Response get_schema(Call& call, Service& service, const Request& request);
Response post_flush(Call& call, Service& service, const Request& request);
Response post_compact(Call& call, Service& service, const Request& request);
Response post_backup(Call& call, Service& service, const Request& request);

// cluster.cc
Response get_health(Call& call, Service& service, const Request& request);
Response get_cluster(Call& call, Service& service, const Request& request);
// Returns the bytes stored on all servers together.
uint64_t stored_bytes(const Service& service);

// documents.cc
Response get_openapi(Call& call, Service& service, const Request& request);
Response get_console(Call& call, Service& service, const Request& request);

// layers.cc
Response put_layer(Call& call, Service& service, const Request& request);
// Writes the report as members of an open object.
void write_layers(JsonWriter& json, const LayerReport& report);

}  // namespace zipgraph::http
