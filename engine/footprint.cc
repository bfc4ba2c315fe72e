#include "engine/footprint.h"

#include "engine/writing/effects.h"

namespace zipgraph {

void Footprint::add(const Footprint& other) {
  nodes.insert(nodes.end(), other.nodes.begin(), other.nodes.end());
  edges.insert(edges.end(), other.edges.begin(), other.edges.end());
  reads_counter |= other.reads_counter;
  receipts.insert(receipts.end(), other.receipts.begin(), other.receipts.end());
}

Footprint footprint_of(std::string_view effects) {
  Footprint footprint;
  effects::for_each(effects, [&](const effects::Effect& effect) {
    if (effect.is_on_edges()) {
      footprint.edges.push_back(
          {std::string(effect.id), std::string(effect.type), std::string(effect.target)});
    } else if (effect.tag == effects::Tag::put_node || effect.tag == effects::Tag::delete_node) {
      footprint.nodes.emplace_back(effect.id);
    }
  });
  return footprint;
}

}  // namespace zipgraph
