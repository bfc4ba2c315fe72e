#include "engine/constraints/constrained_element.h"

#include <algorithm>

#include "base/error.h"
#include "base/hash_table.h"
#include "base/json_writer.h"
#include "engine/seeking/value_hash.h"

namespace zipgraph {
namespace {

[[noreturn]] void violate(const Constraint& constraint, const std::string& reason) {
  throw Error(ErrorCode::conflict,
              fmt::format("the constraint {} on {} does not hold: {}", quote(constraint.name),
                          quote(constraint.label), reason),
              kConstraintViolated);
}

}  // namespace

bool ConstrainedElement::is_covered_by(const Constraint& constraint) const {
  if (constraint.is_index()) return false;
  if (constraint.of_edges) return edge_ != nullptr && edge_->type == constraint.label;
  return node_ != nullptr && std::ranges::binary_search(node_->labels, constraint.label);
}

std::optional<Properties> ConstrainedElement::values(const Constraint& constraint) const {
  Properties found;
  for (const std::string& key : constraint.keys) {
    std::optional<Value> value = property(key);
    if (!value) return std::nullopt;
    found.emplace(key, std::move(*value));
  }
  return found;
}

void ConstrainedElement::require_keys(const Constraint& constraint) const {
  if (!is_covered_by(constraint)) return;
  for (const std::string& key : constraint.keys) {
    if (!property(key)) violate(constraint, fmt::format("{} has no {}", describe(), quote(key)));
  }
}

std::string ConstrainedElement::describe() const {
  if (node_ != nullptr) return "the node " + quote(node_->id);
  return fmt::format("an edge from {} to {}", quote(edge_->source), quote(edge_->target));
}

uint64_t hash_values(const Properties& values) {
  uint64_t hash = 0;
  for (const auto& [key, value] : values) hash = hash_word(hash) + hash_value(value);
  return hash;
}

void fail_as_duplicate(const Constraint& constraint, const std::string& first,
                       const std::string& second, const Properties& values) {
  std::string shared;
  for (const auto& [key, value] : values) {
    std::string json;
    JsonWriter(json).value(value);
    const auto* text = value.get_if<std::string>();
    shared += fmt::format("{}{} = {}", shared.empty() ? "" : " and ", quote(key),
                          text != nullptr           ? quote(*text)
                          : is_scalar(value.kind()) ? json
                                                    : quote(json));
  }
  violate(constraint, fmt::format("{} and {} both have {}", first,
                                  first == second ? "a parallel one" : second, shared));
}

}  // namespace zipgraph
