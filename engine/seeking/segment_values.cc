#include "engine/seeking/segment_values.h"

#include "base/error.h"
#include "base/quick_scope.h"

namespace zipgraph {

ValueLayerPool::ValueLayerPool(const EngineOptions& options)
    : is_adaptive_(options.layer_memory_bytes != 0),
      most_bytes_(is_adaptive_ ? options.layer_memory_bytes : options.build_memory_bytes),
      fewest_values_(options.min_indexed_bytes) {}

bool ValueLayerPool::is_forbidden(const LayerName& layer) const {
  const MutexLock lock(mutex_);
  return forbidden_.contains(layer);
}

void ValueLayerPool::set_forbidden(std::set<LayerName> layers) {
  const MutexLock lock(mutex_);
  forbidden_ = std::move(layers);
}

uint64_t ValueLayer::bytes() const {
  const uint64_t known = known_bytes_;
  return known != 0 ? known : size_.values * ValueIndex::kBytesPerValue;
}

std::shared_ptr<const ValueIndex> ValueLayer::index() const {
  const MutexLock lock(mutex_);
  return index_;
}

bool ValueLayer::seek(const SegmentState& state, Budget& budget, uint64_t hash, uint64_t most,
                      std::vector<uint64_t>& rows) {
  seeks_.fetch_add(1, std::memory_order_relaxed);
  std::shared_ptr<const ValueIndex> built = index();
  if (built == nullptr) built = build_for_query(state, budget);
  return built != nullptr ? built->find(hash, most, rows)
                          : key_in(state).find(budget, hash, most, rows);
}

bool ValueLayer::seek_if_it_pays(const SegmentState& state, Budget& budget, uint64_t hash,
                                 uint64_t most, std::vector<uint64_t>& rows) {
  if (size_.values < pool_->fewest_values()) return false;
  std::shared_ptr<const ValueIndex> built = index();
  if (built == nullptr && is_worth_building(budget)) built = build_for_query(state, budget);
  const bool has_found = built != nullptr && built->find(hash, most, rows);
  if (built != nullptr) finds_too_many_ = !has_found;
  if (!finds_too_many_) seeks_.fetch_add(1, std::memory_order_relaxed);
  return has_found;
}

// A filter builds the layer once scans have cost a fair share of that, so a single search never
// does. A build that would take much of the query's time is left to the LayerManager.
bool ValueLayer::is_worth_building(const Budget& budget) {
  constexpr uint64_t kShare = 4;
  if (!pool_->is_adaptive() || finds_too_many_) return false;
  const uint64_t nanoseconds = 40 * size_.values + 4 * size_.text_bytes;
  if (scans_++ * size_.scan_nanoseconds * kShare < nanoseconds) return false;
  scans_ = 0;
  return Budget::Clock::now() + std::chrono::nanoseconds(kShare * nanoseconds) < budget.deadline();
}

std::shared_ptr<const ValueIndex> ValueLayer::build_for_query(const SegmentState& state,
                                                              Budget& budget) {
  QuickScope::leave();
  std::shared_ptr<const ValueIndex> built = build(state, budget);
  if (built != nullptr) was_needed_ = true;
  return built;
}

std::shared_ptr<const ValueIndex> ValueLayer::build(const SegmentState& state, Budget& budget) {
  const MutexLock building(build_mutex_);
  if (std::shared_ptr<const ValueIndex> built = index()) return built;
  const uint64_t room = pool_->free_bytes();
  if (bytes() > (is_retired_ ? room / 2 : room) || pool_->is_forbidden(name_)) return nullptr;
  std::unique_ptr<ValueIndex> made;
  try {
    made = std::make_unique<ValueIndex>(key_in(state), budget, room);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::resource_limit) throw;
    known_bytes_ = room + 1;  // It is not tried again until there is more room.
    return nullptr;
  }
  known_bytes_ = made->bytes();
  if (made->bytes() > pool_->free_bytes()) return nullptr;
  *pool_->used_bytes() += made->bytes();
  const auto release = [used = pool_->used_bytes()](const ValueIndex* freed) {
    *used -= freed->bytes();
    delete freed;
  };
  const MutexLock lock(mutex_);
  return index_ = {made.release(), release};
}

void ValueLayer::drop() {
  std::shared_ptr<const ValueIndex> dropped;  // It is freed after the lock is released.
  const MutexLock lock(mutex_);
  dropped.swap(index_);
}

void ValueLayer::retire() {
  is_retired_ = true;
  if (bytes() > pool_->free_bytes()) drop();
}

ValueLayer::Use ValueLayer::take_use() {
  return {static_cast<double>(seeks_.exchange(0)) * static_cast<double>(size_.scan_nanoseconds),
          was_needed_.exchange(false)};
}

ValueLayer* SegmentValues::layer(const SegmentState& state, bool of_edges, std::string_view key) {
  MutexLock lock(mutex_);
  auto& layers = layers_[of_edges ? 1 : 0];
  if (const auto known = layers.find(key); known != layers.end()) return &known->second;
  lock.unlock();
  const SegmentKey::Size size = SegmentKey(state, of_edges, key).size();
  lock.lock();
  if (size.values == 0) return nullptr;
  const LayerName name{of_edges ? LayerOwner::edges : LayerOwner::nodes, std::string(key),
                       LayerKind::values};
  return &layers.try_emplace(name.name, pool_, name, size).first->second;
}

std::vector<ValueLayer*> SegmentValues::layers() {
  const MutexLock lock(mutex_);
  std::vector<ValueLayer*> all;
  for (auto& layers : layers_) {
    for (auto& [key, layer] : layers) all.push_back(&layer);
  }
  return all;
}

}  // namespace zipgraph
