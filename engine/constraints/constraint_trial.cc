#include "engine/constraints/constraint_trial.h"

#include <algorithm>

#include "engine/seek.h"
#include "engine/seeking/value_hash.h"

namespace zipgraph {

ConstraintTrial::ConstraintTrial(const gpu::Context& context, ScratchSpace& space)
    : context_(context), node_ids_(space), hashes_(space), starts_(space), seen_(space) {}

void ConstraintTrial::add(const Snapshot& graph, const Node& node) {
  const uint64_t known = node_ids_.size();
  if (node_ids_.intern(node.id) == known) check(graph, node);
}

void ConstraintTrial::add(const Snapshot& graph, const Edge& edge) { check(graph, edge); }

void ConstraintTrial::check(const Snapshot& graph, ConstrainedElement element) {
  for (const Constraint& constraint : graph.constraints()) {
    if (!element.is_covered_by(constraint)) continue;
    if (constraint.kind == Constraint::Kind::not_null) {
      element.require_keys(constraint);
    } else if (const std::optional<Properties> values = element.values(constraint)) {
      require_none_stored(graph, constraint, element, *values);
      require_none_seen(constraint, element, *values);
    }
  }
}

// A stored node that the load has given does not count, since the load replaces it.
void ConstraintTrial::require_none_stored(const Snapshot& graph, const Constraint& constraint,
                                          ConstrainedElement element,
                                          const Properties& values) const {
  const Seek seek{constraint.label, values};
  const auto fail_for = [&](ConstrainedElement stored) {
    fail_as_duplicate(constraint, stored.describe(), element.describe(), values);
  };
  if (constraint.of_edges) {
    for (const Edge& edge : read_edges(context_, seek_edges(context_, graph, seek))) fail_for(edge);
    return;
  }
  for (const NodeNumber number : seek_nodes(context_, graph, seek)) {
    const Node stored{graph.id_of(number)};
    if (node_ids_.find(stored.id) == StringTable::kAbsent) fail_for(stored);
  }
}

void ConstraintTrial::require_none_seen(const Constraint& constraint, ConstrainedElement element,
                                        const Properties& values) {
  std::string hash;
  put_fixed(hash, checksum(constraint.name, hash_values(values)));
  const uint32_t number = hashes_.intern(hash);
  if (number == starts_.size()) {
    std::string entry;
    put_string(entry, element.describe());
    put_string(entry, encode_record({}, values));
    starts_.push_back(seen_.size());
    seen_.append(entry);
    return;
  }
  ByteReader in(std::string_view(seen_.data(), seen_.size()).substr(starts_[number]));
  const std::string first(in.string());
  const auto is_same = [](const auto& left, const auto& right) {
    return left.first == right.first && are_equal(left.second, right.second);
  };
  if (std::ranges::equal(decode_record(in.string()).properties, values, is_same)) {
    fail_as_duplicate(constraint, first, element.describe(), values);
  }
}

}  // namespace zipgraph
