#pragma once

#include <memory>
#include <vector>

#include "layout/properties/property_group.h"
#include "layout/section_file.h"
#include "layout/section_load.h"
#include "layout/text/sample_draft.h"

namespace zipgraph::layout {

// Replaces a section while that has layers in memory which its file lacks.
struct Overlay {
  std::shared_ptr<const void> view;
  std::shared_ptr<SampleDraft> draft;
};

// A file's sections as queries see them, with overlays applied. Copies share the file and its load
// counters.
class Sections {
 public:
  Sections(FileSystem& file_system, const std::string& path)
      : shared_(std::make_shared<Shared>(file_system, path)) {}
  // `overlays` is empty, or has one for each section.
  Sections(const Sections& other, std::vector<Overlay> overlays)
      : shared_(other.shared_), overlays_(std::move(overlays)) {}

  const SectionFile& file() const { return shared_->file; }
  SectionLoad& load_of(uint64_t section) const { return shared_->loads[section]; }
  SampleDraft* draft_of(uint64_t section) const {
    return overlays_.empty() ? nullptr : overlays_[section].draft.get();
  }

  template <typename View>
  const View& get(uint64_t section) const {
    const void* view = overlays_.empty() ? nullptr : overlays_[section].view.get();
    return view != nullptr ? *static_cast<const View*>(view) : file().get<View>(section);
  }

  const ColumnStore& store(uint64_t section) const {
    const Encoding encoding = file().encoding_of(section);
    if (encoding == LzColumnStore::kEncoding) return file().get<LzColumnStore>(section);
    if (encoding == PartColumnStore::kEncoding) return file().get<PartColumnStore>(section);
    return get<ColumnStore>(section);
  }

 private:
  struct Shared {
    Shared(FileSystem& file_system, const std::string& path)
        : file(file_system, path), loads(file.section_count()) {}

    SectionFile file;
    std::vector<SectionLoad> loads;
  };

  std::shared_ptr<Shared> shared_;
  std::vector<Overlay> overlays_;
};

}  // namespace zipgraph::layout
