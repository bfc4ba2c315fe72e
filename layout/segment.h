#pragma once

#include <string>

#include "layout/graph/edge_file.h"
#include "layout/graph/node_file.h"

namespace zipgraph::layout {

// An immutable, memory-mapped graph: a NodeFile, and an EdgeFile over its rows. Thread-safe.
class Segment {
 public:
  Segment(FileSystem& file_system, const std::string& path)
      : Segment(Sections(file_system, path)) {}

  // Returns the same segment with these overlays in place of its current ones.
  Segment with_overlays(std::vector<Overlay> overlays) const {
    return Segment(Sections(sections_, std::move(overlays)));
  }

  const Sections& sections() const { return sections_; }
  const SectionFile& file() const { return sections_.file(); }
  const Catalog& catalog() const { return catalog_; }
  NodeFile nodes() const { return {sections_, catalog_}; }
  EdgeFile edges() const { return {sections_, catalog_}; }
  const NumberMap& numbers() const {
    return catalog_.number_map == kNone ? identity_ : file().get<NumberMap>(catalog_.number_map);
  }

 private:
  explicit Segment(Sections sections)
      : sections_(std::move(sections)),
        catalog_(file().get<Catalog>(file().section_count() - 1)),
        identity_{.present = {.size = catalog_.nodes, .extent = {0, catalog_.nodes}}} {}

  Sections sections_;
  const Catalog& catalog_;
  NumberMap identity_;
};

}  // namespace zipgraph::layout
