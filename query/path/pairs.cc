#include "query/path/pairs.h"

#include <numeric>

namespace zipgraph::query {
namespace {

constexpr uint64_t kHeldPairs = uint64_t{1} << 20;
constexpr uint64_t kCountedOrigins = 1024;

}  // namespace

PairStream::PairStream(const BoundPath& path, NodeList origins, NodeSet& ends)
    : path_(path),
      origins_(std::move(origins)),
      ends_(ends),
      counts_(&path.workspace()),
      rows_(path.workspace()) {}

std::optional<std::pair<NodeNumber, NodeNumber>> PairStream::next() {
  while (pair_ == rows_.ends.size()) {
    if (!load_rows()) return std::nullopt;
  }
  while (rows_.starts[row_ + 1] <= pair_) ++row_;
  return std::pair(relation_->origins()[run_.begin + row_], relation_->ends()[rows_.ends[pair_++]]);
}

bool PairStream::load_rows() {
  if (!relation_ || run_.end == relation_->origins().size()) {
    // Runs grow, so that a first page is quick and a long stream shares much of its search.
    const uint64_t size = std::min(15 * searched_origins_ + 1, origins_.size() - searched_origins_);
    if (size == 0) return false;
    relation_.emplace(path_, NodeSpan(origins_).subspan(searched_origins_, size), ends_);
    searched_origins_ += relation_->origins().size();
    counts_.clear();
    run_ = {};
  }
  if (run_.end == counts_.size()) {
    const Vector<uint64_t> more = relation_->sum(
        {run_.end, std::min(run_.end + kCountedOrigins, relation_->origins().size())});
    counts_.insert(counts_.end(), more.begin(), more.end());
  }
  run_.begin = run_.end;
  for (uint64_t held = 0; run_.end < counts_.size() && held < kHeldPairs;) {
    held += counts_[run_.end++];
  }
  rows_ = relation_->rows(run_, std::span(counts_).subspan(run_.begin, run_.size()));
  row_ = pair_ = 0;
  return true;
}

uint64_t count_pairs(const BoundPath& path, NodeSpan origins, NodeSet& ends) {
  uint64_t count = 0;
  for_each_relation(path, origins, ends, [&](Relation& relation, uint64_t /*first*/) {
    const Vector<uint64_t> counts = relation.sum({0, relation.origins().size()});
    count = std::accumulate(counts.begin(), counts.end(), count);
  });
  return count;
}

}  // namespace zipgraph::query
