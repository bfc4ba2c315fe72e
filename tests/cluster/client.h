#pragma once

#include <gmock/gmock.h>

#include "tests/cluster/test_cluster.h"
#include "tests/query/language/kit_values.h"
#include "tests/query/language/language_database.h"

namespace zipgraph::test {

// A session on one server of a cluster, which must outlive it.
class Client {
 public:
  explicit Client(cluster::Cluster& server, query::SessionLimits limits = {})
      : engine_{server, gpu::cpu_device(), {}}, session(engine_, runner_, limits) {}

  Outcome run(std::string_view text) { return test::run(session, text); }
  // Returns the rows as text, in order. Throws the statement's error.
  std::vector<std::string> rows(std::string_view text) {
    const Outcome outcome = run(text);
    if (outcome.error) throw Error(*outcome.error);
    std::vector<std::string> texts;
    for (const query::RuntimeList& each : outcome.rows) texts.push_back(row_text(each));
    return texts;
  }
  std::string row(std::string_view text) { return rows(text).at(0); }

 private:
  query::QueryEngine engine_;
  query::WorkRunner runner_;

 public:
  query::Session session;
};

}  // namespace zipgraph::test
