#include "query/expr/spatial.h"

#include "query/expr/functions/families.h"
#include "query/expr/operators.h"

namespace zipgraph::query {

void add_spatial_functions(FunctionTable& table) {
  table.begin_family("Spatial");
  table.add("point(input :: MAP | POINT) :: POINT",
            "A point from `x`, `y` and `z`, or `longitude`, `latitude` and `height`, and perhaps "
            "`crs` or `srid`.",
            [](const Arguments& in) {
              return in[0].is(Type::point) ? in[0] : point_from_map(in[0].as_map());
            });
  table.add("point.distance(from :: POINT, to :: POINT) :: FLOAT",
            "The distance, which on the Earth is in metres.", [](const Arguments& in) {
              return point_distance(in[0].as<SpatialPoint>(), in[1].as<SpatialPoint>());
            });
  table.add("point.withinBBox(point :: POINT, lowerLeft :: POINT, upperRight :: POINT) :: BOOLEAN",
            "Whether a point is in a box or on its border.", [](const Arguments& in) {
              return is_within_box(in[0].as<SpatialPoint>(), in[1].as<SpatialPoint>(),
                                   in[2].as<SpatialPoint>());
            });
}

}  // namespace zipgraph::query
