#pragma once

#include "engine/edge_list.h"
#include "engine/storage_report.h"
#include "engine/transaction.h"
#include "query/aggregate.h"
#include "query/match.h"
#include "query/paths.h"
#include "query/schema.h"

// Every read of the API, on one state of a graph, wherever that is held.
namespace zipgraph::query {

// Stands for SortedSearch. Its graph and its budget must outlive it.
class SortedResults {
 public:
  virtual ~SortedResults() = default;
  virtual std::vector<SearchItem> take(uint64_t limit) = 0;
};

class GraphAccess;

struct Summary {
  uint64_t nodes = 0;
  uint64_t edges = 0;
  uint64_t segments = 0;
  uint64_t log_store_bytes = 0;
  uint64_t sequence = 0;
  uint64_t next_id = 0;
  StorageReport storage;  // Filled in only if it was asked for.
};

// One unchanging state of a graph, on this server or across a cluster. Thread-safe.
class Graph {
 public:
  using Context = gpu::Context;

  virtual ~Graph() = default;

  // Returns the same pointer for two graphs that are the same state, while both exist.
  virtual const void* identity() const { return this; }
  // Returns the position by which Store::graph_at() finds this state on any server, if it has one.
  virtual std::optional<uint64_t> position() const { return std::nullopt; }

  // Returns null if the graph is spread over a cluster.
  virtual std::shared_ptr<const Snapshot> snapshot() const { return nullptr; }

  // Returns the graph or one of its shards, in some recent state, for a planner's estimates.
  virtual std::shared_ptr<const Snapshot> sample() const = 0;
  // Returns a number that grows with each commit.
  virtual uint64_t sequence() const = 0;

  // Returns the graph as a statement's operators read it. If `writes` is not null, this object must
  // be Store::graph_in() of that transaction, and the result follows its later writes.
  virtual std::unique_ptr<GraphAccess> access(const Context& context, size_t least_batch,
                                              Transaction* writes) const = 0;

  // These four return an empty optional for a node that does not exist.
  virtual std::optional<Node> node(const Context& context, const std::string& id,
                                   const KeyChoice& keys) const = 0;
  virtual std::vector<std::optional<Node>> nodes(const Context& context,
                                                 std::span<const std::string> ids,
                                                 const KeyChoice& keys) const = 0;
  virtual std::optional<uint64_t> degree(const Context& context, const std::string& id,
                                         const EdgeFilter& filter) const = 0;
  virtual std::optional<EdgePage> edges(const Context& context, const std::string& id,
                                        const EdgeFilter& filter, const EdgePaging& paging,
                                        const KeyChoice& keys) const = 0;

  virtual SearchPage search(const Context& context, const Search& request,
                            const std::optional<SearchCursor>& from, uint64_t limit) const = 0;
  virtual std::unique_ptr<SortedResults> sort(const Context& context, Search request) const = 0;
  virtual uint64_t count(const Context& context, const Subject& subject) const = 0;
  virtual Plan explain(const Context& context, const Search& request,
                       std::optional<uint64_t> limit) const = 0;

  // Returns what a PathSearch or a MatchSearch runs in. This object must outlive it.
  virtual std::shared_ptr<Workspace> workspace(const Context& context) const = 0;

  virtual std::unique_ptr<Groups> group(const Context& context, const Aggregate& request) const = 0;
  virtual Plan explain(const Context& context, const Aggregate& request) const = 0;

  virtual Schema schema(const Context& context) const = 0;
  virtual bool has_key(const Context& context, const KeyQuery& query) const = 0;
  virtual Summary summary(const Context& context, bool with_storage) const = 0;
};

// Returns the graph of one snapshot.
std::shared_ptr<const Graph> graph_of(std::shared_ptr<const Snapshot> snapshot);

}  // namespace zipgraph::query
