#pragma once

#include "cluster/rpc/wire.h"
#include "engine/transaction.h"
#include "query/graph.h"
#include "query/path/adjacency.h"

// The requests and results of query/, as they travel between servers.
namespace zipgraph::cluster {

// clang-format off
template <> inline constexpr size_t kMembersOf<Range> = 2;
template <> inline constexpr size_t kMembersOf<Node> = 3;
template <> inline constexpr size_t kMembersOf<Edge> = 5;
template <> inline constexpr size_t kMembersOf<EdgeKey> = 4;
template <> inline constexpr size_t kMembersOf<EdgeFilter> = 5;
template <> inline constexpr size_t kMembersOf<EdgeCursor> = 6;
template <> inline constexpr size_t kMembersOf<EdgePaging> = 3;
template <> inline constexpr size_t kMembersOf<EdgePage> = 2;
template <> inline constexpr size_t kMembersOf<ColumnSize> = 6;
template <> inline constexpr size_t kMembersOf<StorageReport> = 3;
template <> inline constexpr size_t kMembersOf<query::Test> = 4;
template <> inline constexpr size_t kMembersOf<query::Filter> = 3;
template <> inline constexpr size_t kMembersOf<query::Selector> = 2;
template <> inline constexpr size_t kMembersOf<query::Subject> = 3;
template <> inline constexpr size_t kMembersOf<query::OrderKey> = 2;
template <> inline constexpr size_t kMembersOf<query::Search> = 4;
template <> inline constexpr size_t kMembersOf<query::SearchItem> = 2;
template <> inline constexpr size_t kMembersOf<query::SearchCursor> = 6;
template <> inline constexpr size_t kMembersOf<query::SearchPage> = 2;
template <> inline constexpr size_t kMembersOf<query::Plan> = 3;
template <> inline constexpr size_t kMembersOf<query::Step> = 3;
template <> inline constexpr size_t kMembersOf<query::EdgeRestriction> = 3;
template <> inline constexpr size_t kMembersOf<query::Attribute> = 2;
template <> inline constexpr size_t kMembersOf<query::Metric> = 2;
template <> inline constexpr size_t kMembersOf<query::Aggregate> = 4;
template <> inline constexpr size_t kMembersOf<query::Schema> = 4;
template <> inline constexpr size_t kMembersOf<query::KeyQuery> = 3;
template <> inline constexpr size_t kMembersOf<query::Summary> = 7;
// clang-format on

// Each shard compiles the filter for itself.
template <>
struct Wire<query::Condition> {
  static void put(std::string& out, const query::Condition& condition) {
    cluster::put(out, condition.filter());
  }
  static void take(WireReader& in, query::Condition& condition) {
    query::Filter filter;
    in.take(filter);
    condition = query::Condition(filter);
  }
};

}  // namespace zipgraph::cluster
