#pragma once

#include <string>

#include "loaders/export/export.h"

namespace zipgraph::cli {

struct ExportForm {
  std::string format = "jsonl";
  std::string part;  // nodes or edges; empty for both.
  std::string output = "-";
  bool for_spreadsheet = false;
};

// To a file or standard output; both parts in CSV go to two files in a directory.
void write_graph(const loaders::GraphSource& graph, const ExportForm& options);

}  // namespace zipgraph::cli
