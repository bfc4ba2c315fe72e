#pragma once

#include "query/expr/runtime_value.h"

namespace zipgraph::query {

// Makes a point from a map of coordinates. Returns null if any of those is null.
RuntimeValue point_from_map(const RuntimeMap& members);
RuntimeValue point_component(const RuntimeValue& point, std::string_view name);
std::string point_text(const RuntimeValue& point);

// These two return null unless all the points are in one coordinate system.
RuntimeValue point_distance(const SpatialPoint& from, const SpatialPoint& to);
RuntimeValue is_within_box(const SpatialPoint& point, const SpatialPoint& lower_left,
                           const SpatialPoint& upper_right);

}  // namespace zipgraph::query
