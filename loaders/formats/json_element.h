#pragma once

#include <initializer_list>
#include <string_view>

#include "base/json.h"
#include "loaders/parsed_rows.h"

// Turns JSON objects into nodes and edges. Everything here throws invalid_request for bad input.
namespace zipgraph::loaders {

// Parses an object, within the limits of a row. Accepts the bare NaN and Infinity that Python
// writes.
Json parse_json_object(std::string_view text);

// Returns an object's "properties", and also its members that `shape` does not name, so that
// nothing is dropped.
Properties json_properties(const Json& object, std::initializer_list<std::string_view> shape,
                           uint64_t position, ParsedRows& parsed);

// Adds one of zipgraph's or APOC's objects, and returns whether it was a node.
bool add_json_element(const Json& object, std::string_view default_type, uint64_t position,
                      ParsedRows& parsed);

}  // namespace zipgraph::loaders
