#pragma once

#include <string>
#include <string_view>

#include "layout/graph/id_chunk.h"
#include "layout/properties/property_table.h"

namespace zipgraph::layout {

// A segment's nodes: the id directory, labels and properties, by row.
class NodeFile {
 public:
  NodeFile(const Sections& file, const Catalog& catalog) : file_(&file), catalog_(&catalog) {}

  uint64_t size() const { return catalog_->nodes; }
  PropertyTable properties() const { return {*file_, catalog_->node_groups}; }

  // Returns the one row that holds `id`, or an empty range at the place where it would go.
  Range equal_range(const IdParts& id) const;
  std::string id_of(uint64_t row) const;

  Span<const RowRun> chunks() const { return catalog_->id_chunks; }
  const IdChunk& chunk(uint64_t index) const {
    return file_->get<IdChunk>(chunks()[index].section);
  }
  // Returns the index of the only chunk that can hold `id`. The file must not be empty.
  uint64_t chunk_for(const IdParts& id) const;

 private:
  const Sections* file_;
  const Catalog* catalog_;
};

}  // namespace zipgraph::layout
