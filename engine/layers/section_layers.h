#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "engine/layers.h"
#include "engine/options.h"
#include "layout/segment.h"

namespace zipgraph {

inline bool is_samples(LayerKind kind) {
  return kind >= LayerKind::samples_32 && kind <= LayerKind::samples_4;
}

// The layers of one section: one store of a text column, or one part of an edge type. The section's
// contents are not read until a method needs them.
class SectionLayers {
 public:
  // An added layer is a section file in memory, so a GPU can keep it like any other.
  using LayerFile = std::shared_ptr<const layout::SectionFile>;
  using IsForbidden = std::function<bool(LayerKind)>;

  static constexpr size_t kKinds = static_cast<size_t>(LayerKind::directory) + 1;

  // A layer that this section could have, with its cost and benefit.
  struct Option {
    LayerKind kind;
    uint64_t bytes;
    uint64_t working_bytes;  // The memory needed to build it.
    double saved_nanoseconds;
  };

  // Returns an object for each section that can take layers. `segment` must have no added layers,
  // and must outlive the result.
  static std::vector<SectionLayers> all_in(const layout::Segment& segment,
                                           const EngineOptions& options);

  LayerName layer(LayerKind kind) const { return {owner_, std::string(name_), kind}; }
  uint64_t section() const { return section_; }
  bool has_load() const { return !segment_->sections().load_of(section_).empty(); }
  bool has_no_layers() const;
  // takes() returns whether the section could ever have such a layer. can_build() returns whether
  // what the layer is built from is there now.
  bool takes(LayerKind kind) const;
  bool can_build(LayerKind kind) const { return !is_samples(kind) || layered().text.has_index(); }

  // Returns the load that was counted since the last call, and resets it.
  layout::SectionLoad::Counts take_load() { return segment_->sections().load_of(section_).take(); }
  // Returns the layers that could be added or kept, and what each would save under that load.
  std::vector<Option> options(const layout::SectionLoad::Counts& load = {}) const;

  const LayerFile& layer_file(LayerKind kind) const {
    return layer_files_[static_cast<size_t>(kind)];
  }
  // Sets the layer, or drops it if given null, and closes any draft of it. Returns whether the
  // overlay has changed.
  bool set_layer_file(LayerKind kind, LayerFile layer_file);
  // Gives queries a draft of a sample layer to fill. Returns false if there already is one.
  bool open_draft(LayerKind kind);
  std::unique_ptr<layout::SectionFile> build(LayerKind kind, const gpu::Context& context);

  // Returns the section's view with the added layers. A forbidden text layer is left out even if it
  // is stored, unless it is the only one.
  layout::Overlay overlay(const IsForbidden& is_forbidden) const;

 private:
  SectionLayers(const layout::Segment& segment, uint64_t section, LayerOwner owner,
                std::string_view name)
      : segment_(&segment), section_(section), owner_(owner), name_(name) {}

  const layout::ColumnStore& stored() const { return segment_->sections().store(section_); }
  layout::ColumnStore layered() const;
  void add_text_options(const layout::SectionLoad::Counts& load,
                        std::vector<Option>& options) const;
  layout::Section build_samples(unsigned level, const gpu::Context& context, layout::Arena& arena);

  const layout::Segment* segment_;
  uint64_t section_;
  LayerOwner owner_;
  std::string_view name_;
  bool is_searchable_ = false;
  layout::EdgeRecord edges_;  // A part's type and side.
  std::array<LayerFile, kKinds> layer_files_;
  std::array<uint64_t, kKinds> built_bytes_ = {};  // Known sizes, in place of estimates.
  std::shared_ptr<layout::SampleDraft> draft_;
};

}  // namespace zipgraph
