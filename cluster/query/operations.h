#pragma once

#include "cluster/rpc/query_wire.h"
#include "cluster/shards/shard.h"

// The functions that are shipped to shards. Each runs the operators of query/ on one shard, and
// hides stubs and the property that marks a mirror (see cluster/shards/shard.h). is_quick() says
// whether a call costs no more than a point read.
namespace zipgraph::cluster {

struct ShardView {
  gpu::Context context;
  const Snapshot& snapshot;
  Shard shard;
};

using Ids = std::vector<std::string>;

inline constexpr uint64_t kQuickItems = 128;

// Reads each node's record, if the node exists.
struct ReadRecords {
  Ids ids;
  KeyChoice keys;

  static constexpr size_t kMembers = 2;
  bool is_quick() const { return ids.size() <= kQuickItems; }
  std::vector<std::optional<std::string>> run(const ShardView& view) const;
};

// Reads the edges of each key, newest first. It runs on the shard of their source.
struct ReadEdges {
  using Parallel = std::pair<std::vector<Edge>, std::vector<uint64_t>>;  // With their ordinals.

  std::vector<EdgeKey> keys;

  static constexpr size_t kMembers = 1;
  bool is_quick() const { return keys.size() <= kQuickItems; }
  std::vector<Parallel> run(const ShardView& view) const;
};

// Reads the receipts that have these keys, as the effects that would put them back.
struct ReadReceipts {
  Ids keys;

  static constexpr size_t kMembers = 1;
  bool is_quick() const { return keys.size() <= kQuickItems; }
  std::string run(const ShardView& view) const;
};

struct CountEdges {
  std::string id;
  EdgeFilter filter;

  static constexpr size_t kMembers = 2;
  bool is_quick() const { return filter.neighbors.size() <= kQuickItems; }
  std::optional<uint64_t> run(const ShardView& view) const;
};

struct ListEdges {
  std::string id;
  EdgeFilter filter;
  EdgePaging paging;
  KeyChoice keys;

  static constexpr size_t kMembers = 4;
  bool is_quick() const {
    return std::max({paging.limit, paging.offset, filter.neighbors.size()}) <= kQuickItems;
  }
  std::optional<EdgePage> run(const ShardView& view) const;
};

struct Find {
  query::Search search;
  std::optional<query::SearchCursor> from;
  uint64_t limit = 0;

  static constexpr size_t kMembers = 3;
  query::SearchPage run(const ShardView& view) const;
};

struct FindSorted {
  query::Search search;
  uint64_t skip = 0;
  uint64_t limit = 0;

  static constexpr size_t kMembers = 3;
  std::vector<query::SearchItem> run(const ShardView& view) const;
};

struct Count {
  query::Subject subject;

  static constexpr size_t kMembers = 1;
  uint64_t run(const ShardView& view) const;
};

struct ExplainSearch {
  query::Search search;
  std::optional<uint64_t> limit;

  static constexpr size_t kMembers = 2;
  query::Plan run(const ShardView& view) const;
};

// Lists the nodes that a selector chooses. With `steps`, it may leave out nodes that have no edge
// for any of those steps.
struct Select {
  query::Selector selector;
  std::optional<std::vector<query::Step>> steps;

  static constexpr size_t kMembers = 2;
  Ids run(const ShardView& view) const;
};

// Lists the distinct nodes that one step leads to from a frontier.
struct Reach {
  Ids frontier;
  query::Step step;
  query::EdgeRestriction restriction;

  static constexpr size_t kMembers = 3;
  Ids run(const ShardView& view) const;
};

struct Expansion {
  struct OfType {
    std::string type;
    std::vector<uint32_t> origins;     // Positions in the frontier.
    std::vector<uint32_t> ends;        // Positions in `ends`.
    std::vector<std::string> records;  // Each holds only the weight. Empty without a weight.

    static constexpr size_t kMembers = 4;
  };

  Ids ends;
  std::vector<OfType> edges;

  static constexpr size_t kMembers = 2;
};

// Lists the edges that one step follows from a frontier.
struct Expand {
  Ids frontier;
  query::Step step;
  query::EdgeRestriction restriction;
  std::optional<std::string> weight;

  static constexpr size_t kMembers = 4;
  Expansion run(const ShardView& view) const;
};

// Lists the stubs that the subject's edges lead to.
struct ListStubTargets {
  query::Subject subject;

  static constexpr size_t kMembers = 1;
  Ids run(const ShardView& view) const;
};

// Runs query::tally_groups(). `stubs` has the id and record of each stub whose properties that
// reads.
struct Tally {
  query::Aggregate aggregate;
  std::vector<std::pair<std::string, std::string>> stubs;

  static constexpr size_t kMembers = 2;
  std::string run(const ShardView& view) const;
};

struct ExplainAggregate {
  query::Aggregate aggregate;

  static constexpr size_t kMembers = 1;
  query::Plan run(const ShardView& view) const;
};

struct ReadSchema {
  static constexpr size_t kMembers = 0;
  query::Schema run(const ShardView& view) const;
};

// Returns 1 if the shard has the key, and otherwise 0.
struct HasKey {
  query::KeyQuery key;

  static constexpr size_t kMembers = 1;
  uint64_t run(const ShardView& view) const;
};

struct Summarise {
  bool with_storage = false;

  static constexpr size_t kMembers = 1;
  query::Summary run(const ShardView& view) const;
};

// The order of the alternatives is part of the protocol.
using Operation = std::variant<ReadRecords, ReadEdges, CountEdges, ListEdges, Find, FindSorted,
                               Count, ExplainSearch, Select, Reach, Expand, ListStubTargets, Tally,
                               ExplainAggregate, ReadSchema, Summarise, ReadReceipts, HasKey>;

std::string encode_operation(const Operation& operation);
bool is_quick(const Operation& operation);
// Takes an encoded operation, and returns its encoded result. The operation sees the snapshot with
// the effects in `pending` applied.
std::string run_operation(std::string_view operation, std::string_view pending,
                          const ShardView& view);

}  // namespace zipgraph::cluster
