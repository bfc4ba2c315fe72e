#pragma once

#include <optional>
#include <string>

#include "loaders/values/types.h"

namespace zipgraph::loaders {

enum class ColumnRole {
  property,
  id,
  labels,
  source,
  target,
  type,
  time,
  direction,
  ignored,
  foreign_key
};

// One column of a table, as its heading and the options describe it.
struct Column {
  std::string heading;  // As written.
  std::string name;
  ColumnRole role = ColumnRole::property;
  ColumnType type;
  std::string id_space;
  std::string label;  // A label that every node of the table gets.
  std::optional<int> offset_minutes;
  std::string zone_name;  // A zone that the heading gives by name rather than as an offset.
  std::string crs;
  bool is_unnamed = false;
  bool is_kept_id = false;  // An id column that is a property too.

  bool is_stored() const { return role == ColumnRole::property || is_kept_id; }
};

}  // namespace zipgraph::loaders
