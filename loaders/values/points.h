#pragma once

#include <string_view>

#include "base/value.h"

namespace zipgraph::loaders {

// Reads a point as neo4j-admin does: {latitude: 55.6, longitude: 12.9} or {x: 1, y: 2, crs:
// 'WGS-84'}, which may be inside point(). `default_crs` is the system of a point that names none,
// unless it is empty. Throws invalid_request with the cause alone.
Value read_point(std::string_view text, std::string_view default_crs);

}  // namespace zipgraph::loaders
