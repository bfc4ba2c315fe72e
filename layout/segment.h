#pragma once

#include <string>

#include "layout/edge_file.h"
#include "layout/node_file.h"

namespace zipgraph::layout {

// An immutable, memory-mapped graph: a NodeFile, and an EdgeFile over its rows. Thread-safe.
class Segment {
 public:
  Segment(FileSystem& file_system, std::string path)
      : file_(file_system, std::move(path)),
        catalog_(file_.get<Catalog>(file_.section_count() - 1)),
        identity_{.present = {.size = catalog_.nodes, .extent = {0, catalog_.nodes}}} {}

  const SectionFile& file() const { return file_; }
  const Catalog& catalog() const { return catalog_; }
  NodeFile nodes() const { return {file_, catalog_}; }
  EdgeFile edges() const { return {file_, catalog_}; }
  const NumberMap& numbers() const {
    return catalog_.number_map == kNone ? identity_ : file_.get<NumberMap>(catalog_.number_map);
  }

 private:
  SectionFile file_;
  const Catalog& catalog_;
  NumberMap identity_;
};

}  // namespace zipgraph::layout
