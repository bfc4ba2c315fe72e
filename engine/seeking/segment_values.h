#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <set>

#include "base/mutex.h"
#include "engine/layers.h"
#include "engine/options.h"
#include "engine/seeking/value_index.h"

// Holds the `values` layers. Unlike other layers, one is built by the first seek that needs it, on
// that seek's thread, and all snapshots of its segment share it. After that the LayerManager, if
// there is one, keeps or drops it like any other.
namespace zipgraph {

// What the `values` layers of one database share. Thread-safe.
class ValueLayerPool {
 public:
  explicit ValueLayerPool(const EngineOptions& options);

  // Counts the memory of all added layers, whatever their kind.
  const std::shared_ptr<std::atomic<uint64_t>>& used_bytes() const { return used_bytes_; }
  uint64_t free_bytes() const {
    return most_bytes_ - std::min<uint64_t>(most_bytes_, *used_bytes_);
  }
  // Returns whether filters may add layers. Seeks always may.
  bool is_adaptive() const { return is_adaptive_; }
  // Fewer values than this are quicker for a filter to scan than to seek.
  uint64_t fewest_values() const { return fewest_values_; }

  bool is_forbidden(const LayerName& layer) const;
  void set_forbidden(std::set<LayerName> layers);

 private:
  const bool is_adaptive_;
  const uint64_t most_bytes_;
  const uint64_t fewest_values_;
  const std::shared_ptr<std::atomic<uint64_t>> used_bytes_ =
      std::make_shared<std::atomic<uint64_t>>(0);
  mutable Mutex mutex_;
  std::set<LayerName> forbidden_ ZG_GUARDED_BY(mutex_);
};

// The `values` layer of one key in one segment, whether or not it is built. Thread-safe.
class ValueLayer {
 public:
  // What has happened since the last call of take_use().
  struct Use {
    double saved_nanoseconds;
    bool was_needed;  // A query has built the layer.
  };

  ValueLayer(std::shared_ptr<ValueLayerPool> pool, LayerName name, SegmentKey::Size size)
      : pool_(std::move(pool)), name_(std::move(name)), size_(size) {}

  const LayerName& name() const { return name_; }
  // Returns the layer's size, which is an estimate until it has been built.
  uint64_t bytes() const;
  bool is_built() const { return index() != nullptr; }

  // Both append the rows that may have this hash, and return false if there are more than `most`.
  // seek() builds the layer if it can, and scans the column if it cannot. seek_if_it_pays() is for
  // a caller with a scan of its own, and also returns false while that is the better way.
  bool seek(const SegmentState& state, Budget& budget, uint64_t hash, uint64_t most,
            std::vector<uint64_t>& rows);
  bool seek_if_it_pays(const SegmentState& state, Budget& budget, uint64_t hash, uint64_t most,
                       std::vector<uint64_t>& rows);

  // Returns the index, which it builds if need be, or null if that is forbidden or does not fit.
  std::shared_ptr<const ValueIndex> build(const SegmentState& state, Budget& budget);
  void drop();
  // Is called once only old snapshots hold the segment. The layer then gives way to newer ones: it
  // is kept, or built again, only while that leaves room for another of its size.
  void retire();
  Use take_use();
  // Keeps a need that the controller has not yet seen from being lost with a merged segment.
  void inherit_need(const ValueLayer& old) {
    if (old.was_needed_) was_needed_ = true;
  }

 private:
  SegmentKey key_in(const SegmentState& state) const {
    return {state, name_.owner == LayerOwner::edges, name_.name};
  }
  std::shared_ptr<const ValueIndex> index() const;
  std::shared_ptr<const ValueIndex> build_for_query(const SegmentState& state, Budget& budget);
  bool is_worth_building(const Budget& budget);

  const std::shared_ptr<ValueLayerPool> pool_;
  const LayerName name_;
  const SegmentKey::Size size_;

  Mutex build_mutex_;
  mutable Mutex mutex_;
  std::shared_ptr<const ValueIndex> index_ ZG_GUARDED_BY(mutex_);
  std::atomic<uint64_t> known_bytes_ = 0;
  std::atomic<uint64_t> seeks_ = 0;  // Those that the layer has served, or would have.
  std::atomic<uint64_t> scans_ = 0;  // Those that filters have made for want of it.
  std::atomic<bool> was_needed_ = false;
  std::atomic<bool> is_retired_ = false;
  // A hint that the last filter's value, on whichever thread, was too common to seek.
  std::atomic<bool> finds_too_many_ = false;
};

// The `values` layers of one segment. Thread-safe.
class SegmentValues {
 public:
  explicit SegmentValues(std::shared_ptr<ValueLayerPool> pool) : pool_(std::move(pool)) {}

  // Returns null if the segment has no such values. The layer lives as long as this object.
  ValueLayer* layer(const SegmentState& state, bool of_edges, std::string_view key);
  // Returns every layer that has been asked for.
  std::vector<ValueLayer*> layers();

 private:
  const std::shared_ptr<ValueLayerPool> pool_;
  Mutex mutex_;
  // The second is for edges.
  std::map<std::string, ValueLayer, std::less<>> layers_[2] ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph
