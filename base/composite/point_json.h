#pragma once

#include "base/composite/types.h"
#include "base/json_tree.h"

namespace zipgraph {

// Reads a point from x, y and z, or from longitude, latitude and height. Its system is named by
// `srid` or `crs`, or else follows from those names. Members that are null are left out. Throws
// invalid_request with the cause alone.
Value point_from_json(const JsonObject& members);

}  // namespace zipgraph
