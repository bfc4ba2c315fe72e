#include "query/filtering/own_field_reader.h"

namespace zipgraph::query {

uint64_t OwnFieldReader::code_at(uint64_t row) {
  if (field_ == OwnField::id) return row;
  if (!part_edges_.contains(row)) move_to_part(row);
  const uint64_t position = row - record_.first_edge;
  if (field_ == OwnField::type) return record_.type;
  if (field_ == OwnField::target) return record_.part->neighbors[position];
  if (field_ == OwnField::time) return scalar_bits(segment_.edges().time_at(record_, position));
  if (!record_.positions.contains(position)) {
    const uint64_t member = record_.part->starts.lower_bound(position + 1) - 1;
    record_.positions = record_.part->starts.range_at(member);
    record_.node = record_.part->nodes.select(member);
  }
  return record_.node;
}

void OwnFieldReader::move_to_part(uint64_t edge) {
  record_ = segment_.edges().record_holding(edge);
  part_edges_ = {record_.first_edge, record_.first_edge + record_.part->neighbors.size};
}

std::string OwnFieldReader::text_of(uint64_t code) const {
  if (field_ == OwnField::type) return std::string(segment_.edges().type_names()[code]);
  return segment_.nodes().id_of(code);
}

}  // namespace zipgraph::query
