#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace zipgraph {

// The detail of the `conflict` that a write gets if it would break a constraint.
inline constexpr std::string_view kConstraintViolated = "constraint_violated";

inline constexpr size_t kMaxConstraints = 1024;
inline constexpr size_t kMaxConstraintKeys = 32;

// A rule for the nodes with one label, or the edges of one type. It sees implied properties too
// (engine/identity.h).
struct Constraint {
  // The numbers of the kinds are stored in files.
  enum class Kind : uint8_t {
    unique,    // No two that have all the keys are equal in all of them. 1 equals 1.0.
    not_null,  // Each has all the keys.
    // An index makes no rule. It is recorded, and keeps the layer that serves its keys in memory.
    range_index,
    text_index,
    point_index,
  };

  std::string name;
  Kind kind = Kind::unique;
  bool of_edges = false;
  std::string label;  // For edges, the type.
  std::vector<std::string> keys;

  bool is_index() const { return kind >= Kind::range_index; }
  // Whether its keys have `values` layers that never go cold.
  bool keeps_values_layers() const { return kind != Kind::not_null && kind != Kind::text_index; }
  bool operator==(const Constraint&) const = default;
};

// Whether two differ at most in their names, and in the order of their keys.
bool is_same_rule(const Constraint& left, const Constraint& right);

// Throws invalid_request for a bad name or list of keys, and `conflict` if one of `existing` has
// the same name or makes the same rule.
void check_new_constraint(const Constraint& constraint, std::span<const Constraint> existing);

// Each constraint is its name, its kind and `of_edges` as a byte each, its label, the number of its
// keys, and those.
std::string encode_constraints(std::span<const Constraint> constraints);
std::vector<Constraint> decode_constraints(std::string_view bytes);

}  // namespace zipgraph
