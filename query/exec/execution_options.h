#pragma once

#include <functional>

#include "base/budget.h"
#include "query/plan/planner.h"

namespace zipgraph::query {

// Reads the next row of a CSV file, in which an empty field without quotes is absent. Returns false
// at the end.
using CsvReader = std::function<bool(std::vector<std::optional<std::string>>& fields)>;

struct ExecutionOptions {
  PlannerOptions planner;
  size_t chunk_rows = 0;  // With 0, the device decides.
  // Fewer rows than this are read and tested one by one, since a kernel would take longer to set
  // up.
  size_t least_batch_rows = 64;
  // Opens the file of a LOAD CSV. Without it, that clause is refused.
  std::function<CsvReader(const std::string& url, char separator)> open_csv;
};

}  // namespace zipgraph::query
