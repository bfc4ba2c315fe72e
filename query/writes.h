#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/transaction.h"
#include "query/search.h"
#include "query/selection.h"

// Writes that first read: patches and preconditions. They run inside a Database::Write or an
// OpenTransaction, so nothing can change in between, and an exception undoes them.
namespace zipgraph::query {

struct PropertyPatch {
  Properties set;
  std::vector<std::string> removed;
};

struct NodePatch {
  std::optional<std::vector<std::string>> labels;  // If given, these replace the old labels.
  PropertyPatch properties;
};

struct EdgePatch {
  std::optional<std::string> type;
  std::optional<int64_t> time;
  PropertyPatch properties;
};

// These throw `conflict` unless the node, or at least one such edge, exists. They also throw it if
// the node, or any such edge, fails the test.
void require_node(const gpu::Context& context, const Snapshot& snapshot, const std::string& id,
                  const Selector& selector);
void require_edges(const gpu::Context& context, const Snapshot& snapshot, const EdgeKey& key,
                   const Condition& condition);

// Returns whether the node exists.
bool patch_node(const gpu::Context& context, Transaction& transaction, const std::string& id,
                const NodePatch& patch);
// Removes a node's labels and properties, and keeps its edges. Returns whether it exists.
bool clear_node(Transaction& transaction, const std::string& id);

// Leaves `edge` as the only one of its source, type and target, under the id of the first that it
// replaces. Returns how many it replaced.
uint64_t put_edge(Transaction& transaction, const Edge& edge);
// Returns how many edges it changed. They keep their ids, unless their type changes.
uint64_t patch_edges(const gpu::Context& context, Transaction& transaction, const EdgeKey& key,
                     const EdgePatch& patch);

// Returns the transaction's snapshot, on which the caller may run this search or count its subject.
const Snapshot& snapshot_for_search(const Transaction& transaction, const Search& search);

// Describes an edge for a message, as in `"knows" edge from "ada" to "bo"`.
std::string describe(const EdgeKey& key);
// Returns the edges that match `key`, newest first.
std::vector<Edge> find_edges(const gpu::Context& context, const Snapshot& snapshot,
                             const EdgeKey& key);

}  // namespace zipgraph::query
