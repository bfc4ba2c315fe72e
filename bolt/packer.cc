#include "base/error.h"
#include "bolt/packstream.h"
#include "bolt/structure_tags.h"

namespace zipgraph::bolt {

using query::Type;

Packer& Packer::big_endian(uint64_t bits, size_t bytes) {
  for (size_t i = bytes; i-- > 0;) marker(static_cast<uint8_t>(bits >> 8 * i));
  return *this;
}

// Bytes have no tiny form, which a `tiny_marker` of 0 says.
Packer& Packer::header(uint8_t tiny_marker, uint8_t first_marker, size_t size) {
  if (size > INT32_MAX)
    fail(ErrorCode::resource_limit, "Bolt cannot carry a value of {} items or bytes", size);
  if (size < 16 && tiny_marker != 0) return marker(tiny_marker + size);
  const size_t form = size <= UINT8_MAX ? 0 : size <= UINT16_MAX ? 1 : 2;
  return marker(first_marker + form).big_endian(size, size_t{1} << form);
}

Packer& Packer::integer(int64_t value) {
  if (value >= -16 && value <= INT8_MAX) return marker(static_cast<uint8_t>(value));
  const size_t form = value >= INT8_MIN && value <= INT8_MAX     ? 0
                      : value >= INT16_MIN && value <= INT16_MAX ? 1
                      : value >= INT32_MIN && value <= INT32_MAX ? 2
                                                                 : 3;
  return marker(0xC8 + form).big_endian(static_cast<uint64_t>(value), size_t{1} << form);
}

Packer& Packer::real(double value) {
  return marker(0xC1).big_endian(std::bit_cast<uint64_t>(value), sizeof value);
}

Packer& Packer::string(std::string_view text) {
  header(0x80, 0xD0, text.size()).out_ += text;
  return *this;
}

Packer& Packer::value(const RuntimeValue& value) {
  switch (value.type()) {
    case Type::null:
      return null();
    case Type::integer:
      return integer(value.as_integer());
    case Type::string:
      return string(value.as_string());
    case Type::list:
      list(value.as_list().size());
      for (const RuntimeValue& item : value.as_list()) this->value(item);
      return *this;
    case Type::map:
      map(value.as_map().size());
      for (const auto& [key, member] : value.as_map()) string(key).value(member);
      return *this;
    case Type::node_record:
      return node(value.as_node_record());
    case Type::edge_record:
      return edge(value.as_edge_record(), /*has_ends=*/true);
    case Type::path:
      return path(value.as_list());
    default:
      return stored(value.to_stored().value());
  }
}

Packer& Packer::stored(const Value& value) {
  switch (value.stored_kind()) {
    case ValueKind::boolean:
      return boolean(value.as<bool>());
    case ValueKind::integer:
      return integer(value.as<int64_t>());
    case ValueKind::real:
      return real(value.as<double>());
    case ValueKind::date:
      return structure(value_tag::kDate, 1).integer(value.as<Date>().days);
    case ValueKind::string:
      return string(value.as<std::string>());
    case ValueKind::bytes:
      header(0, 0xCC, value.as<Bytes>().data.size()).out_ += value.as<Bytes>().data;
      return *this;
    case ValueKind::list:
      list(value.as<List>().size());
      for (const Value& item : value.as<List>()) stored(item);
      return *this;
    default:
      return composite(value);
  }
}

Packer& Packer::composite(const Value& value) {
  using namespace value_tag;
  if (const auto time = value.to<LocalTime>())
    return structure(kLocalTime, 1).integer(time->nanoseconds);
  if (const auto time = value.to<ZonedTime>())
    return structure(kTime, 2).integer(time->nanoseconds).integer(time->offset_seconds);
  if (const auto time = value.to<LocalDateTime>())
    return structure(kLocalDateTime, 2).integer(time->seconds).integer(time->nanoseconds);
  if (const auto time = value.to<ZonedDateTime>()) {
    const bool is_utc = version_.has_utc_datetimes();
    structure(time->zone.empty() ? (is_utc ? kDateTime : kLegacyDateTime)
                                 : (is_utc ? kDateTimeInZone : kLegacyDateTimeInZone),
              3);
    integer(time->seconds + (is_utc ? 0 : time->offset_seconds)).integer(time->nanoseconds);
    return time->zone.empty() ? integer(time->offset_seconds) : string(time->zone);
  }
  if (const auto length = value.to<IsoDuration>()) {
    return structure(kDuration, 4)
        .integer(length->months)
        .integer(length->days)
        .integer(length->seconds)
        .integer(length->nanoseconds);
  }
  const SpatialPoint point = value.to<SpatialPoint>().value();
  structure(is_3d(point.srid) ? kPoint3d : kPoint2d, is_3d(point.srid) ? 4 : 3)
      .integer(static_cast<int64_t>(point.srid))
      .real(point.x)
      .real(point.y);
  return is_3d(point.srid) ? real(point.z) : *this;
}

Packer& Packer::properties(const Properties& properties) {
  map(properties.size());
  for (const auto& [key, value] : properties) string(key).stored(value);
  return *this;
}

Packer& Packer::node(const Node& node) {
  structure(value_tag::kNode, version_.has_element_ids() ? 4 : 3)
      .integer(integer_id(node.id))
      .list(node.labels.size());
  for (const std::string& label : node.labels) string(label);
  const std::optional<Value> implied =
      node.properties.contains(kImpliedNodeKey) ? std::nullopt : implied_id_value(node.id);
  map(node.properties.size() + (implied ? 1 : 0));
  if (implied) string(kImpliedNodeKey).stored(*implied);
  for (const auto& [key, value] : node.properties) string(key).stored(value);
  return version_.has_element_ids() ? string(node.id) : *this;
}

Packer& Packer::edge(const IdentifiedEdge& edge, bool has_ends) {
  const size_t ids = has_ends ? 3 : 1;
  structure(has_ends ? value_tag::kEdge : value_tag::kEdgeInPath,
            2 + (version_.has_element_ids() ? 2 : 1) * ids)
      .integer(integer_id(edge.id()));
  if (has_ends) integer(integer_id(edge.source)).integer(integer_id(edge.target));
  string(edge.type).properties(all_properties(edge));
  if (!version_.has_element_ids()) return *this;
  string(format_edge_id(edge.id()));
  return has_ends ? string(edge.source).string(edge.target) : *this;
}

// The nodes and edges are listed once each, and then the walk as pairs of an edge and a node. Edges
// are counted from 1, and are negative where they are walked backwards.
Packer& Packer::path(const query::RuntimeList& elements) {
  std::map<std::string_view, int64_t> positions;
  std::vector<const Node*> nodes;
  for (size_t i = 0; i < elements.size(); i += 2) {
    const Node& each = elements[i].as_node_record();
    if (positions.emplace(each.id, nodes.size()).second) nodes.push_back(&each);
  }
  structure(value_tag::kPath, 3).list(nodes.size());
  for (const Node* each : nodes) node(*each);
  list(elements.size() / 2);
  for (size_t i = 1; i < elements.size(); i += 2)
    edge(elements[i].as_edge_record(), /*has_ends=*/false);
  list(elements.size() - 1);
  for (size_t i = 1; i < elements.size(); i += 2) {
    const auto number = static_cast<int64_t>(i / 2 + 1);
    integer(elements[i].as_edge_record().source == elements[i - 1].as_node_record().id ? number
                                                                                       : -number);
    integer(positions.at(elements[i + 1].as_node_record().id));
  }
  return *this;
}

}  // namespace zipgraph::bolt
