#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "base/json_tree.h"
#include "base/value.h"

// Reading JSON, and turning it into the data model. For writing, see base/json_writer.h.
namespace zipgraph {

struct JsonLimits {
  size_t max_depth = 128;
  size_t max_values = size_t{1} << 22;  // Each takes at least 40 bytes once parsed.
};

// Throws invalid_request for bad syntax or UTF-8 (with the byte's position), a repeated key, and
// nesting or a count past its limit.
Json parse_json(std::string_view text, const JsonLimits& limits = {});

// Returns an id that was given as a string or as an integer of any size. `what` names it in the
// error.
std::string id_from_json(const Json& json, std::string_view what);

// Converts the value of the property `key`. `json` must not be null. The data model has no maps, no
// integers beyond int64 and no nulls in lists. Each of those is an invalid_request that names
// `key`, unless `kept_as_text` is given: then it becomes a string of its JSON, and is counted
// there.
Value value_from_json(const Json& json, std::string_view key, uint64_t* kept_as_text = nullptr);

// Converts each member of an object as value_from_json() does, and checks its key. Nulls are left
// out.
Properties properties_from_json(const Json& json, uint64_t* kept_as_text = nullptr);

}  // namespace zipgraph
