#pragma once

#include "base/bytes.h"
#include "query/exec/graph/graph_access.h"

// Encodes the query language's values and rows for another server. Each side has numbers of its own
// for nodes and edges, so those travel as their ids.
namespace zipgraph::cluster {

// Gives an id that has arrived a number on this server.
struct ElementNames {
  std::function<NodeNumber(std::string_view id)> node;
  std::function<query::EdgeRef(NodeNumber source, std::string_view type, NodeNumber target,
                               uint64_t ordinal)>
      edge;
};

void put_rows(std::string& out, const query::Chunk& rows, query::GraphAccess& graph);
query::Chunk take_rows(ByteReader& in, const ElementNames& names, Budget& budget);

// These two are for a value that holds no node or edge.
void put_constant(std::string& out, const query::RuntimeValue& value);
query::RuntimeValue take_constant(ByteReader& in);

}  // namespace zipgraph::cluster
