#include "cluster/writing/sharded_constraints.h"

#include <algorithm>

#include "base/record.h"
#include "engine/writing/effects.h"

namespace zipgraph::cluster {
namespace {

constexpr size_t kValuesAtOnce = 4096;

// Returns the hashes that come more than once, in ascending order.
std::vector<uint64_t> repeated_hashes(const Shards& shards, const gpu::Context& context,
                                      const Constraint& constraint) {
  std::vector<uint64_t> all;
  Reservation memory(context.budget);
  for (uint32_t shard = 0; shard < shards.count(); ++shard) {
    const std::vector<uint64_t> hashes = shards.ask(context, shard, CheckConstraint{constraint});
    memory.grow(2 * hashes.size() * sizeof(uint64_t));
    all.insert(all.end(), hashes.begin(), hashes.end());
  }
  std::ranges::sort(all);
  std::vector<uint64_t> repeated;
  for (size_t i = 1; i < all.size(); ++i) {
    if (all[i] == all[i - 1]) repeated.push_back(all[i]);
  }
  return repeated;
}

// Calls visit(values, holders) with up to two elements from each shard.
template <typename Visit>
void for_each_holders(const Shards& shards, const gpu::Context& context,
                      std::span<const UniqueValues> values, Visit visit) {
  while (!values.empty()) {
    const std::span<const UniqueValues> some = values.first(std::min(values.size(), kValuesAtOnce));
    values = values.subspan(some.size());
    FindEqual find;
    for (const auto& [constraint, seek] : some) find.seeks.push_back({constraint->of_edges, seek});
    const auto replies = shards.ask_all(context, find);
    for (size_t i = 0; i < some.size(); ++i) {
      std::vector<NodeOrEdge> found;
      for (const auto& reply : replies) std::ranges::copy(reply.at(i), std::back_inserter(found));
      visit(some[i], found);
    }
  }
}

std::string effect_of(const NodeOrEdge& element) {
  if (const Node* node = std::get_if<Node>(&element))
    return effects::put_node(node->id, encode_record(node->labels, node->properties));
  const Edge& edge = std::get<Edge>(element);
  return effects::add_edge(edge.source, edge.type, edge.target, edge.time,
                           encode_record({}, edge.properties));
}

}  // namespace

Snapshot read_holders(const Shards& shards, const gpu::Context& context,
                      std::span<const UniqueValues> values) {
  Snapshot state;
  effects::apply(effects::set_constraints(shards.constraints(context)), state);
  for_each_holders(shards, context, values,
                   [&](const UniqueValues& /*each*/, std::span<const NodeOrEdge> holders) {
                     for (const NodeOrEdge& holder : holders)
                       effects::apply(effect_of(holder), state);
                   });
  return state;
}

void require_unique(const Shards& shards, const gpu::Context& context,
                    std::span<const UniqueValues> values) {
  for_each_holders(
      shards, context, values, [](const UniqueValues& each, std::span<const NodeOrEdge> holders) {
        if (holders.size() < 2) return;
        fail_as_duplicate(*each.constraint, ConstrainedElement(holders[0]).describe(),
                          ConstrainedElement(holders[1]).describe(), each.seek.properties);
      });
}

void check_all_shards(const Shards& shards, const gpu::Context& context,
                      const Constraint& constraint) {
  if (constraint.is_index()) return;
  const std::vector<uint64_t> repeated = repeated_hashes(shards, context, constraint);
  for (std::span<const uint64_t> rest = repeated; !rest.empty();) {
    const std::span<const uint64_t> some = rest.first(std::min(rest.size(), kValuesAtOnce));
    rest = rest.subspan(some.size());
    std::vector<UniqueValues> suspects;
    for (std::vector<Properties>& reply :
         shards.ask_all(context, ListValues{constraint, {some.begin(), some.end()}})) {
      for (Properties& values : reply)
        suspects.push_back({&constraint, {constraint.label, std::move(values)}});
    }
    require_unique(shards, context, suspects);
  }
}

}  // namespace zipgraph::cluster
