#include "http/routes/handlers.h"

namespace zipgraph::http {

// A test checks that this table and http/openapi.json agree. The most used routes come first.
std::span<const Route> all_routes() {
  using enum net::Role;
  using enum Route::Takes;
  constexpr std::string_view kEdge = "/v1/edges/{source}/{type}/{target}";
  static const Route kRoutes[] = {
      {"GET", "/v1/nodes/{id}", read, get_node, nothing, "properties"},
      {"GET", "/v1/nodes/{id}/edges", read, list_node_edges, nothing,
       "type direction min_time max_time neighbor offset properties limit cursor"},
      {"GET", "/v1/nodes/{id}/degree", read, get_degree, nothing,
       "type direction min_time max_time neighbor"},
      {"GET", kEdge, read, get_edge, nothing, "time"},

      {"POST", "/v1/nodes", write, post_node, json},
      {"PUT", "/v1/nodes/{id}", write, put_node, json, "if if_absent"},
      {"PATCH", "/v1/nodes/{id}", write, patch_node, json, "if"},
      {"DELETE", "/v1/nodes/{id}", write, delete_node, nothing, "if missing_ok keep_edges"},
      {"POST", "/v1/edges", write, post_edge, json, "if"},
      {"PUT", kEdge, write, put_edge, json, "if if_absent"},
      {"PATCH", kEdge, write, patch_edges, json, "if time"},
      {"DELETE", kEdge, write, delete_edges, nothing, "if time missing_ok"},
      {"POST", "/v1/query", read, post_query, json},
      {"POST", "/v1/batch", read, post_batch, json},
      {"POST", "/v1/import", write, post_import, stream, import_parameters()},

      {"POST", "/v1/search", read, list_search, json},
      {"POST", "/v1/paths", read, list_paths, json},
      {"POST", "/v1/match", read, list_match, json},
      {"POST", "/v1/aggregate", read, list_aggregate, json},

      {"GET", "/health", anyone, get_health},
      {"GET", "/metrics", read, get_metrics},
      {"GET", "/v1/stats", read, get_stats, nothing, "detail"},
      {"GET", "/v1/schema", read, get_schema},
      {"GET", "/v1/cluster", read, get_cluster},
      {"POST", "/v1/admin/flush", admin, post_flush},
      {"POST", "/v1/admin/compact", admin, post_compact},
      {"POST", "/v1/admin/backup", admin, post_backup, json},
      {"PUT", "/v1/admin/layers", admin, put_layer, json},
      {"PUT", "/v1/admin/next_id", admin, put_next_id, json},

      {"GET", "/openapi.json", read, get_openapi},
      {"GET", "/", anyone, get_console},
      {"GET", "/console/{file}", anyone, get_console},
  };
  return kRoutes;
}

}  // namespace zipgraph::http
