#include "engine/layers/section_layers.h"

#include <algorithm>
#include <set>

#include "gpu/sort/suffix_sort.h"
#include "gpu/text/search.h"

namespace zipgraph {
namespace {

using layout::ColumnStore;
using layout::EdgePart;
using layout::SectionLoad;
using layout::TextIndex;

constexpr uint64_t kLayerFileOverheadBytes = 512;
constexpr uint64_t kSuffixSortBytesPerToken = 64;
constexpr double kWalkStepNanoseconds = 14;

unsigned level_of(LayerKind kind) {
  return static_cast<unsigned>(kind) - static_cast<unsigned>(LayerKind::samples_32);
}
LayerKind samples_at(unsigned level) {
  return static_cast<LayerKind>(static_cast<unsigned>(LayerKind::samples_32) + level);
}

// Unpacking bit-packed integers alone saves too little to measure. A plain part pays only where it
// avoids a search: for an incoming edge's time, or for a sparse row.
bool gains_from_being_plain(const EdgePart& part) {
  return part.is_plain == 0 && (part.places.size != 0 || part.nodes.list.size != 0);
}

}  // namespace

std::vector<SectionLayers> SectionLayers::all_in(const layout::Segment& segment,
                                                 const EngineOptions& options) {
  std::vector<SectionLayers> sections;
  for (const LayerOwner owner : {LayerOwner::nodes, LayerOwner::edges}) {
    const layout::PropertyTable table =
        owner == LayerOwner::nodes ? segment.nodes().properties() : segment.edges().properties();
    for (uint64_t index = 0; index < table.runs().size; ++index) {
      const layout::GroupReader group = table.group(index);
      for (uint64_t i = 0; i < group->columns.size; ++i) {
        const layout::Column& column = group->columns[i];
        const ValueKind kind = value_kind(column.kind);
        const bool is_text = kind >= ValueKind::string && kind <= ValueKind::list;
        if (!is_text || column.index_in_store != 0 ||
            group->raw_bytes[i] < options.min_indexed_bytes) {
          continue;
        }
        sections.push_back({segment, group.section_of(column), owner, group->names[i]});
        sections.back().is_searchable_ = column.kind == field_kind(ValueKind::string);
      }
    }
  }
  const layout::EdgeFile edges = segment.edges();
  std::set<uint64_t> seen;  // A section that two types share is listed under the first.
  for (uint64_t type = 0; type < edges.types().size; ++type) {
    for (const layout::Side side : {layout::kForward, layout::kReverse}) {
      for (const layout::PartEntry& entry : edges.parts(type, side)) {
        if (entry.edges.size() * 16 < options.min_indexed_bytes ||
            !seen.insert(entry.section).second) {
          continue;
        }
        sections.push_back({segment, entry.section, LayerOwner::type, edges.type_names()[type]});
        sections.back().edges_ = {.type = type, .side = side};
      }
    }
  }
  return sections;
}

bool SectionLayers::has_no_layers() const {
  return draft_ == nullptr &&
         std::all_of(layer_files_.begin(), layer_files_.end(),
                     [](const LayerFile& layer_file) { return layer_file == nullptr; });
}

bool SectionLayers::takes(LayerKind kind) const {
  if (owner_ == LayerOwner::type || kind == LayerKind::directory) {
    return owner_ == LayerOwner::type && kind == LayerKind::directory;
  }
  return !stored().text.has_lz() && (kind == LayerKind::tokens || is_searchable_);
}

ColumnStore SectionLayers::layered() const {
  ColumnStore store = stored();
  const auto added = [&](LayerKind kind) -> const layout::Text& {
    return layer_file(kind)->get<ColumnStore>(0).text;
  };
  if (layer_file(LayerKind::tokens)) store.text.tokens = added(LayerKind::tokens).tokens;
  if (layer_file(LayerKind::index)) store.text.index = added(LayerKind::index).index;
  for (unsigned level = 0; level < TextIndex::kSampleLevels && store.text.has_index(); ++level) {
    if (layer_file(samples_at(level))) {
      store.text.index.samples[level] = added(samples_at(level)).index.samples[level];
    }
  }
  return store;
}

void SectionLayers::add_text_options(const SectionLoad::Counts& load,
                                     std::vector<Option>& options) const {
  const layout::Text& text = stored().text;
  if (text.has_lz()) return;
  const uint64_t tokens = text.token_count();
  const uint64_t token_bytes = tokens * layout::width_of(text.grammar.size() - 1) / 8 + text.size;
  if (!text.has_tokens()) {
    options.push_back({LayerKind::tokens, token_bytes, 3 * token_bytes + 8 * text.size,
                       load[SectionLoad::kTokensSave]});
  }
  if (!text.has_index() && is_searchable_) {
    options.push_back({LayerKind::index, token_bytes + tokens / 4 + 3 * text.size,
                       (tokens + text.size) * kSuffixSortBytesPerToken,
                       load[SectionLoad::kIndexSaves]});
  }
  // Each sampling rate becomes an option only once the coarser one is present.
  const TextIndex index = layered().text.index;
  for (unsigned level = 0; level < TextIndex::kSampleLevels && index.rows != 0; ++level) {
    const double to_end = 0.6 * static_cast<double>(index.rows) / static_cast<double>(index.values);
    const uint64_t count = index.sample_count(level);
    const double steps_saved =
        TextIndex::walk_steps(to_end, level) - TextIndex::walk_steps(to_end, level + 1);
    if (index.samples[level].size == 0 || layer_file(samples_at(level))) {
      options.push_back({samples_at(level), count * layout::width_of(index.values) / 8, count * 24,
                         load[SectionLoad::kHitsLocated] * steps_saved * kWalkStepNanoseconds});
    }
    if (index.samples[level].size == 0) break;
  }
}

std::vector<SectionLayers::Option> SectionLayers::options(const SectionLoad::Counts& load) const {
  std::vector<Option> options;
  if (owner_ != LayerOwner::type) {
    add_text_options(load, options);
  } else if (const auto& part = segment_->file().get<EdgePart>(section_);
             gains_from_being_plain(part)) {
    const uint64_t time_bytes = part.places.size * 4;
    options.push_back({LayerKind::directory, layout::array_bytes(part) * 3 / 2 + time_bytes,
                       part.neighbors.size * 48, load[SectionLoad::kDirectorySaves]});
  }
  for (Option& option : options) {
    const uint64_t known = built_bytes_[static_cast<size_t>(option.kind)];
    option.bytes = known != 0 ? known : option.bytes + kLayerFileOverheadBytes;
  }
  return options;
}

bool SectionLayers::set_layer_file(LayerKind kind, LayerFile layer_file) {
  const bool closes_draft = draft_ != nullptr && samples_at(draft_->level()) == kind;
  if (closes_draft) draft_.reset();
  LayerFile& held = layer_files_[static_cast<size_t>(kind)];
  held.swap(layer_file);
  return closes_draft || held != layer_file;
}

bool SectionLayers::open_draft(LayerKind kind) {
  if (draft_ != nullptr) return false;
  draft_ = std::make_shared<layout::SampleDraft>(layered().text.index, level_of(kind));
  return true;
}

// Builds a sample layer, locating only the rows that queries have not already put in the draft.
layout::Section SectionLayers::build_samples(unsigned level, const gpu::Context& context,
                                             layout::Arena& arena) {
  const layout::Text text = layered().text;
  std::vector<uint64_t> values(text.index.sample_count(level));
  std::vector<uint64_t> missing;
  gpu::Hits rows;
  for (uint64_t slot = 0; slot < values.size(); ++slot) {
    const uint64_t row = TextIndex::sampled_row(level, slot);
    const uint64_t known =
        draft_ != nullptr && draft_->level() == level ? draft_->value_in(slot) : kNone;
    if (known != kNone) values[slot] = known;
    if (known != kNone || row >= text.index.rows) continue;
    missing.push_back(slot);
    rows.runs.push_back({row, row + 1});
  }
  rows.count = missing.size();
  const std::vector<uint64_t> located = gpu::locate(context, text, rows);
  for (size_t i = 0; i < missing.size(); ++i) values[missing[i]] = located[i];
  ColumnStore layer;
  layer.text.index.samples[level] = layout::build_packed_ints(values, arena);
  return layout::save_section(layer);
}

std::unique_ptr<layout::SectionFile> SectionLayers::build(LayerKind kind,
                                                          const gpu::Context& context) {
  layout::Arena arena;
  layout::Section section;
  if (kind == LayerKind::directory) {
    layout::EdgeRecord whole = edges_;
    whole.part = &segment_->file().get<EdgePart>(section_);
    section = layout::save_section(
        layout::build_edge_part(segment_->edges().unpack(whole), /*plain=*/true, arena));
  } else if (is_samples(kind)) {
    section = build_samples(level_of(kind), context, arena);
  } else {
    const layout::ParsedText parsed = layout::parse_of(stored().text);
    ColumnStore layer;
    if (kind == LayerKind::tokens) {
      layer.text.tokens = layout::build_token_layer(parsed, arena);
    } else {
      layer.text.index = layout::build_text_index(
          parsed, gpu::rank_suffixes(context, layout::symbols_of(parsed)), 1, arena);
    }
    section = layout::save_section(layer);
  }
  std::unique_ptr<layout::SectionFile> file = layout::hold_in_memory(section);
  built_bytes_[static_cast<size_t>(kind)] = file->bytes().size();
  return file;
}

layout::Overlay SectionLayers::overlay(const IsForbidden& is_forbidden) const {
  if (owner_ == LayerOwner::type) {
    const LayerFile& part = layer_file(LayerKind::directory);
    return part == nullptr ? layout::Overlay() : layout::Overlay{{part, &part->get<EdgePart>(0)}};
  }
  if (has_no_layers() && !is_forbidden(LayerKind::tokens) && !is_forbidden(LayerKind::index))
    return {};
  const auto owner =
      std::make_shared<std::pair<ColumnStore, decltype(layer_files_)>>(layered(), layer_files_);
  layout::Text& text = owner->first.text;
  if (is_forbidden(LayerKind::tokens) && text.has_index()) text.tokens = {};
  if (is_forbidden(LayerKind::index) && text.has_tokens()) text.index = {};
  return {{owner, &owner->first}, draft_};
}

}  // namespace zipgraph
