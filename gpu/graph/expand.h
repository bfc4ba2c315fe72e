#pragma once

#include "gpu/runtime/atomic.h"
#include "layout/catalog.h"
#include "layout/graph/edge_part.h"

// Kernels that expand a frontier over a compressed EdgePart. To push, FindRecordsKernel looks up
// each node's record. The host cuts the records into EdgeChunks of bounded size, so that a hub is
// shared among threads, and another kernel decodes one chunk in each item. To pull, PullKernel
// alone is enough.
namespace zipgraph::gpu {

// The fields of an EdgePart that a traversal reads. Its methods take and give database-wide node
// numbers.
struct NeighborView {
  layout::RowSet nodes;
  layout::IntSequence starts;
  layout::IntSequence neighbors;
  layout::NumberMap numbers;

  template <typename Visit>
  void fields(Visit visit) {
    visit("nodes", nodes);
    visit("starts", starts);
    visit("neighbors", neighbors);
    visit("numbers", numbers);
  }

  ZG_PORTABLE Range record_of(uint64_t number) const {
    const uint64_t record = nodes.find(numbers.is_identity() ? number : numbers.row_of(number));
    return record == kNone ? Range{} : starts.range_at(record);
  }

  template <typename Visit>
  ZG_PORTABLE void for_each_neighbor(Range positions, Visit visit) const {
    if (numbers.is_identity()) return neighbors.for_each(positions, visit);
    neighbors.for_each(positions, [&](uint64_t row) { visit(numbers.numbers[row]); });
  }
};

// A run of one record's edges.
struct EdgeChunk {
  static constexpr uint64_t kMaxEdges = 128;

  uint64_t position;
  uint64_t origin;  // The position in the frontier of the node that these edges leave.
  uint32_t size;
  uint32_t edges_before;  // The number of edges in the launch's earlier chunks.

  ZG_PORTABLE Range positions() const { return {position, position + size}; }
};

// Finds the positions of each node's record in a part.
struct FindRecordsKernel {
  static constexpr uint64_t kGrain = 2048;

  NeighborView part;
  Span<const uint64_t> nodes;
  Span<Range> records;

  ZG_PORTABLE void operator()(uint64_t i) const { records[i] = part.record_of(nodes[i]); }
};

// Decodes each chunk's neighbours into one array.
struct GatherKernel {
  static constexpr uint64_t kGrain = 1024;

  NeighborView part;
  Span<const EdgeChunk> chunks;
  Span<uint64_t> neighbors;

  ZG_PORTABLE void operator()(uint64_t i) const {
    uint64_t* out = neighbors.data + chunks[i].edges_before;
    part.for_each_neighbor(chunks[i].positions(), [&](uint64_t node) { *out++ = node; });
  }
};

// Marks nodes in a bitmap of visited nodes, and lists the newly visited ones while they are
// few. The list is complete unless `*listed` exceeds its size.
struct VisitMarker {
  Span<uint64_t> visited;
  Span<uint64_t> newest;
  uint64_t* listed = nullptr;

  ZG_PORTABLE void mark(uint64_t node) const {
    uint64_t& word = visited[node / 64];
    const uint64_t bit = uint64_t{1} << node % 64;
    if ((atomic_read(word) & bit) != 0 || (atomic_or(word, bit) & bit) != 0) return;
    if (listed == nullptr || atomic_read(*listed) > newest.size) return;
    if (const uint64_t place = atomic_add(*listed, 1); place < newest.size) newest[place] = node;
  }
};

// Marks each chunk's neighbours as visited.
struct PushKernel {
  static constexpr uint64_t kGrain = 512;

  NeighborView part;
  Span<const EdgeChunk> chunks;
  VisitMarker marker;

  ZG_PORTABLE void operator()(uint64_t i) const {
    part.for_each_neighbor(chunks[i].positions(), [&](uint64_t node) { marker.mark(node); });
  }
};

// Marks each of `nodes` as visited.
struct MarkKernel {
  static constexpr uint64_t kGrain = 16384;

  Span<const uint64_t> nodes;
  VisitMarker marker;

  ZG_PORTABLE void operator()(uint64_t i) const { marker.mark(nodes[i]); }
};

// Each unvisited node looks through its incoming edges, and stops at the first from the frontier.
// An item is 64 nodes, so nothing is atomic. The part's rows must be node numbers.
struct PullKernel {
  static constexpr uint64_t kGrain = 16;

  NeighborView part;
  Span<const uint64_t> dead_positions;  // A bitmap, or empty.
  Span<const uint64_t> frontier;        // A bitmap.
  Span<uint64_t> visited;

  ZG_PORTABLE void operator()(uint64_t i) const {
    const uint64_t word = part.nodes.extent.begin / 64 + i;
    uint64_t found = 0;
    for (uint64_t rest = ~visited[word]; rest != 0; rest &= rest - 1) {
      const unsigned bit = layout::lowest_one(rest);
      if (leads_from_frontier(part.record_of(word * 64 + bit))) found |= uint64_t{1} << bit;
    }
    visited[word] |= found;
  }

  ZG_PORTABLE bool leads_from_frontier(Range positions) const {
    const auto has = [](Span<const uint64_t> bits, uint64_t at) {
      return bits[at / 64] >> at % 64 & 1;
    };
    for (uint64_t at = positions.begin; at < positions.end;) {
      const layout::IntBlock block = part.neighbors.block(at / layout::kBlockInts);
      do {
        if (has(frontier, block[at % layout::kBlockInts]) != 0 &&
            (dead_positions.size == 0 || has(dead_positions, at) == 0)) {
          return true;
        }
      } while (++at < positions.end && at % layout::kBlockInts != 0);
    }
    return false;
  }
};

// Pushes with no atomic operation and no branch for each edge, which on a CPU is several times as
// fast. An item is a worker with a bitmap of its own, and takes chunks until none is left. A GPU
// has too many workers for that, so this kernel is the CPU's alone, and is not in
// gpu/kernel_list.h.
struct ScatterKernel {
  static constexpr uint64_t kGrain = 1;
  static constexpr uint64_t kChunksAtOnce = 128;

  NeighborView part;
  Span<const EdgeChunk> chunks;
  uint64_t* next_chunk;
  Span<uint64_t> worker_bitmaps;
  uint64_t bitmap_words;

  ZG_PORTABLE void operator()(uint64_t worker) const {
    uint64_t* const bits = worker_bitmaps.data + worker * bitmap_words;
    for (uint64_t first = 0; (first = atomic_add(*next_chunk, kChunksAtOnce)) < chunks.size;) {
      for (uint64_t i = first; i < smaller(first + kChunksAtOnce, chunks.size); ++i) {
        part.for_each_neighbor(chunks[i].positions(), [bits](uint64_t node) {
          bits[node / 64] |= uint64_t{1} << node % 64;
        });
      }
    }
  }
};

// Merges the workers' bitmaps into `visited`, and writes to `fresh` the nodes that have been
// visited since this kernel's last launch. `settled` is `visited` as of that launch.
struct SettleKernel {
  static constexpr uint64_t kGrain = 32768;

  Span<uint64_t> visited;
  Span<const uint64_t> worker_bitmaps;
  Span<uint64_t> settled;
  Span<uint64_t> fresh;

  ZG_PORTABLE void operator()(uint64_t i) const {
    uint64_t word = visited[i];
    for (uint64_t at = i; at < worker_bitmaps.size; at += visited.size) word |= worker_bitmaps[at];
    fresh[i] = word & ~settled[i];
    settled[i] = visited[i] = word;
  }
};

// ListBitsKernel turns a bitmap into a list, and SetBitsKernel a list into a bitmap. An item of
// either is a block of this many words.
inline constexpr uint64_t kBitmapBlockWords = 64;

struct ListBitsKernel {
  static constexpr uint64_t kGrain = 32;

  Span<const uint64_t> bitmap;
  Span<const uint64_t> ones_before;  // The number of ones before each block.
  Span<uint64_t> nodes;

  ZG_PORTABLE void operator()(uint64_t block) const {
    uint64_t* out = nodes.data + ones_before[block];
    const uint64_t end = smaller((block + 1) * kBitmapBlockWords, bitmap.size);
    for (uint64_t word = block * kBitmapBlockWords; word < end; ++word) {
      for (uint64_t ones = bitmap[word]; ones != 0; ones &= ones - 1) {
        *out++ = word * 64 + layout::lowest_one(ones);
      }
    }
  }
};

struct SetBitsKernel {
  static constexpr uint64_t kGrain = 32;

  Span<const uint64_t> nodes;  // Ascending.
  Span<uint64_t> bitmap;       // Must start as zero.

  ZG_PORTABLE void operator()(uint64_t block) const {
    const auto rank = [&](uint64_t blocks) {
      return partition_point(
          {0, nodes.size}, [&](uint64_t i) { return nodes[i] / 64 < blocks * kBitmapBlockWords; });
    };
    uint64_t last = kNone;
    uint64_t bits = 0;
    for (uint64_t i = rank(block), end = rank(block + 1); i < end; ++i) {
      const uint64_t word = nodes[i] / 64;
      bits = (word == last ? bits : 0) | uint64_t{1} << nodes[i] % 64;
      bitmap[last = word] = bits;
    }
  }
};

struct ZeroKernel {
  static constexpr uint64_t kGrain = 262144;

  Span<uint64_t> words;

  ZG_PORTABLE void operator()(uint64_t i) const { words[i] = 0; }
};

}  // namespace zipgraph::gpu
