#include "workloads/driver/verify.h"

#include <algorithm>

#include "base/error.h"
#include "workloads/stores/model.h"

namespace zipgraph::workloads {
namespace {

constexpr size_t kShownBytes = 600;

void write_texts(JsonWriter& json, std::string_view key, const std::vector<std::string>& texts) {
  if (texts.empty()) return;
  json.key(key).begin_array();
  for (const std::string& text : texts) json.string(text);
  json.end_array();
}

std::string text_of(const Operation& operation, std::string_view name) {
  std::string text;
  JsonWriter json(text);
  json.begin_object().key("name").string(name).key("id").string(operation.node.id);
  const EdgeFilter& filter = operation.filter;
  write_texts(json, "types", filter.types);
  write_texts(json, "neighbors", filter.neighbors);
  if (filter.min_time != INT64_MIN) json.key("min_time").integer(filter.min_time);
  if (filter.max_time != INT64_MAX) json.key("max_time").integer(filter.max_time);
  if (operation.limit != kNone) json.key("limit").integer(operation.limit);
  if (!operation.edge.source.empty()) json.key("edge").edge(operation.edge);
  if (!operation.node.properties.empty()) {
    json.key("properties").properties(operation.node.properties);
  }
  json.end_object();
  return text;
}

std::string text_of(const Answer& answer) {
  std::string text;
  JsonWriter json(text);
  json.begin_object().key("count").integer(answer.count);
  if (answer.node) json.key("node").node(*answer.node);
  write_texts(json, "ids", answer.ids);
  if (!answer.edges.empty()) {
    json.key("edges").begin_array();
    for (const Edge& edge : answer.edges) json.edge(edge);
    json.end_array();
  }
  json.end_object();
  return text;
}

// Throws an error that shows both answers from just before their first difference.
[[noreturn]] void refuse(std::string_view operation, std::string_view got,
                         std::string_view expected) {
  const size_t common = std::ranges::mismatch(got, expected).in1 - got.begin();
  const size_t from = common - std::min(common, kShownBytes / 4);
  fail(ErrorCode::internal, "a wrong answer to {}\n  from byte {} it is: {}\n  and should be: {}",
       operation.substr(0, kShownBytes), from, got.substr(from, kShownBytes),
       expected.substr(from, kShownBytes));
}

Operation read_back(const Operation& write, const Answer& answer) {
  Operation read{.name = write.name, .node = {write.node.id}};
  if (write.verb == Verb::add_node) read.node.id = answer.ids[0];
  if (write.verb == Verb::put_edge || write.verb == Verb::delete_edge) {
    read.verb = Verb::list_edges;
    read.filter.types = {write.edge.type};
  }
  return read;
}

}  // namespace

void verify(const Workload& workload, const SocialGraph& graph, Session& session, const Pace& pace,
            uint64_t count, const std::function<void(std::string_view)>& record) {
  Model model(graph);
  Random random = stream_of(pace.seed, 0);
  for (uint64_t turn = 0; turn < count;) {
    std::vector<Operation> batch;
    std::vector<Answer> expected;
    for (; turn < count && batch.size() < pace.batch; ++turn) {
      batch.push_back(workload.draw(random, turn));
      expected.push_back(model.answer_one(batch.back()));
      if (!is_write(batch.back().verb)) continue;
      batch.push_back(read_back(batch.back(), expected.back()));
      expected.push_back(model.answer_one(batch.back()));
    }
    std::vector<Answer> got;
    for (size_t at = 0; at < batch.size(); at += pace.batch) {
      const auto part = std::span(batch).subspan(at, std::min(pace.batch, batch.size() - at));
      std::ranges::move(session.answer(part), std::back_inserter(got));
    }
    for (size_t i = 0; i < batch.size(); ++i) {
      std::ranges::sort(got[i].ids);
      std::ranges::sort(expected[i].ids);
      if (got[i] == expected[i] && !record) continue;
      const std::string asked = text_of(batch[i], workload.names[batch[i].name]);
      if (got[i] != expected[i]) refuse(asked, text_of(got[i]), text_of(expected[i]));
      record(fmt::format("{{\"operation\":{},\"answer\":{}}}\n", asked, text_of(got[i])));
    }
  }
}

}  // namespace zipgraph::workloads
