#pragma once

#include <map>
#include <thread>

#include "base/mutex.h"
#include "engine/files/directory.h"
#include "engine/files/format_upgrade.h"
#include "engine/layers/controller.h"
#include "engine/layers/section_layers.h"
#include "engine/writing/latest_snapshot.h"

namespace zipgraph {

// Carries out the controller's decisions in the background.
//
// Layers belong to snapshots: adding or dropping one publishes a segment with other overlays, and a
// query keeps the layers that it started with. So readers take no lock, and a dropped layer counts
// against the budget until its last reader is done. Layers live in memory alone. Only what the
// controller has learnt is saved, and they are built again from that.
class LayerManager {
 public:
  LayerManager(Directory directory, const EngineOptions& options, LatestSnapshot& latest,
               FormatUpgrade& upgrade);
  ~LayerManager();

  // Returns once the rule is saved and carried out. Throws not_found for a layer that nothing could
  // have, and resource_limit for a pin that does not fit.
  void set_rule(const LayerName& layer, LayerRule rule);
  LayerReport report() const;

 private:
  struct TrackedSegment {
    layout::Segment segment;  // With no overlays.
    std::vector<SectionLayers> sections;
  };
  // One layer that one section could have.
  struct SectionOption {
    SectionLayers* section;
    SectionLayers::Option option;
  };
  using OptionsByLayer = std::map<LayerName, std::vector<SectionOption>>;

  void run();
  void step(double seconds) ZG_REQUIRES(step_mutex_);
  void track_segments() ZG_REQUIRES(step_mutex_);
  bool serves_text_index(const LayerName& layer) const;
  bool is_of_interest(const SectionLayers& section) const ZG_REQUIRES(step_mutex_);
  OptionsByLayer gather_options() ZG_REQUIRES(step_mutex_);
  void drop_from_sections(const OptionsByLayer& by_layer, const LayerController::Outcome& outcome)
      ZG_REQUIRES(step_mutex_);
  void add_to_section(const LayerName& layer, const SectionOption& choice) ZG_REQUIRES(step_mutex_);
  void publish() ZG_REQUIRES(step_mutex_);
  void record(const OptionsByLayer& by_layer, std::vector<LayerDecision> decisions)
      ZG_REQUIRES(step_mutex_);
  void check_pin(const LayerName& layer) ZG_REQUIRES(step_mutex_);
  void share_rules() const ZG_REQUIRES(step_mutex_);
  void save() const ZG_REQUIRES(step_mutex_);
  void warn(std::string_view message) const;

  const Directory directory_;
  const EngineOptions& options_;
  LatestSnapshot& latest_;
  FormatUpgrade& upgrade_;
  Budget budget_;
  const std::shared_ptr<std::atomic<uint64_t>> used_bytes_;

  Mutex step_mutex_;
  LayerController controller_ ZG_GUARDED_BY(step_mutex_);
  std::map<const layout::SectionFile*, TrackedSegment> segments_ ZG_GUARDED_BY(step_mutex_);
  // Is set while the published overlays are out of date.
  bool is_stale_ ZG_GUARDED_BY(step_mutex_) = false;

  mutable Mutex mutex_;
  LayerReport report_ ZG_GUARDED_BY(mutex_);
  ConditionVariable stop_;
  bool stopping_ ZG_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

// Throws an error that names the file, if what the controller has saved is damaged.
LayerController::LayerHistories read_layer_histories(const Directory& directory);
// Copies the rules and the controller's history into a backup. If the file is damaged, this only
// warns.
void copy_layer_histories(const Directory& from, const Directory& to, const EngineOptions& options);

}  // namespace zipgraph
