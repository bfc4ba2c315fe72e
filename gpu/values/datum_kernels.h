#pragma once

#include "gpu/graph/expand.h"
#include "gpu/rows/list_kernels.h"
#include "gpu/runtime/item_range.h"
#include "gpu/values/datum.h"

// Kernels that read a value for each row of a list.
namespace zipgraph::gpu {

struct FillDatumsKernel {
  static constexpr uint64_t kGrain = 131072;

  Datum datum;
  Span<Datum> datums;

  ZG_PORTABLE void operator()(uint64_t i) const { datums[i] = datum; }
};

// Writes the datums of those slots that hold a value. A text's bits are its position in its column.
struct GatherDatumsKernel {
  static constexpr uint64_t kGrain = 8192;

  layout::RowSet slots;
  layout::IntSequence numbers;  // Empty for text with no dictionary.
  ValueKind kind;
  double divisor;  // The power of ten for floats that are stored as integers; else 0.
  ListView wanted;
  Span<Datum> datums;

  ZG_PORTABLE void operator()(uint64_t i) const {
    const uint64_t value = slots.find(wanted[i]);
    if (value == kNone) return;
    const Datum stored = {numbers.size != 0 ? numbers[value] : value, kind, true};
    datums[i] =
        divisor != 0 ? Datum::of_real(static_cast<double>(stored.integer()) / divisor) : stored;
  }
};

// For each of a forward part's positions, writes the node number of the edge's source or target as
// a datum's bits.
struct EdgeEndsKernel {
  static constexpr uint64_t kGrain = 32;

  NeighborView part;
  bool wants_source;
  ListView positions;
  uint64_t per_item;
  Span<Datum> ends;

  ZG_PORTABLE void operator()(uint64_t item) const {
    const Range mine = share_of(item, per_item, positions.size);
    Range record;
    uint64_t row = 0;
    for (uint64_t i = mine.begin; i < mine.end; ++i) {
      if (!wants_source) {
        row = part.neighbors[positions[i]];
      } else if (!record.contains(positions[i])) {
        const uint64_t member = part.starts.lower_bound(positions[i] + 1) - 1;
        record = part.starts.range_at(member);
        row = part.nodes.select(member);
      }
      ends[i] = {part.numbers.number_of(row), ValueKind::integer, true};
    }
  }
};

// Lists the distinct datums, in no order. Of equal ones, the first to claim a place in the hash
// table is the representative of the rest.
struct FindDistinctKernel {
  static constexpr uint64_t kGrain = 8192;

  Span<const Datum> datums;
  // A hash table of positions in `datums`, plus one. It must start as zero, and its size must be a
  // power of two greater than the number of datums.
  Span<uint64_t> table;
  ProbeSequence probes;
  Span<uint64_t> representatives;
  Span<uint64_t> places;  // Positions in `distinct`, written only for representatives.
  Span<Datum> distinct;
  uint64_t* count;

  ZG_PORTABLE void operator()(uint64_t i) const {
    uint64_t owner = 0;
    probes.find(datums[i].hash(), [&](uint64_t place) {
      owner = atomic_read(table[place]);
      if (owner == 0) owner = atomic_claim(table[place], i + 1);
      return owner == 0 || datums[owner - 1].is_same(datums[i]);
    });
    representatives[i] = owner != 0 ? owner - 1 : i;
    if (owner == 0) distinct[places[i] = atomic_add(*count, 1)] = datums[i];
  }
};

// Gives each datum the result for its representative.
template <typename T>
struct ShareResultsKernel {
  static constexpr uint64_t kGrain = 32768;

  Span<const uint64_t> representatives;
  Span<const uint64_t> places;
  Span<const T> results;
  Span<T> out;

  ZG_PORTABLE void operator()(uint64_t i) const { out[i] = results[places[representatives[i]]]; }
};

}  // namespace zipgraph::gpu
