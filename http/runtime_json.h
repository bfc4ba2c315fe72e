#pragma once

#include "base/json_writer.h"
#include "query/expr/chunk.h"

// The query language's values in JSON.
namespace zipgraph::http {

// Converts the parameter `name`. Throws invalid_request for what the language has no value for.
query::RuntimeValue parameter_from_json(const Json& json, std::string_view name);

// Nodes and edges must be records.
void write_runtime_value(JsonWriter& json, const query::RuntimeValue& value);

}  // namespace zipgraph::http
