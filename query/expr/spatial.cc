#include "query/expr/spatial.h"

#include <numbers>

#include "base/composite/point_json.h"
#include "query/expr/status.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {
namespace {

std::string crs_of(Srid srid) {
  return std::string(is_geographic(srid) ? "wgs-84" : "cartesian") + (is_3d(srid) ? "-3d" : "");
}

// This is the haversine formula, on a sphere with the Earth's radius at the equator.
double metres_between(const SpatialPoint& from, const SpatialPoint& to) {
  constexpr double kEarthRadiusMetres = 6'378'140;
  constexpr double kRadians = std::numbers::pi / 180;
  const auto haversine = [](double degrees) {
    return std::pow(std::sin(degrees * kRadians / 2), 2);
  };
  const double share = std::min(1.0, haversine(to.y - from.y) + std::cos(from.y * kRadians) *
                                                                    std::cos(to.y * kRadians) *
                                                                    haversine(to.x - from.x));
  const double angle = 2 * std::atan2(std::sqrt(share), std::sqrt(1 - share));
  return std::hypot((kEarthRadiusMetres + (from.z + to.z) / 2) * angle, to.z - from.z);
}

}  // namespace

RuntimeValue point_from_map(const RuntimeMap& members) {
  JsonObject object;
  for (const auto& [key, value] : members) {
    if (value.is_null()) return {};
    Json json = true;  // It stands for a value of a wrong type, which the reader names.
    if (value.is(Type::string)) json = value.as_string();
    if (value.is(Type::integer)) json = value.as_integer();
    if (value.is(Type::real)) json = value.as_double();
    object.push_back({key, std::move(json)});
  }
  try {
    return RuntimeValue::from(point_from_json(object));
  } catch (const Error& error) {
    fail_with(status::kArgumentError, "the map is not a point: {}", error.what());
  }
}

RuntimeValue point_component(const RuntimeValue& point, std::string_view name) {
  const auto at = point.as<SpatialPoint>();
  const auto is = [&](std::string_view plain, std::string_view geographic) {
    return is_same_word(name, plain) || (is_geographic(at.srid) && is_same_word(name, geographic));
  };
  if (is("x", "longitude")) return RuntimeValue::real(at.x);
  if (is("y", "latitude")) return RuntimeValue::real(at.y);
  if (is("z", "height") && is_3d(at.srid)) return RuntimeValue::real(at.z);
  if (is_same_word(name, "srid")) return RuntimeValue::integer(static_cast<int64_t>(at.srid));
  if (is_same_word(name, "crs")) return RuntimeValue::string(crs_of(at.srid));
  fail_with(status::kArgumentError, "a {} point has no {}", crs_of(at.srid), quote(name));
}

std::string point_text(const RuntimeValue& point) {
  const auto at = point.as<SpatialPoint>();
  const auto text = [](double coordinate) { return text_of(RuntimeValue::real(coordinate)); };
  return fmt::format("point({{x: {}, y: {}{}, crs: '{}'}})", text(at.x), text(at.y),
                     is_3d(at.srid) ? ", z: " + text(at.z) : "", crs_of(at.srid));
}

RuntimeValue point_distance(const SpatialPoint& from, const SpatialPoint& to) {
  if (from.srid != to.srid) return {};
  if (is_geographic(from.srid)) return RuntimeValue::real(metres_between(from, to));
  return RuntimeValue::real(std::hypot(std::hypot(to.x - from.x, to.y - from.y), to.z - from.z));
}

RuntimeValue is_within_box(const SpatialPoint& point, const SpatialPoint& lower_left,
                           const SpatialPoint& upper_right) {
  if (point.srid != lower_left.srid || point.srid != upper_right.srid) return {};
  const bool is_east = point.x >= lower_left.x;
  const bool is_west = point.x <= upper_right.x;
  const bool crosses_date_line = is_geographic(point.srid) && lower_left.x > upper_right.x;
  return RuntimeValue::boolean((crosses_date_line ? is_east || is_west : is_east && is_west) &&
                               point.y >= lower_left.y && point.y <= upper_right.y &&
                               point.z >= lower_left.z && point.z <= upper_right.z);
}

}  // namespace zipgraph::query
