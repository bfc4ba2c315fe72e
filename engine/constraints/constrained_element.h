#pragma once

#include <optional>
#include <string>

#include "engine/constraint.h"
#include "engine/identity.h"

namespace zipgraph {

// A node or an edge as constraints see it. It must outlive this view.
class ConstrainedElement {
 public:
  ConstrainedElement(const Node& node) : node_(&node) {}
  ConstrainedElement(const Edge& edge) : edge_(&edge) {}

  bool is_covered_by(const Constraint& constraint) const;
  // Returns the values of the constraint's keys, or nothing if one is absent.
  std::optional<Properties> values(const Constraint& constraint) const;
  // Throws the error of a not-null constraint, if it covers this element and a key is absent.
  void require_keys(const Constraint& constraint) const;
  // Returns a name for messages, as in `the node "ada"`.
  std::string describe() const;

 private:
  std::optional<Value> property(std::string_view key) const {
    return node_ != nullptr ? property_of(*node_, key) : property_of(*edge_, key);
  }

  const Node* node_ = nullptr;
  const Edge* edge_ = nullptr;
};

// Equal values have equal hashes.
uint64_t hash_values(const Properties& values);

// Throws the error of a unique constraint, given the descriptions of two elements.
[[noreturn]] void fail_as_duplicate(const Constraint& constraint, const std::string& first,
                                    const std::string& second, const Properties& values);

}  // namespace zipgraph
