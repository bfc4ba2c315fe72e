#include "layout/graph/node_file.h"

namespace zipgraph::layout {

uint64_t NodeFile::chunk_for(const IdParts& id) const {
  const auto starts_by = [&](uint64_t i) { return split_id(catalog_->first_ids[i]) <= id; };
  return partition_point({1, chunks().size}, starts_by) - 1;
}

Range NodeFile::equal_range(const IdParts& id) const {
  if (size() == 0) return {};
  const uint64_t index = chunk_for(id);
  const Range found = chunk(index).equal_range(key_of(id));
  const uint64_t first = chunks()[index].rows.begin;
  return {first + found.begin, first + found.end};
}

std::string NodeFile::id_of(uint64_t row) const {
  const uint64_t index = run_reaching(chunks(), row);
  std::string id;
  chunk(index).append_to(id, row - chunks()[index].rows.begin);
  return id;
}

}  // namespace zipgraph::layout
