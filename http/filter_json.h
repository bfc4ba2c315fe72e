#pragma once

#include "http/fields.h"
#include "http/key_binder.h"
#include "query/search.h"
#include "query/selection.h"

// Reads filters and selectors from a request's JSON. `name` is the field's name, for messages.
namespace zipgraph::http {

// A null `json` matches everything.
query::Condition read_edge_condition(const Json* json, std::string_view name, KeyBinder& keys);
query::Selector read_selector(const Json* json, std::string_view name, KeyBinder& keys);

// Reads the fields `of`, `label`, `type` and `where`.
query::Subject read_subject(const Fields& fields, KeyBinder& keys);

}  // namespace zipgraph::http
