#pragma once

#include "http/fields.h"
#include "query/search.h"
#include "query/selection.h"

// Filters and selectors, as requests write them. `name` is the field's, for messages.
namespace zipgraph::http {

// Null holds for everything.
query::Condition read_condition(const Json* json, std::string_view name);
query::Selector read_selector(const Json* json, std::string_view name);

// From the fields `of`, `label`, `type` and `where`.
query::Subject read_subject(const Fields& fields);

}  // namespace zipgraph::http
