#pragma once

#include <string>
#include <vector>

#include "gpu/csv/parse.h"

namespace zipgraph::test {

using Fields = std::vector<std::vector<std::string>>;

// The naive counterpart of the parallel parser. Returns the raw fields of the whole records of
// comma-separated text.
inline Fields parse_serially(std::string_view text) {
  Fields records = {{""}};
  for (bool quoted = false, closed = false; const char byte : text) {
    std::string& field = records.back().back();
    const bool is_blank = field.find_first_not_of(" \t") == std::string::npos;
    const bool toggles = byte == '"' && (quoted || closed || is_blank);
    closed = toggles && quoted;
    quoted ^= toggles;
    if (quoted || (byte != ',' && byte != '\n' && byte != '\r')) {
      field += byte;
    } else if (byte == ',') {
      records.back().emplace_back();
    } else if (is_blank && records.back().size() == 1) {
      field.clear();
    } else {
      records.push_back({""});
    }
  }
  records.pop_back();
  return records;
}

// Returns the same fields as found by the kernels.
inline Fields parse_in_chunks(gpu::Device& device, std::string_view text, uint64_t chunk_bytes) {
  Budget budget;
  gpu::DelimitedParser parser({device, budget}, {',', '"'}, chunk_bytes);
  parser.parse(text);
  Fields records(parser.record_count());
  for (size_t record = 0; record < records.size(); ++record) {
    for (size_t column = 0; column < parser.field_count(record); ++column) {
      records[record].emplace_back(parser.field_text(record, column));
    }
  }
  return records;
}

}  // namespace zipgraph::test
