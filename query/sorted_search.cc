#include <algorithm>
#include <array>
#include <numeric>

#include "base/error.h"
#include "gpu/runtime/dispatch.h"
#include "query/filtering/search_items.h"
#include "query/grouping/datum_reader.h"

namespace zipgraph::query {
namespace {

// A node's number, or an edge's place.
struct Member {
  NodeNumber node = 0;
  EdgePlace edge;
};

// The best members so far, with their sort keys. Each pruning forgets the others' texts too.
class Ranking {
 public:
  Ranking(const gpu::Context& context, const Snapshot& snapshot, const Search& request)
      : context_(context),
        snapshot_(snapshot),
        request_(request),
        texts_(context.budget),
        memory_(context.budget) {
    for (const OrderKey& key : request.order_by) {
      readers_.emplace_back(context, snapshot, request.subject.of_edges, Attribute{.key = key.key});
    }
  }

  // Returns the first `kept` members, in order.
  std::vector<Member> top(uint64_t kept) && {
    for_each_member(context_, snapshot_, request_.subject, [&](const Members& batch) {
      add(batch);
      if (members_.size() / 2 > kept) prune(kept, /*sorted=*/false);
    });
    prune(kept, /*sorted=*/true);
    return std::move(members_);
  }

 private:
  size_t width() const { return readers_.size(); }

  void add(const Members& batch) {
    const size_t first = members_.size();
    memory_.resize((first + batch.size()) * (sizeof(Member) + 8 + width() * sizeof(gpu::Datum)));
    const gpu::ListView rows = batch.rows.on_host();
    for (uint64_t i = 0; i < rows.size; ++i) {
      const uint64_t row = rows[i];
      const bool is_edge = request_.subject.of_edges;
      members_.push_back(
          {is_edge ? 0 : (*batch.segment)->numbers().number_of(row), {batch.segment, row}});
    }
    for (const LoggedNode* node : batch.nodes) members_.push_back({node->number, {}});
    for (const LoggedEdge* edge : batch.edges) members_.push_back({0, {.logged = edge}});
    keys_.resize(members_.size() * width());
    for (size_t k = 0; k < width(); ++k) {
      const gpu::Array<gpu::Datum> column = readers_[k].read(batch, texts_);
      const std::span<const gpu::Datum> read = column.on_host();
      for (size_t i = 0; i < read.size(); ++i) keys_[(first + i) * width() + k] = read[i];
    }
  }

  // Members stay in the order in which they came, which settles ties between parallel edges.
  void prune(uint64_t kept, bool sorted) {
    std::vector<size_t> order(members_.size());
    std::iota(order.begin(), order.end(), 0);
    const gpu::TextPool pool = texts_.pool();
    uint64_t comparisons = 0;
    const auto before = [&](size_t left, size_t right) {
      if (++comparisons % 65536 == 0) context_.budget.check();
      return comes_before(left, right, pool);
    };
    if (kept < order.size()) {
      std::nth_element(order.begin(), order.begin() + static_cast<ptrdiff_t>(kept), order.end(),
                       before);
      order.resize(kept);
    }
    std::sort(order.begin(), order.end(), [&](size_t left, size_t right) {
      return sorted ? before(left, right) : left < right;
    });
    std::vector<Member> members;
    Datums keys;
    Texts texts(context_.budget);
    for (const size_t i : order) {
      members.push_back(members_[i]);
      for (size_t k = 0; k < width() && !sorted; ++k) {
        gpu::Datum& key = keys.emplace_back(keys_[i * width() + k]);
        if (key.is_present && !is_scalar(key.kind)) key.bits = texts.add(texts_.column()[key.bits]);
      }
    }
    members_ = std::move(members);
    keys_ = std::move(keys);
    texts_ = std::move(texts);
  }

  bool comes_before(size_t left, size_t right, const gpu::TextPool& pool) const {
    for (size_t k = 0; k < width(); ++k) {
      const int order = gpu::compare_values<gpu::kSortOrder>(keys_[left * width() + k],
                                                             keys_[right * width() + k], pool,
                                                             request_.order_by[k].descending);
      if (order != 0) return order < 0;
    }
    const Member& a = members_[left];
    const Member& b = members_[right];
    if (a.edge.segment == b.edge.segment && a.edge.logged == nullptr) return left < right;
    if (!request_.subject.of_edges) {
      return compare_ids(snapshot_.id_of(a.node), snapshot_.id_of(b.node)) < 0;
    }
    const std::vector<Edge> edges =
        read_edges(context_, std::array{a.edge, b.edge}, std::vector<std::string>());
    return edges[0] == edges[1] ? left < right : is_listed_before(edges[0], edges[1]);
  }

  gpu::Context context_;
  const Snapshot& snapshot_;
  const Search& request_;
  std::vector<DatumReader> readers_;
  std::vector<Member> members_;
  Datums keys_;  // By member, then key.
  Texts texts_;
  Reservation memory_;
};

}  // namespace

struct SortedSearch::State {
  gpu::Context context;
  const Snapshot& snapshot;
  Search request;
  Reservation memory;
  std::vector<Member> top;
  bool is_complete = false;
  uint64_t taken = 0;
};

SortedSearch::SortedSearch(const gpu::Context& context, const Snapshot& snapshot, Search request)
    : state_(std::make_unique<State>(
          State{context, snapshot, std::move(request), Reservation(context.budget)})) {
  if (state_->request.order_by.size() > kMaxOrderKeys) {
    fail(ErrorCode::invalid_request, "order_by takes at most {} keys", kMaxOrderKeys);
  }
}

SortedSearch::~SortedSearch() = default;

bool SortedSearch::done() const {
  return state_->is_complete && state_->taken >= state_->top.size();
}

void SortedSearch::skip(uint64_t count) { state_->taken += count; }

// The first page keeps only its own top-k. Reading on ranks again, keeping 32 times as many.
std::vector<SearchItem> SortedSearch::take(uint64_t limit) {
  State& state = *state_;
  const uint64_t needed = state.taken + std::min<uint64_t>(limit, kNone / 64) + 1;
  if (!state.is_complete && state.top.size() < needed) {
    const uint64_t kept = std::max(needed, 32 * state.top.size());
    state.top = gpu::pipeline(state.context, "sorted search", [&](const gpu::Context& on) {
      return Ranking(on, state.snapshot, state.request).top(kept);
    });
    state.memory.resize(state.top.size() * sizeof(Member));
    state.is_complete = state.top.size() < kept;
  }
  std::vector<NodeNumber> nodes;
  std::vector<EdgePlace> edges;
  for (; state.taken < state.top.size() && nodes.size() < limit; ++state.taken) {
    nodes.push_back(state.top[state.taken].node);
    edges.push_back(state.top[state.taken].edge);
  }
  if (state.request.subject.of_edges) return read_items(state.context, state.request, edges);
  return read_items(state.context, state.snapshot, state.request, nodes);
}

}  // namespace zipgraph::query
