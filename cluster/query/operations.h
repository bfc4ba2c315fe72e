#pragma once

#include "cluster/rpc/query_wire.h"
#include "cluster/shards/shard.h"
#include "engine/constraints/constrained_element.h"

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

// Reads each edge, if it exists. It runs on the shard of their source.
struct ReadEdgesById {
  std::vector<EdgeId> ids;
  KeyChoice keys;

  static constexpr size_t kMembers = 2;
  std::vector<std::optional<Edge>> run(const ShardView& view) const;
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
    std::vector<uint32_t> origins;  // Positions in the frontier.
    std::vector<uint32_t> ends;     // Positions in `ends`.
    // These two are empty unless they were asked for.
    std::vector<uint64_t> ordinals;
    std::vector<double> weights;

    static constexpr size_t kMembers = 5;
  };

  uint64_t origins_done = 0;  // How many of the frontier's first nodes it covers.
  Ids ends;
  std::vector<OfType> edges;

  static constexpr size_t kMembers = 3;
};

// Lists the edges that one step follows from a frontier. It stops once it has about `most_edges`.
struct Expand {
  Ids frontier;
  query::Step step;
  query::EdgeRestriction restriction;
  query::HopDetail detail = query::HopDetail::neighbors;
  std::optional<std::string> weight;
  uint64_t most_edges = 0;

  static constexpr size_t kMembers = 6;
  Expansion run(const ShardView& view) const;
};

// Estimates how many of the shard's own nodes a condition holds for.
struct EstimateNodes {
  query::Condition condition;

  static constexpr size_t kMembers = 1;
  uint64_t run(const ShardView& view) const;
};

// Unlike the others, this counts stubs and mirrors too.
struct EstimateEdges {
  query::Step step;

  static constexpr size_t kMembers = 1;

  query::EdgeCounts run(const ShardView& view) const;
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

// Does the same for the edges whose targets the shard owns, mirrors included.
struct TallyAtTargets {
  query::Aggregate aggregate;

  static constexpr size_t kMembers = 1;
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

// Returns them as encode_constraints() writes them.
struct ReadConstraints {
  static constexpr size_t kMembers = 0;
  bool is_quick() const { return true; }
  std::string run(const ShardView& view) const;
};

// For each seek, reads up to two of the elements that it finds.
struct FindEqual {
  std::vector<query::SeekRead> seeks;

  static constexpr size_t kMembers = 1;
  std::vector<std::vector<NodeOrEdge>> run(const ShardView& view) const;
};

// Checks a constraint within the shard. For a unique one, it returns the hash of each element's
// values, so that repeats between shards can be found.
struct CheckConstraint {
  Constraint constraint;

  static constexpr size_t kMembers = 1;
  std::vector<uint64_t> run(const ShardView& view) const;
};

// Lists the values of a unique constraint that have one of these hashes, which must ascend.
struct ListValues {
  Constraint constraint;
  std::vector<uint64_t> hashes;

  static constexpr size_t kMembers = 2;
  std::vector<Properties> run(const ShardView& view) const;
};

// Returns Snapshot::next_generated().
struct NextGenerated {
  static constexpr size_t kMembers = 0;
  uint64_t run(const ShardView& view) const;
};

// Makes a page of a plan's fragment. See cluster/query/fragments.h.
struct RunFragment {
  std::string fragment;
  std::string rows;
  std::optional<query::SearchCursor> cursor;
  uint64_t wanted_rows = 0;

  static constexpr size_t kMembers = 4;
  std::string run(const ShardView& view) const;
};

// The order of the alternatives is part of the protocol.
using Operation =
    std::variant<ReadRecords, ReadEdges, CountEdges, ListEdges, Find, FindSorted, Count,
                 ExplainSearch, Select, Reach, Expand, ListStubTargets, Tally, ExplainAggregate,
                 ReadSchema, Summarise, ReadReceipts, HasKey, EstimateNodes, EstimateEdges,
                 ReadConstraints, FindEqual, CheckConstraint, ListValues, NextGenerated,
                 RunFragment, TallyAtTargets, ReadEdgesById>;

std::string encode_operation(const Operation& operation);
bool is_quick(const Operation& operation);
// Takes an encoded operation, and returns its encoded result.
std::string run_operation(std::string_view operation, const ShardView& view);

}  // namespace zipgraph::cluster
