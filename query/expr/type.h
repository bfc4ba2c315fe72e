#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

namespace zipgraph::query {

// The types of the query language. Those that can be stored have the numbers of their ValueKind.
enum class Type : uint8_t {
  boolean,
  integer,
  real,
  date,
  datetime,
  string,
  bytes,
  list,
  null,
  local_time,
  time,
  local_datetime,
  duration = 13,
  point,
  map,
  node,  // A node's number, which is valid within one statement.
  edge,  // An edge's handle, likewise.
  path,
  node_record,  // A whole node, as a client gets it. db.schema.visualization() makes some too.
  edge_record,
};

// Returns the type as the language sees it, for which a record is a node or a relationship.
constexpr Type visible_type(Type type) {
  return type == Type::node_record ? Type::node : type == Type::edge_record ? Type::edge : type;
}

// Returns the name that the language gives a type, such as INTEGER.
std::string_view name_of(Type type);

// The types that an expression may have. Every expression may also be null.
class TypeSet {
 public:
  constexpr TypeSet() = default;
  constexpr TypeSet(Type type)
      : bits_(type == Type::null ? 0 : uint32_t{1} << static_cast<unsigned>(type)) {}
  constexpr TypeSet(std::initializer_list<Type> types) {
    for (const Type type : types) bits_ |= TypeSet(type).bits_;
  }
  static constexpr TypeSet any() { return TypeSet(~uint32_t{0}); }
  // Takes a name such as INTEGER, LOCAL TIME, NUMBER or ANY, in capitals.
  static std::optional<TypeSet> named(std::string_view name);

  constexpr bool empty() const { return bits_ == 0; }
  constexpr bool contains(Type type) const { return (bits_ & TypeSet(type).bits_) != 0; }
  // Whether a value of these types could be null or have one of the `wanted` types.
  constexpr bool may_be(TypeSet wanted) const { return empty() || (bits_ & wanted.bits_) != 0; }
  constexpr TypeSet operator|(TypeSet other) const { return TypeSet(bits_ | other.bits_); }
  bool operator==(const TypeSet&) const = default;

  // Returns a text such as "INTEGER or FLOAT".
  std::string describe() const;

 private:
  explicit constexpr TypeSet(uint32_t bits) : bits_(bits) {}

  uint32_t bits_ = 0;
};

inline constexpr TypeSet kNumberTypes = {Type::integer, Type::real};
inline constexpr TypeSet kElementTypes = {Type::node, Type::edge};
inline constexpr TypeSet kMomentTypes = {Type::date, Type::local_time, Type::time,
                                         Type::local_datetime, Type::datetime};
// The types that have properties or components.
inline constexpr TypeSet kKeyedTypes =
    kElementTypes | kMomentTypes | TypeSet{Type::map, Type::duration, Type::point};

}  // namespace zipgraph::query
