#include "base/calendar.h"
#include "http/fields.h"
#include "http/routes/handlers.h"
#include "http/service.h"

namespace zipgraph::http {
namespace {

JsonWriter& write_name(JsonWriter& json, const LayerName& layer) {
  return json.key("of")
      .string(name_of(layer.owner))
      .key("name")
      .string(layer.name)
      .key("layer")
      .string(name_of(layer.kind));
}

}  // namespace

void write_layers(JsonWriter& json, const LayerReport& report) {
  json.key("layer_budget_bytes")
      .integer(report.budget_bytes)
      .key("layer_bytes")
      .integer(report.used_bytes);
  json.key("layers").begin_array();
  for (const LayerStatus& status : report.layers) {
    write_name(json.begin_object(), status.layer).key("rule").string(name_of(status.rule));
    json.key("bytes").integer(status.bytes).key("full_bytes").integer(status.full_bytes);
    json.key("benefit").real(status.benefit).end_object();
  }
  json.end_array().key("layer_decisions").begin_array();
  for (const LayerDecision& decision : report.decisions) {
    write_name(json.begin_object(), decision.layer)
        .key("action")
        .string(decision.is_added ? "add" : "drop");
    json.key("time").string(format_datetime({decision.unix_seconds * 1'000'000}));
    json.key("reason").string(decision.reason).end_object();
  }
  json.end_array();
}

Response put_layer(Call& call, Service& service, const Request& request) {
  const Fields body(call.body, "body", "of name layer rule");
  for (const char* field : {"name", "layer", "rule"}) body.required(field);
  const LayerName layer{
      static_cast<LayerOwner>(body.choice("of", "nodes edges type")), *body.text("name"),
      static_cast<LayerKind>(body.choice(
          "layer", "tokens index samples_32 samples_16 samples_8 samples_4 directory values"))};
  const auto rule = static_cast<LayerRule>(body.choice("rule", "auto pin forbid"));
  Budget unlimited;
  request.scheduler.run(net::WorkerPool::admin, unlimited,
                        [&] { service.store.set_layer_rule(layer, rule); });
  return object_reply([&](JsonWriter& json) { write_layers(json, service.store.layers()); });
}

}  // namespace zipgraph::http
