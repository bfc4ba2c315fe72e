#include "engine/constraint.h"

#include <algorithm>

#include "base/bytes.h"
#include "base/error.h"
#include "base/names.h"

namespace zipgraph {

bool is_same_rule(const Constraint& left, const Constraint& right) {
  return left.kind == right.kind && left.of_edges == right.of_edges && left.label == right.label &&
         std::ranges::is_permutation(left.keys, right.keys);
}

void check_new_constraint(const Constraint& constraint, std::span<const Constraint> existing) {
  if (constraint.name.empty()) fail(ErrorCode::invalid_request, "a constraint needs a name");
  check_name(NameKind::key, constraint.name);
  check_name(constraint.of_edges ? NameKind::type : NameKind::label, constraint.label);
  if (constraint.keys.empty() || constraint.keys.size() > kMaxConstraintKeys) {
    fail(ErrorCode::invalid_request, "a constraint has 1 to {} keys", kMaxConstraintKeys);
  }
  for (const std::string& key : constraint.keys) {
    check_name(NameKind::key, key);
    if (std::ranges::count(constraint.keys, key) > 1) {
      fail(ErrorCode::invalid_request, "the constraint has the key {} twice", quote(key));
    }
  }
  for (const Constraint& other : existing) {
    if (other.name == constraint.name) {
      fail(ErrorCode::conflict, "there is a constraint named {} already", quote(other.name));
    }
    if (is_same_rule(constraint, other)) {
      fail(ErrorCode::conflict, "the constraint {} makes the same rule already", quote(other.name));
    }
  }
  if (existing.size() >= kMaxConstraints) {
    fail(ErrorCode::invalid_request, "a database has at most {} constraints", kMaxConstraints);
  }
}

std::string encode_constraints(std::span<const Constraint> constraints) {
  std::string bytes;
  for (const Constraint& constraint : constraints) {
    put_string(bytes, constraint.name);
    bytes += {static_cast<char>(constraint.kind), static_cast<char>(constraint.of_edges)};
    put_string(bytes, constraint.label);
    put_varint(bytes, constraint.keys.size());
    for (const std::string& key : constraint.keys) put_string(bytes, key);
  }
  return bytes;
}

std::vector<Constraint> decode_constraints(std::string_view bytes) {
  std::vector<Constraint> constraints;
  for (ByteReader in(bytes); !in.done();) {
    Constraint constraint{std::string(in.string()), static_cast<Constraint::Kind>(in.byte()),
                          in.byte() != 0, std::string(in.string())};
    if (constraint.kind > Constraint::Kind::point_index) ByteReader::malformed();
    for (uint64_t left = in.varint(); left != 0; --left) constraint.keys.emplace_back(in.string());
    constraints.push_back(std::move(constraint));
  }
  return constraints;
}

}  // namespace zipgraph
