#pragma once

#include "cluster/query/shards.h"

// These search all shards, and merge the results into the order that one database would give.
namespace zipgraph::cluster {

query::SearchPage merged_search(const Shards& shards, const gpu::Context& context,
                                const query::Search& request,
                                const std::optional<query::SearchCursor>& from, uint64_t limit);

// `shards` must outlive the results.
std::unique_ptr<query::SortedResults> merged_sort(const Shards& shards, const gpu::Context& context,
                                                  query::Search request);

}  // namespace zipgraph::cluster
