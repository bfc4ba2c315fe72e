#include "query/path/pairs.h"

#include <numeric>

#include "gpu/runtime/dispatch.h"

namespace zipgraph::query {
namespace {

constexpr uint64_t kHeldPairs = uint64_t{1} << 20;
constexpr uint64_t kCountedOrigins = 1024;

}  // namespace

PairStream::PairStream(const BoundPath& path, NodeList origins, NodeSet& ends)
    : path_(path), origins_(std::move(origins)), ends_(ends), counts_(&path.workspace()) {}

std::optional<std::pair<NodeNumber, NodeNumber>> PairStream::next() {
  while (pair_ == positions_.size()) {
    if (!load_rows()) return std::nullopt;
  }
  while (starts_[row_ + 1] <= pair_) ++row_;
  return std::pair(relation_->origins()[run_.begin + row_], relation_->ends()[positions_[pair_++]]);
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
  gpu::pipeline(path_.workspace().context, "pairs", [&](const gpu::Context& on) {
    rows_ = relation_->rows(on, run_, std::span(counts_).subspan(run_.begin, run_.size()));
    starts_ = rows_.starts.on_host();
    positions_ = rows_.ends.on_host();
  });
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
