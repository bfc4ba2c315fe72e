#pragma once

#include <gmock/gmock.h>

#include <deque>

#include "http/api.h"
#include "tests/cluster/test_cluster.h"
#include "tests/gpu/strict/strict_driver.h"
#include "tests/support/files.h"

namespace zipgraph::test {

struct Reply {
  int status;
  std::string body;
  std::vector<std::pair<std::string, std::string>> headers;

  // Returns `status body`, which is easy to compare and to read in a failure.
  std::string text() const { return fmt::format("{} {}", status, body); }
  // Returns the header's first value, or "".
  std::string header(std::string_view name) const {
    const auto found =
        std::ranges::find(headers, name, &std::pair<std::string, std::string>::first);
    return found != headers.end() ? found->second : "";
  }
  // Returns the page's cursor, or "".
  std::string next() const {
    const Json page = parse_json(body);
    return page.find("next")->is_null() ? "" : *page.find("next")->get_if<std::string>();
  }
};

// The API over a new database, or over each server of a new cluster in turn, called without a
// socket.
class LocalServer : public ::testing::Test {
 protected:
  LocalServer() {
    if (uses_cluster()) servers_.emplace();
    restart({});
  }

  void restart(http::ServiceOptions options) {
    options.database_directory = directory_ / "db";
    members_.clear();
    while (servers_ && members_.size() < servers_->size()) {
      members_.emplace_back((*servers_)[members_.size()], device(), options);
    }
    api_.emplace(database_, device(), std::move(options));
  }

  Reply call(std::string_view method, const std::string& target, const std::string& body = "") {
    http::StringBody content(body);
    net::Scheduler scheduler;
    http::Api& api = servers_ ? members_[turn_++ % members_.size()] : *api_;
    http::Response response =
        api.handle({method, target, content, scheduler, accept_, authorization_, host_, origin_,
                    accept_encoding_, if_match_, if_none_match_, idempotency_key_, asked_headers_});
    while (response.more && response.more(response.body)) {
    }
    return {response.status, response.body, response.headers};
  }
  std::string get(const std::string& target) { return call("GET", target).text(); }
  std::string post(const std::string& route, const std::string& body) {
    return call("POST", "/v1/" + route, body).text();
  }

  query::Store& store() { return servers_ ? servers_->any() : api_->service().store; }
  std::string node_count() { return post("search", R"({"count_only": true})"); }

  // Adds edges of type `a` from node 0 to nodes 1 to `count`.
  void add_star(int count) {
    store().write({}, [&](Transaction& transaction) {
      for (int i = 1; i <= count; ++i) transaction.add_edge({"0", "a", std::to_string(i)});
    });
  }

  TempDirectory directory_;
  Database database_{directory_ / "db", OpenMode::create_if_missing, {.sync = SyncMode::interval}};
  std::optional<http::Api> api_;
  std::optional<TestCluster> servers_;
  std::deque<http::Api> members_;
  std::atomic<size_t> turn_ = 0;
  std::string accept_;
  std::string authorization_;
  std::string host_;
  std::string origin_;
  std::string accept_encoding_;
  std::string if_match_;
  std::string if_none_match_;
  std::string idempotency_key_;
  std::string asked_headers_;
};

// Matches the text() of an error with this status, whose message holds `part`.
inline auto is_error(int status, const std::string& part) {
  return ::testing::AllOf(::testing::StartsWith(fmt::format(R"({} {{"error":)", status)),
                          ::testing::HasSubstr(part));
}

}  // namespace zipgraph::test
