#include "base/composite/point_json.h"

#include <algorithm>
#include <array>

#include "base/error.h"

namespace zipgraph {
namespace {

constexpr std::pair<std::string_view, Srid> kSystems[] = {{"wgs-84", Srid::wgs84},
                                                          {"wgs-84-3d", Srid::wgs84_3d},
                                                          {"cartesian", Srid::cartesian},
                                                          {"cartesian-3d", Srid::cartesian_3d}};
constexpr std::array<std::string_view, 6> kAxes = {"x",         "y",        "z",
                                                   "longitude", "latitude", "height"};

Srid system_numbered(const Json& json) {
  const auto* number = json.get_if<int64_t>();
  for (const auto& [name, srid] : kSystems) {
    if (number != nullptr && *number == static_cast<int64_t>(srid)) return srid;
  }
  fail(ErrorCode::invalid_request, "its srid is not 4326, 4979, 7203 or 9157");
}

Srid system_named(const Json& json) {
  const auto* text = json.get_if<std::string>();
  const auto lowered = [](char c) { return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c; };
  for (const auto& [name, srid] : kSystems) {
    if (text != nullptr && std::ranges::equal(*text, name, {}, lowered)) return srid;
  }
  fail(ErrorCode::invalid_request, "its crs is not WGS-84, WGS-84-3D, cartesian or cartesian-3D");
}

double coordinate_of(const JsonMember& member) {
  if (const auto* real = member.value.get_if<double>()) return *real;
  const auto* integer = member.value.get_if<int64_t>();
  if (integer == nullptr || static_cast<__int128>(static_cast<double>(*integer)) != *integer) {
    fail(ErrorCode::invalid_request, "its {} is not a number that a float can hold", member.key);
  }
  return static_cast<double>(*integer);
}

// What the members of a point have said so far.
struct PointMembers {
  std::optional<Srid> srid;
  std::array<std::optional<double>, 3> coordinates;
  bool has_geographic_names = false;

  void add(const JsonMember& member) {
    if (member.key == "srid" || member.key == "crs") {
      const Srid named = (member.key == "srid" ? system_numbered : system_named)(member.value);
      if (srid && srid != named) fail(ErrorCode::invalid_request, "its srid and crs disagree");
      srid = named;
      return;
    }
    const size_t axis = std::ranges::find(kAxes, member.key) - kAxes.begin();
    if (axis == kAxes.size()) {
      fail(ErrorCode::invalid_request,
           "{} is not x, y, z, longitude, latitude, height, srid or crs", quote(member.key));
    }
    std::optional<double>& coordinate = coordinates.at(axis % 3);
    if (coordinate) fail(ErrorCode::invalid_request, "it gives {} twice", kAxes.at(axis % 3));
    coordinate = coordinate_of(member);
    has_geographic_names |= axis >= 3;
  }
};

}  // namespace

Value point_from_json(const JsonObject& members) {
  PointMembers given;
  for (const JsonMember& member : members) {
    if (!member.value.is_null()) given.add(member);
  }
  const auto& [x, y, z] = given.coordinates;
  if (!x || !y) fail(ErrorCode::invalid_request, "it needs x and y, or longitude and latitude");
  const Srid srid =
      given.srid.value_or(given.has_geographic_names ? (z ? Srid::wgs84_3d : Srid::wgs84)
                                                     : (z ? Srid::cartesian_3d : Srid::cartesian));
  if (given.has_geographic_names && !is_geographic(srid)) {
    fail(ErrorCode::invalid_request, "a cartesian point has no longitude, latitude or height");
  }
  if (is_3d(srid) != z.has_value()) {
    fail(ErrorCode::invalid_request, "it has {} coordinates, and its system has {}", z ? 3 : 2,
         z ? 2 : 3);
  }
  return Value::of(SpatialPoint{srid, *x, *y, z.value_or(0)});
}

}  // namespace zipgraph
