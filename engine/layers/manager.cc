#include "engine/layers/manager.h"

#include <algorithm>
#include <set>
#include <utility>

#include "base/error.h"
#include "engine/layers/value_choices.h"

namespace zipgraph {
namespace {

constexpr size_t kKeptDecisions = 32;

void write_layer_histories(const Directory& directory,
                           const LayerController::LayerHistories& histories) {
  directory.write_file(directory.layers_path(), [&](WritableFile& file) {
    file.append(encode_layer_histories(histories));
    file.sync();
  });
}

LayerController::LayerHistories histories_or_none(const Directory& directory,
                                                  const EngineOptions& options) {
  try {
    return read_layer_histories(directory);
  } catch (const Error& error) {
    if (options.warn) {
      options.warn(fmt::format("{}; layers will be learnt afresh, and pins must be set again",
                               error.what()));
    }
    return {};
  }
}

}  // namespace

LayerController::LayerHistories read_layer_histories(const Directory& directory) {
  const std::string path = directory.layers_path();
  if (!directory.file_system().exists(path)) return {};
  return decode_layer_histories(directory.file_system().read(path, 0), path);
}

void copy_layer_histories(const Directory& from, const Directory& to,
                          const EngineOptions& options) {
  const LayerController::LayerHistories histories = histories_or_none(from, options);
  if (!histories.empty()) write_layer_histories(to, histories);
}

LayerManager::LayerManager(Directory directory, const EngineOptions& options,
                           LatestSnapshot& latest, FormatUpgrade& upgrade)
    : directory_(std::move(directory)),
      options_(options),
      latest_(latest),
      upgrade_(upgrade),
      used_bytes_(latest.value_pool().used_bytes()),
      controller_(histories_or_none(directory_, options)),
      report_{options.layer_memory_bytes} {
  share_rules();
  thread_ = std::thread([this] { run(); });
}

LayerManager::~LayerManager() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  budget_.cancel();
  stop_.notify_one();
  thread_.join();
  try {
    if (!controller_.histories().empty()) save();
  } catch (const std::exception& error) {
    warn(error.what());
  }
}

void LayerManager::warn(std::string_view message) const {
  if (options_.warn) options_.warn(message);
}

// A database of an earlier format stays as it is until its first write.
void LayerManager::save() const {
  if (!upgrade_.is_pending()) write_layer_histories(directory_, controller_.histories());
}

void LayerManager::share_rules() const {
  std::set<LayerName> forbidden;
  for (const auto& [layer, history] : controller_.histories()) {
    if (history.rule == LayerRule::forbidden) forbidden.insert(layer);
  }
  latest_.value_pool().set_forbidden(std::move(forbidden));
}

// After a failure the loop waits longer, so that a lasting failure does not fill the log.
void LayerManager::run() {
  constexpr int kPeriodsAfterFailure = 60;
  for (auto last = Budget::Clock::now();;) {
    int periods = 1;
    try {
      const MutexLock stepping(step_mutex_);
      const auto now = Budget::Clock::now();
      step(std::chrono::duration<double>(now - std::exchange(last, now)) / options_.layer_period);
    } catch (const std::exception& error) {
      if (const MutexLock lock(mutex_); stopping_) return;
      warn(fmt::format("adapting layers failed: {}", error.what()));
      periods = kPeriodsAfterFailure;
    }
    MutexLock lock(mutex_);
    if (stop_.wait_for(lock, periods * options_.layer_period,
                       [&]() ZG_REQUIRES(mutex_) { return stopping_; }))
      return;
  }
}

void LayerManager::step(double seconds) {
  track_segments();
  const OptionsByLayer by_layer = gather_options();
  LayerController::Candidates candidates;
  for (const auto& [layer, all] : by_layer) {
    for (const SectionOption& choice : all) {
      candidates[layer].section_bytes.push_back(choice.option.bytes);
      candidates[layer].saved_nanoseconds += choice.option.saved_nanoseconds;
    }
  }
  for (const auto& [layer, candidate] : candidates) {
    if (serves_text_index(layer) && controller_.rule_of(layer) == LayerRule::automatic)
      controller_.adopt(layer, candidate);
  }
  ValueChoices values(latest_.get(), controller_);
  values.add_candidates(controller_, candidates);
  // The controller counts one period as a second.
  const double scale = 1 / std::chrono::duration<double>(options_.layer_period).count();
  for (auto& [layer, candidate] : candidates) candidate.saved_nanoseconds *= scale;
  LayerController::Outcome outcome =
      controller_.step(seconds, candidates, options_.layer_memory_bytes);
  drop_from_sections(by_layer, outcome);
  values.drop(outcome);
  values.build(outcome, budget_);
  for (const auto& [layer, count] : outcome.section_counts) {
    if (layer.kind == LayerKind::values) continue;
    for (size_t i = 0; i < count; ++i) add_to_section(layer, by_layer.at(layer)[i]);
  }
  const bool has_changed = !outcome.decisions.empty();
  record(by_layer, std::move(outcome.decisions));
  if (has_changed) save();
}

void LayerManager::track_segments() {
  const std::shared_ptr<const Snapshot> snapshot = latest_.get();
  const size_t retired = std::erase_if(segments_, [&](const auto& entry) {
    return std::none_of(snapshot->segments().begin(), snapshot->segments().end(),
                        [&](const SegmentState& state) { return &state->file() == entry.first; });
  });
  is_stale_ |= retired != 0;
  for (const SegmentState& state : snapshot->segments()) {
    const auto [entry, is_new] =
        segments_.try_emplace(&state->file(), TrackedSegment{state->with_overlays({}), {}});
    is_stale_ |= is_new;
    if (is_new) entry->second.sections = SectionLayers::all_in(entry->second.segment, options_);
  }
}

bool LayerManager::serves_text_index(const LayerName& layer) const {
  const std::shared_ptr<const Snapshot> snapshot = latest_.get();
  return layer.kind == LayerKind::index &&
         std::ranges::any_of(snapshot->constraints(), [&](const Constraint& rule) {
           return rule.kind == Constraint::Kind::text_index &&
                  rule.of_edges == (layer.owner == LayerOwner::edges) &&
                  std::ranges::count(rule.keys, layer.name) != 0;
         });
}

bool LayerManager::is_of_interest(const SectionLayers& section) const {
  const LayerName first = section.layer(LayerKind::tokens);
  const auto known = controller_.histories().lower_bound(first);
  return section.has_load() || !section.has_no_layers() ||
         serves_text_index(section.layer(LayerKind::index)) ||
         (known != controller_.histories().end() && known->first.owner == first.owner &&
          known->first.name == first.name);
}

// A layer's sections are listed in the order of their segments, so that the same ones stay held
// from step to step.
LayerManager::OptionsByLayer LayerManager::gather_options() {
  std::vector<TrackedSegment*> in_order;
  for (auto& [file, tracked] : segments_) in_order.push_back(&tracked);
  std::sort(in_order.begin(), in_order.end(),
            [](const TrackedSegment* left, const TrackedSegment* right) {
              return left->segment.file().path() < right->segment.file().path();
            });
  OptionsByLayer by_layer;
  for (TrackedSegment* tracked : in_order) {
    for (SectionLayers& section : tracked->sections) {
      if (!is_of_interest(section)) continue;
      for (const SectionLayers::Option& option : section.options(section.take_load())) {
        if (option.working_bytes <= options_.build_memory_bytes) {
          by_layer[section.layer(option.kind)].push_back({&section, option});
        }
      }
    }
  }
  return by_layer;
}

void LayerManager::drop_from_sections(const OptionsByLayer& by_layer,
                                      const LayerController::Outcome& outcome) {
  std::set<std::pair<const SectionLayers*, LayerKind>> kept;
  for (const auto& [layer, count] : outcome.section_counts) {
    if (layer.kind == LayerKind::values) continue;
    for (size_t i = 0; i < count; ++i) kept.emplace(by_layer.at(layer)[i].section, layer.kind);
  }
  for (auto& [file, tracked] : segments_) {
    for (SectionLayers& section : tracked.sections) {
      for (size_t i = 0; i < SectionLayers::kKinds && !section.has_no_layers(); ++i) {
        const auto kind = static_cast<LayerKind>(i);
        if (!kept.contains({&section, kind})) is_stale_ |= section.set_layer_file(kind, nullptr);
      }
    }
  }
  if (is_stale_) publish();
}

// If the layer does not fit yet, because readers still hold dropped layers, a later step adds it.
void LayerManager::add_to_section(const LayerName& layer, const SectionOption& choice) {
  SectionLayers& section = *choice.section;
  const auto fits = [&](uint64_t bytes) {
    return *used_bytes_ + bytes <= options_.layer_memory_bytes;
  };
  if (section.layer_file(layer.kind) != nullptr || !fits(choice.option.bytes) ||
      !section.can_build(layer.kind)) {
    return;
  }
  budget_.check();
  // Queries get one period in which to fill in samples from the hits that they locate anyway.
  if (is_samples(layer.kind) && controller_.rule_of(layer) != LayerRule::pinned &&
      section.open_draft(layer.kind)) {
    return publish();
  }
  std::unique_ptr<layout::SectionFile> file =
      section.build(layer.kind, {*options_.device, budget_});
  const uint64_t bytes = file->bytes().size();
  if (!fits(bytes)) return;
  *used_bytes_ += bytes;
  section.set_layer_file(
      layer.kind, {file.release(), [used = used_bytes_, bytes](const layout::SectionFile* freed) {
                     delete freed;
                     *used -= bytes;
                   }});
  publish();
}

void LayerManager::publish() {
  is_stale_ = true;  // This stays set if publishing fails.
  std::vector<std::shared_ptr<const layout::Segment>> layered;
  for (const auto& [file, tracked] : segments_) {
    std::vector<layout::Overlay> overlays;
    for (const SectionLayers& section : tracked.sections) {
      layout::Overlay overlay = section.overlay([&](LayerKind kind) ZG_REQUIRES(step_mutex_) {
        return controller_.rule_of(section.layer(kind)) == LayerRule::forbidden;
      });
      if (overlay.view == nullptr) continue;
      overlays.resize(file->section_count());
      overlays[section.section()] = std::move(overlay);
    }
    layered.push_back(std::make_shared<const layout::Segment>(
        tracked.segment.with_overlays(std::move(overlays))));
  }
  latest_.set_layers(std::move(layered));
  is_stale_ = false;
}

void LayerManager::record(const OptionsByLayer& by_layer, std::vector<LayerDecision> decisions) {
  std::vector<LayerStatus> layers;
  for (const auto& [layer, history] : controller_.histories()) {
    LayerStatus status = layer.kind == LayerKind::values
                             ? ValueChoices::status_of(*latest_.get(), layer)
                             : LayerStatus{layer};
    status.rule = history.rule;
    status.benefit = history.saving / 1e9;
    if (const auto found = by_layer.find(layer); found != by_layer.end()) {
      for (const SectionOption& choice : found->second) {
        const SectionLayers::LayerFile& layer_file = choice.section->layer_file(layer.kind);
        status.bytes += layer_file == nullptr ? 0 : layer_file->bytes().size();
        status.full_bytes +=
            layer_file == nullptr ? choice.option.bytes : layer_file->bytes().size();
      }
    }
    layers.push_back(std::move(status));
  }
  const MutexLock lock(mutex_);
  report_.layers = std::move(layers);
  for (LayerDecision& decision : decisions) {
    decision.unix_seconds =
        std::chrono::system_clock::now().time_since_epoch() / std::chrono::seconds(1);
    ++(decision.is_added ? report_.added : report_.dropped);
    if (report_.decisions.size() == kKeptDecisions) {
      report_.decisions.erase(report_.decisions.begin());
    }
    report_.decisions.push_back(std::move(decision));
  }
}

void LayerManager::check_pin(const LayerName& layer) {
  uint64_t pinned_bytes = 0;
  const auto add_if_of_values = [&](const LayerName& pinned) {
    if (pinned.kind != LayerKind::values) return;
    pinned_bytes += ValueChoices::status_of(*latest_.get(), pinned).full_bytes;
  };
  add_if_of_values(layer);
  for (const auto& [other, history] : controller_.histories()) {
    if (history.rule == LayerRule::pinned && other != layer) add_if_of_values(other);
  }
  for (auto& [file, tracked] : segments_) {
    for (SectionLayers& section : tracked.sections) {
      if (!is_of_interest(section) && section.layer(layer.kind) != layer) continue;
      for (const SectionLayers::Option& option : section.options()) {
        const bool is_this = section.layer(option.kind) == layer;
        if (is_this || controller_.rule_of(section.layer(option.kind)) == LayerRule::pinned) {
          pinned_bytes += option.bytes;
        }
        if (!is_this || option.working_bytes <= options_.build_memory_bytes) continue;
        fail(ErrorCode::resource_limit,
             "building this layer takes {} bytes, and the memory budget leaves {} for that",
             option.working_bytes, options_.build_memory_bytes);
      }
    }
  }
  if (pinned_bytes > options_.layer_memory_bytes) {
    fail(ErrorCode::resource_limit,
         "the pinned layers would take {} bytes, and the memory budget leaves {} for layers",
         pinned_bytes, options_.layer_memory_bytes);
  }
}

void LayerManager::set_rule(const LayerName& layer, LayerRule rule) {
  const MutexLock stepping(step_mutex_);
  track_segments();
  // Any key can come to have values, so their layer can be pinned before it has any.
  const bool is_known =
      (layer.kind == LayerKind::values && layer.owner != LayerOwner::type) ||
      std::any_of(segments_.begin(), segments_.end(), [&](const auto& entry) {
        return std::any_of(entry.second.sections.begin(), entry.second.sections.end(),
                           [&](const SectionLayers& section) {
                             return section.layer(layer.kind) == layer && section.takes(layer.kind);
                           });
      });
  const LayerRule before = controller_.rule_of(layer);
  if (!is_known && before == LayerRule::automatic) {
    fail(ErrorCode::not_found,
         "no compressed {} named {} is of the kind and size to take the layer {}",
         layer.owner == LayerOwner::type ? "edge type" : "column", quote(layer.name),
         name_of(layer.kind));
  }
  if (rule == LayerRule::pinned) check_pin(layer);
  upgrade_.run();
  controller_.set_rule(layer, rule);
  try {
    save();
  } catch (const Error&) {
    controller_.set_rule(layer, before);
    throw;
  }
  is_stale_ = true;
  share_rules();
  step(0);
}

LayerReport LayerManager::report() const {
  const MutexLock lock(mutex_);
  LayerReport report = report_;
  report.used_bytes = *used_bytes_;
  return report;
}

}  // namespace zipgraph
