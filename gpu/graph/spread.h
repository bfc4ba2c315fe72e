#pragma once

#include "gpu/runtime/saturating.h"
#include "layout/integers/bits.h"

// Reachability from many origins at once. Each of 64 origins is a bit, and a vertex's word says
// which of them reach it. The graph is acyclic and its edges lead to higher numbers, so the
// frontier is taken lowest first and each vertex is expanded once for all 64.
namespace zipgraph::gpu {

struct AcyclicGraph {
  Span<const uint64_t> starts;  // Vertex v's links are [starts[v], starts[v + 1]).
  // A link is a successor or, from vertex_count() upwards, an end that the vertex reports.
  Span<const uint32_t> links;
  Span<const uint32_t> origins;  // The vertex of each origin.
  uint64_t end_count = 0;

  ZG_PORTABLE uint64_t vertex_count() const { return starts.size - 1; }
  ZG_PORTABLE uint64_t place_count() const { return vertex_count() + end_count; }
  // Returns the size of one worker's scratch memory, which must start as zero and is left as zero.
  ZG_PORTABLE uint64_t scratch_words() const {
    return place_count() + divide_up(place_count(), 64) + divide_up(place_count(), 4096);
  }
};

// The frontier of one search from up to 64 origins. It has a word for each vertex and end, and two
// levels of bitmap to find the words that are not zero.
class BitFrontier {
 public:
  ZG_PORTABLE BitFrontier(const AcyclicGraph& graph, uint64_t* scratch)
      : graph_(graph),
        masks_(scratch),
        words_(masks_ + graph.place_count()),
        summary_(words_ + divide_up(graph.place_count(), 64)) {}

  // Calls visit(end, mask) for each end that any of `origins` reaches, in order.
  template <typename Visit>
  ZG_PORTABLE void spread(Range origins, Visit visit) {
    for (uint64_t i = 0; i < origins.size(); ++i) {
      add(graph_.origins[origins.begin + i], uint64_t{1} << i);
    }
    for (uint64_t group = 0; group < divide_up(graph_.place_count(), 4096); ++group) {
      for (; summary_[group] != 0; summary_[group] &= summary_[group] - 1) {
        const uint64_t word = group * 64 + layout::lowest_one(summary_[group]);
        for (; words_[word] != 0; words_[word] &= words_[word] - 1) {
          take(word * 64 + layout::lowest_one(words_[word]), visit);
        }
      }
    }
  }

 private:
  ZG_PORTABLE void add(uint64_t place, uint64_t mask) {
    masks_[place] |= mask;
    words_[place / 64] |= uint64_t{1} << place % 64;
    summary_[place / 4096] |= uint64_t{1} << place / 64 % 64;
  }

  template <typename Visit>
  ZG_PORTABLE void take(uint64_t place, Visit& visit) {
    const uint64_t mask = masks_[place];
    masks_[place] = 0;
    if (place >= graph_.vertex_count()) return visit(place - graph_.vertex_count(), mask);
    const uint64_t end = graph_.starts[place + 1];
    for (uint64_t at = graph_.starts[place]; at < end; ++at) add(graph_.links[at], mask);
  }

  AcyclicGraph graph_;
  uint64_t* masks_;
  uint64_t* words_;
  uint64_t* summary_;
};

// Searches from each of `origins`, and leaves what is recorded to a Report: SumEnds, FindReturns or
// ListEnds. An item is a worker, which takes its share of `origins` 64 at a time. The arrays that
// are indexed by origin start at origins.begin.
template <typename Report>
struct SpreadKernel {
  static constexpr uint64_t kGrain = 1;

  AcyclicGraph graph;
  Range origins;
  Span<uint64_t> scratch;
  Report report;

  ZG_PORTABLE void operator()(uint64_t worker) const {
    const uint64_t stride = 64 * (scratch.size / graph.scratch_words());
    BitFrontier frontier(graph, scratch.data + worker * graph.scratch_words());
    for (uint64_t first = origins.begin + 64 * worker; first < origins.end; first += stride) {
      report(frontier, {first, smaller(first + 64, origins.end)}, first - origins.begin);
    }
  }
};

// Adds up the weights of each origin's ends.
struct SumEnds {
  Span<const uint64_t> weights;  // Empty if all are 1.
  Span<uint64_t> sums;

  ZG_PORTABLE void operator()(BitFrontier& frontier, Range origins, uint64_t first) const {
    // Neighbouring ends often have the same origins, and are then added together.
    uint64_t run_mask = 0;
    uint64_t run_weight = 0;
    const auto end_run = [&] {
      for (; run_mask != 0; run_mask &= run_mask - 1) {
        uint64_t& sum = sums[first + layout::lowest_one(run_mask)];
        sum = saturating_sum(sum, run_weight);
      }
      run_weight = 0;
    };
    frontier.spread(origins, [&](uint64_t end, uint64_t mask) {
      if (mask != run_mask) end_run();
      run_mask = mask;
      run_weight = saturating_sum(run_weight, weights.size == 0 ? 1 : weights[end]);
    });
    end_run();
  }
};

// Finds the origins that reach their own node.
struct FindReturns {
  Span<const uint64_t> origin_of_end;  // kNone for an end that is not an origin.
  Span<uint64_t> returns;

  ZG_PORTABLE void operator()(BitFrontier& frontier, Range origins, uint64_t first) const {
    frontier.spread(origins, [&](uint64_t end, uint64_t mask) {
      if (!origins.contains(origin_of_end[end])) return;
      const uint64_t bit = origin_of_end[end] - origins.begin;
      returns[first + bit] = mask >> bit & 1;
    });
  }
};

// Lists each origin's ends, in order.
struct ListEnds {
  Span<const uint64_t> starts;
  Span<uint32_t> ends;

  ZG_PORTABLE void operator()(BitFrontier& frontier, Range origins, uint64_t first) const {
    uint32_t* next[64];
    for (uint64_t i = 0; i < origins.size(); ++i) next[i] = ends.data + starts[first + i];
    frontier.spread(origins, [&](uint64_t end, uint64_t mask) {
      for (; mask != 0; mask &= mask - 1) {
        *next[layout::lowest_one(mask)]++ = static_cast<uint32_t>(end);
      }
    });
  }
};

}  // namespace zipgraph::gpu
