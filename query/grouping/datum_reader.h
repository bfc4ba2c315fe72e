#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/hash_table.h"
#include "gpu/values/value_order.h"
#include "query/aggregate.h"
#include "query/filtering/subject_scan.h"

namespace zipgraph::query {

using Datums = std::vector<gpu::Datum>;

// Finds the entries of a dictionary, which are numbered from 0 and kept by the caller.
class NumberTable {
 public:
  // Returns the number for which is_same(number) holds. If there is none, adds and returns the next
  // number.
  template <typename IsSame>
  ZG_ALWAYS_INLINE uint32_t find_or_add(uint64_t hash, IsSame is_same) {
    const auto tag = static_cast<uint32_t>(hash >> 32);
    const uint64_t place = table_.find(
        hash, [&](const Slot& slot) { return slot.tag == tag && is_same(slot.number); });
    return table_[place].is_free() ? add(place, tag) : table_[place].number;
  }

 private:
  struct Slot {
    static constexpr uint32_t kFree = ~uint32_t{0};

    uint32_t tag = 0;  // The high half of the hash.
    uint32_t number = kFree;

    bool is_free() const { return number == kFree; }
  };

  uint32_t add(uint64_t place, uint32_t tag);

  HashTable<Slot> table_{std::vector<Slot>(64)};
};

// The distinct texts that datums refer to, so that equal values have equal bits.
class Texts {
 public:
  explicit Texts(Budget& budget) : memory_(budget) {}

  uint64_t add(std::string_view text);
  const StringColumn& column() const { return column_; }
  gpu::TextPool pool() const {
    return {{column_.bytes.data(), column_.bytes.size()},
            {column_.offsets.data(), column_.offsets.size()}};
  }
  std::optional<Value> value_of(const gpu::Datum& datum) const;
  gpu::Datum datum_of(const std::optional<Value>& value);

 private:
  StringColumn column_;
  NumberTable numbers_;
  Reservation memory_;
};

// Reads one attribute of a subject's members, a column at a time.
class DatumReader {
 public:
  DatumReader(const gpu::Context& context, const Snapshot& snapshot, bool of_edges,
              Attribute attribute)
      : context_(context),
        snapshot_(snapshot),
        of_edges_(of_edges),
        attribute_(std::move(attribute)),
        field_(own_field_of(attribute_.key)),
        memory_(context.budget) {}

  // The result stays on the device that read it. For an endpoint's attribute, every call must pass
  // the same `texts`.
  gpu::Array<gpu::Datum> read(const Members& members, Texts& texts);

 private:
  using Out = Span<gpu::Datum>;

  Datums read_logged(const Members& members, Texts& texts);
  gpu::Datum read_logged(const LoggedNode& node, Texts& texts) const;
  Datums read_own_field(const SegmentState& state, bool of_edges, std::span<const uint64_t> rows,
                        Texts& texts) const;
  gpu::Work work_of(const Members& members) const;
  void read_rows(const gpu::Context& on, const layout::PropertyTable& table,
                 const gpu::NumberList& rows, Texts& texts, Out out) const;
  void read_column(const gpu::Context& on, const layout::GroupReader& group,
                   const layout::Column& column, const gpu::NumberList& rows, Texts& texts,
                   Out out) const;
  void intern_texts(const layout::GroupReader& group, const layout::Column& column, Texts& texts,
                    std::span<gpu::Datum> datums) const;
  void read_nodes(std::span<const gpu::Datum> nodes, Texts& texts, std::span<gpu::Datum> out);

  gpu::Context context_;
  const Snapshot& snapshot_;
  bool of_edges_;
  Attribute attribute_;
  std::optional<OwnField> field_;  // Is set if the attribute's key stands for one.
  Datums by_node_;                 // An endpoint is read once, however many edges it has.
  std::vector<bool> is_known_;
  Reservation memory_;
};

}  // namespace zipgraph::query
