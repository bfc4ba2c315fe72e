#pragma once

#include <span>
#include <string>
#include <vector>

#include "loaders/source.h"
#include "loaders/tables/table.h"

namespace zipgraph::loaders {

// A file in a format that is not a table.
struct Document {
  Format format;
  Input* input;
  std::string encoding;
  std::string type;
  const LoadOptions* options;
  std::string head;  // The start of the text; kept only for Matrix Market.
};

// The format and role of each file of a load, as detected from its first lines.
struct Plan {
  std::vector<Table> tables;
  std::vector<Document> documents;
  std::vector<std::unique_ptr<Input>> members;  // What was extracted from archives.
};

Plan plan_load(Session& session, std::span<const Source> sources);

}  // namespace zipgraph::loaders
