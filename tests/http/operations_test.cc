#include <filesystem>
#include <set>

#include "base/split.h"
#include "http/fields.h"
#include "tests/http/local_server.h"
#include "tests/support/property.h"

namespace zipgraph::http {
namespace {

using test::is_error;
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Pair;
using Operations = test::LocalServer;

std::string example_target(const Route& route) {
  std::string target;
  for (std::string_view rest = route.pattern; !rest.empty();) {
    target += take_until(rest, '{');
    if (!take_until(rest, '}').empty()) target += "main.js";
  }
  return target;
}

TEST_F(Operations, EveryRouteNeedsItsRoleAlsoInABatch) {
  restart({.access = {net::Tokens("# Staff\nread r\r\n\nwrite\tw\nadmin a+/=", "tokens")}});
  const std::pair<const char*, net::Role> callers[] = {
      {"", net::Role::anyone},         {"Bearer x", net::Role::anyone},
      {"Basic r", net::Role::anyone},  {"Bearer r", net::Role::read},
      {"bearer  w", net::Role::write}, {"Bearer a+/=", net::Role::admin}};
  for (const Route& route : all_routes()) {
    const std::string target = example_target(route);
    const bool is_public = target == "/health" || target == "/" || target.starts_with("/console/");
    const bool only_reads =
        route.method == "GET" ||
        position_in("/v1/search /v1/paths /v1/match /v1/aggregate /v1/query /v1/batch", target);
    const net::Role needed = is_public                          ? net::Role::anyone
                             : target.starts_with("/v1/admin/") ? net::Role::admin
                             : only_reads                       ? net::Role::read
                                                                : net::Role::write;
    for (const auto& [header, role] : callers) {
      authorization_ = header;
      SCOPED_TRACE(fmt::format("{} {} with {}", route.method, target, header));
      const int status = call(route.method, target + "?stop=here").status;
      EXPECT_EQ(status, role >= needed ? 400 : role == net::Role::anyone ? 401 : 403);
      if (role == net::Role::anyone) continue;
      const std::string batch = fmt::format(
          R"({{"requests": [{{"method": "{}", "path": "{}?stop=here"}}]}})", route.method, target);
      EXPECT_EQ(call("POST", "/v1/batch", batch).status, role >= needed ? 200 : 403);
    }
  }
}

TEST(Tokens, ABadFileIsRefusedWithoutShowingIt) {
  for (const char* text :
       {"read a\nsecret", "read a\nread sec ret", "read secret\nwrite secret", "\nread"}) {
    try {
      const net::Tokens tokens(text, "file");
      ADD_FAILURE() << text;
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), AllOf(HasSubstr("file:2:"), Not(HasSubstr("sec"))));
    }
  }
  EXPECT_TRUE(test::fails_with(ErrorCode::invalid_request, "no token",
                               [] { net::Tokens("# none", "file"); }));
}

TEST_F(Operations, OtherSitesAreRefusedUnlessAllowed) {
  restart({.access = {.allowed_origins = {"https://app.example"},
                      .checks_host = true,
                      .allowed_hosts = {"db.example"}}});
  const auto status = [&](const char* host, const char* origin) {
    host_ = host;
    origin_ = origin;
    return call("GET", "/health").status;
  };
  for (const char* host :
       {"localhost:1", "LOCALHOST", "127.0.0.9:7420", "[::1]:7420", "[::1]", "db.example:443"}) {
    EXPECT_EQ(status(host, ""), 200) << host;
  }
  for (const char* host :
       {"site.example", "127.0.0.1.site.example", "localhost.site.example:7420"}) {
    EXPECT_EQ(status(host, ""), 403) << host;
  }
  for (const char* origin : {"null", "http://localhost:3000", "https://app.example.site.example",
                             "http://app.example"}) {
    EXPECT_EQ(status("localhost:7420", origin), 403) << origin;
  }
  EXPECT_EQ(status("localhost:7420", "http://localhost:7420"), 200);
  EXPECT_EQ(status("localhost:7420", "https://app.example"), 200);
  EXPECT_THAT(call("OPTIONS", "/v1/search").headers,
              AllOf(Contains(Pair("Access-Control-Allow-Origin", origin_)),
                    Contains(Pair("Access-Control-Allow-Methods", "POST"))));
  restart({.access = {.allowed_origins = {"*"}}});
  EXPECT_EQ(status("any", "https://a\r\nSet-Cookie: b"), 403);
}

TEST_F(Operations, BackupsStayInTheirDirectory) {
  add_star(2);
  EXPECT_THAT(post("admin/backup", ""), is_error(403, "--backup-dir"));
  std::filesystem::create_directory(directory_ / "backups");
  restart({.backup_directory = directory_ / "backups"});
  for (const char* name : {"../out", "a/b", "..", "", "a\\u0000"}) {
    EXPECT_THAT(post("admin/backup", fmt::format(R"({{"name": "{}"}})", name)),
                is_error(400, "name"));
  }
  EXPECT_EQ(call("POST", "/v1/admin/backup").status, 200);
  EXPECT_EQ(call("POST", "/v1/admin/backup", R"({"name": "monday"})").status, 200);
  EXPECT_EQ(call("POST", "/v1/admin/backup", R"({"name": "monday"})").status, 409);
  EXPECT_EQ(Database(directory_ / "backups/monday", OpenMode::read_only).snapshot()->edge_count(),
            2U);
}

TEST_F(Operations, MetricsCountByRouteNotByTarget) {
  add_star(2);
  post("admin/flush", "");
  for (const char* target : {"/v1/nodes/1", "/v1/nodes/2", "/v1/nodes/9", "/nowhere"}) get(target);
  const std::string text = get("/metrics");
  for (const char* line :
       {R"(zipgraph_http_requests_total{method="GET",route="/v1/nodes/{id}",status="200"} 2)",
        R"(zipgraph_http_requests_total{method="other",route="other",status="404"} 1)",
        R"(zipgraph_stored_bytes{structure="ids"})", "zipgraph_flushes_total 1",
        "zipgraph_edges 2"}) {
    EXPECT_THAT(text, HasSubstr(line));
  }
}

TEST_F(Operations, AWrongMethodListsTheRightOnes) {
  EXPECT_THAT(call("POST", "/v1/nodes/a").headers,
              Contains(Pair("Allow", "GET, HEAD, PUT, PATCH, DELETE")));
  EXPECT_THAT(get("/v1/nodes/"), is_error(404, "no route"));
  EXPECT_THAT(get("/console/..%2Fopenapi.json"), is_error(404, "no file"));
  EXPECT_THAT(call("GET", "/").headers,
              Contains(Pair("Content-Security-Policy", HasSubstr("default-src 'none'"))));
}

const Json* resolved(const Json& document, const Json& item) {
  const Json* reference = item.find("$ref");
  if (reference == nullptr) return &item;
  const Json* found = &document;
  for (std::string_view path = std::string_view(as_text(*reference, "$ref")).substr(2);
       !path.empty();) {
    found = found->find(take_until(path, '/'));
  }
  return found;
}

std::string signature(std::string_view method, std::string_view path,
                      const std::set<std::string>& parameters, bool has_body, bool is_public) {
  std::string text = fmt::format("{} {} body={} public={}", method, path, has_body, is_public);
  for (const std::string& name : parameters) text += ' ' + name;
  return text;
}

TEST_F(Operations, TheOpenApiDocumentAgreesWithTheRouter) {
  const Json document = parse_json(call("GET", "/openapi.json").body);
  std::set<std::string> documented;
  for (const auto& [path, operations] : as_object(*document.find("paths"), "paths")) {
    for (const auto& [name, operation] : as_object(operations, path)) {
      if (name == "parameters") continue;
      std::string method = name;
      for (char& letter : method) letter = static_cast<char>(std::toupper(letter));
      std::set<std::string> parameters;
      for (const Json& each : Fields(operation, name).list("parameters")) {
        const Json& parameter = *resolved(document, each);
        if (as_text(*parameter.find("in"), "in") == "header") continue;
        parameters.insert(as_text(*parameter.find("name"), "name"));
      }
      documented.insert(signature(method, path, parameters,
                                  operation.find("requestBody") != nullptr,
                                  operation.find("security") != nullptr));
    }
  }
  std::set<std::string> routed;
  for (const Route& route : all_routes()) {
    std::set<std::string> parameters;
    for (std::string_view rest = route.parameters; !rest.empty();) {
      parameters.emplace(take_until(rest, ' '));
    }
    routed.insert(signature(route.method, route.pattern, parameters,
                            route.takes != Route::Takes::nothing, route.role == net::Role::anyone));
  }
  EXPECT_THAT(documented, ::testing::ContainerEq(routed));
}

// The reply to an unknown field lists those that the handler takes.
TEST_F(Operations, TheOpenApiDocumentHasEachBodysFields) {
  const Json document = parse_json(call("GET", "/openapi.json").body);
  for (const Route& route : all_routes()) {
    if (route.takes != Route::Takes::json) continue;
    std::string method(route.method);
    for (char& letter : method) letter = static_cast<char>(std::tolower(letter));
    const Json& content = *document.find("paths")
                               ->find(route.pattern)
                               ->find(method)
                               ->find("requestBody")
                               ->find("content");
    std::set<std::string> documented;
    for (const JsonMember& field : as_object(
             *resolved(document, *content.find(kJson)->find("schema"))->find("properties"), "")) {
      if (field.key != "union") documented.insert(field.key);
    }
    const std::string reply = call(route.method, example_target(route), R"({"?": 1})").body;
    std::set<std::string> taken;
    std::string_view list = std::string_view(reply).substr(reply.find("which takes") + 11);
    for (list = list.substr(0, list.find('"')); !list.empty();) {
      taken.emplace(trim_blanks(take_until(list, ',')));
    }
    EXPECT_EQ(documented, taken) << route.method << ' ' << route.pattern;
  }
}

}  // namespace
}  // namespace zipgraph::http
