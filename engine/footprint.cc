#include "engine/footprint.h"

namespace zipgraph {

void Footprint::add(const Footprint& other) {
  nodes.insert(nodes.end(), other.nodes.begin(), other.nodes.end());
  edges.insert(edges.end(), other.edges.begin(), other.edges.end());
  reads_counter |= other.reads_counter;
  receipts.insert(receipts.end(), other.receipts.begin(), other.receipts.end());
}

}  // namespace zipgraph
