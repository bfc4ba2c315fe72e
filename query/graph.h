#pragma once

#include "engine/edge_list.h"
#include "engine/storage_report.h"
#include "query/aggregate.h"
#include "query/match.h"
#include "query/paths.h"
#include "query/schema.h"

// Every read of the API, on one state of a graph, wherever that is held.
namespace zipgraph::query {

// These three interfaces stand for SortedSearch, PathSearch and MatchSearch, but give ids instead
// of node numbers. Their graph and their budget must outlive them.
class SortedResults {
 public:
  virtual ~SortedResults() = default;
  virtual std::vector<SearchItem> take(uint64_t limit) = 0;
};

class PathResults {
 public:
  virtual ~PathResults() = default;
  virtual Plan explain() = 0;
  virtual uint64_t count() = 0;
  virtual std::vector<Node> next_nodes(uint64_t most) = 0;
  virtual std::vector<std::pair<std::string, std::string>> next_pairs(uint64_t most) = 0;
  virtual std::vector<Walk> next_walks(uint64_t most) = 0;
};

class MatchResults {
 public:
  virtual ~MatchResults() = default;
  virtual const std::vector<MatchColumn>& columns() const = 0;
  virtual Plan explain(bool for_counting) = 0;
  virtual uint64_t count() = 0;
  virtual std::vector<MatchRow> next_rows(uint64_t most) = 0;
};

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

  // `keys` chooses the properties of the end nodes, or of the walks' edges.
  virtual std::unique_ptr<PathResults> paths(const Context& context, PathQuery query,
                                             KeyChoice keys) const = 0;
  virtual std::unique_ptr<MatchResults> match(const Context& context,
                                              std::vector<Conjunction> alternatives) const = 0;

  virtual std::unique_ptr<Groups> group(const Context& context, const Aggregate& request) const = 0;
  virtual Plan explain(const Context& context, const Aggregate& request) const = 0;

  virtual Schema schema(const Context& context) const = 0;
  virtual bool has_key(const Context& context, const KeyQuery& query) const = 0;
  virtual Summary summary(const Context& context, bool with_storage) const = 0;
};

// Returns the graph of one snapshot.
std::shared_ptr<const Graph> graph_of(std::shared_ptr<const Snapshot> snapshot);

}  // namespace zipgraph::query
