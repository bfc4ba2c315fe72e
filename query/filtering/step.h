#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "gpu/rows/filter.h"
#include "gpu/rows/number_list.h"
#include "layout/properties/property_table.h"
#include "query/filtering/clause.h"
#include "query/plan.h"

// The physical plan of a filter for one property group, whose columns and statistics it fits.
namespace zipgraph::query {

// Ascending, and counted from the group's first row. Between steps it stays on its device.
using RowList = gpu::NumberList;

// The size and shape of a step's input, for planning.
struct Demand {
  double rows;
  bool is_run;
};

class FilterStep {
 public:
  virtual ~FilterStep() = default;

  virtual double selectivity() = 0;
  virtual double cost(Demand demand) = 0;
  virtual RowList run(const RowList& rows) = 0;
  // What run() would do for such rows.
  virtual Plan explain(Demand demand) = 0;
  // Not null for a step that can be fused with others.
  virtual gpu::NumberTest* number_test() { return nullptr; }
};

using Steps = std::vector<std::unique_ptr<FilterStep>>;

struct StepSetting {
  gpu::Context context;
  layout::GroupReader group;
  Access access;
  double expected_rows;  // That the whole filter will be asked about.
};

std::unique_ptr<FilterStep> plan_step(const StepSetting& setting, const Clause& clause);

// Null if no value of the column can pass.
std::unique_ptr<FilterStep> column_step(const StepSetting& setting, const layout::Column& column,
                                        const Clause& clause);
std::unique_ptr<FilterStep> conjunction_step(const StepSetting& setting, Steps parts);

// One FilterKernel over steps that have number tests.
RowList run_fused(const gpu::Context& context, std::span<FilterStep* const> steps,
                  unsigned branches, const RowList& rows);

// A plan node with the rows that go in and are expected out.
Plan estimated(std::string name, FilterStep& step, Demand demand);

}  // namespace zipgraph::query
