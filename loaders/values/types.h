#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/value.h"
#include "loaders/options.h"
#include "loaders/values/dates.h"

// Defines the types that a column or key can declare, and reads text as one of them.
namespace zipgraph::loaders {

enum class Scalar {
  undeclared,
  boolean,
  integer,
  real,
  date,
  datetime,
  string,
  bytes,
  json,
  composite
};

struct ColumnType {
  Scalar scalar = Scalar::undeclared;
  bool is_list = false;
  bool is_foreign = false;                  // Another system's type, which is kept as a string.
  std::optional<ValueKind> composite_kind;  // What --neo4j-types reads the column as, if anything.

  void use_composite_kind() {
    if (!composite_kind) return;
    scalar = Scalar::composite;
    is_foreign = false;
  }
};

// Looks up a type by the names that neo4j-admin, Neptune, GraphML and XML Schema use, in any letter
// case.
std::optional<ColumnType> type_named(std::string_view name);
std::string_view name_of(Scalar scalar);
// Returns the type under which the value can be written, and read back with no option.
Scalar scalar_for(const Value& value);

// How a column writes its numbers and dates. Whatever is not set is decided cell by cell, and a
// cell that could be read in two ways is refused.
struct ValueFormat {
  explicit ValueFormat(const LoadOptions& options);

  std::optional<char> decimal_mark;
  // If set, 1.234 is read as a decimal rather than refused as ambiguous.
  bool prefers_point = true;
  std::optional<DateOrder> date_order;
  std::string date_pattern;
  int offset_minutes;
  std::string zone_name;  // Replaces the offset for composite values, unless it is empty.
  std::string crs;        // The name or SRID of the system of points that name none.
  char list_delimiter;
};

std::optional<bool> read_boolean(std::string_view text);

// These throw invalid_request, with the text found and the option that would help.
Value read_value(std::string_view text, ColumnType type, const ValueFormat& value_format);
// `digits` is LoadOptions::time_digits.
int64_t read_time(std::string_view text, const ValueFormat& value_format, std::optional<int> digits,
                  bool& was_date);

std::string ambiguous_number(std::string_view text);
std::string ambiguous_date(std::string_view text);

// Returns the text that read_value() reads back as `value`.
std::string write_value(const Value& value, Scalar scalar);

}  // namespace zipgraph::loaders
