#pragma once

#include <string>

#include "loaders/export/export.h"

namespace zipgraph::cli {

// Says what to export, in which format and where to.
struct ExportForm {
  std::string format = "jsonl";
  std::string part;  // nodes or edges; empty for both.
  std::string output = "-";
  bool for_spreadsheet = false;
};

// Writes to a file or to standard output. CSV of both nodes and edges goes to two files in a
// directory.
void write_graph(const loaders::GraphSource& graph, const ExportForm& options);

}  // namespace zipgraph::cli
