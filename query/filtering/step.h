#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/snapshot.h"
#include "gpu/rows/filter.h"
#include "gpu/rows/number_list.h"
#include "query/filtering/clause.h"
#include "query/plan.h"

// The physical plan of a filter, as a tree of steps. Each property group gets its own plan, fitted
// to its columns and statistics.
namespace zipgraph::query {

// A segment's nodes or edges, for filtering.
struct Table {
  layout::PropertyTable properties;
  const DeletionBitmap& dead;
  const layout::Segment* segment;
  bool has_edges;

  static Table of_nodes(const SegmentState& state) {
    return {state->nodes().properties(), state.dead.nodes, state.segment.get(), false};
  }
  static Table of_edges(const SegmentState& state) {
    return {state->edges().properties(), state.dead.edges[layout::kForward], state.segment.get(),
            true};
  }
};

// Ascending rows, counted from the first of StepSetting::rows. Between steps the list stays on its
// device.
using RowList = gpu::NumberList;

// The size and shape of a step's input, for planning.
struct StepInput {
  double rows;
  bool is_run;
};

// One node of the plan. run() returns those of its rows that pass, and selectivity() and cost()
// estimate their share and the time taken, in the units of costs.h.
class FilterStep {
 public:
  virtual ~FilterStep() = default;

  virtual double selectivity() = 0;
  virtual double cost(StepInput input) = 0;
  virtual RowList run(const RowList& rows) = 0;
  // Describes what run() would do for such an input.
  virtual Plan explain(StepInput input) = 0;
  // Returns null unless this step can be fused with others into one FilterKernel.
  virtual gpu::NumberTest* number_test() { return nullptr; }
};

using Steps = std::vector<std::unique_ptr<FilterStep>>;

// What all the steps of one plan share. It must outlive them.
struct StepSetting {
  gpu::Context context;
  Table table;
  Range rows;  // Those of one group, or those between two groups, which have no columns.
  layout::GroupReader group;
  Access access;
  double expected_rows;  // The number of rows that the whole filter will be asked about.
};

std::unique_ptr<FilterStep> plan_step(const StepSetting& setting, const Clause& clause);

// Returns null if no value of the column can pass.
std::unique_ptr<FilterStep> column_step(const StepSetting& setting, const layout::Column& column,
                                        const Clause& clause);
// Returns null if no value of the field can pass. The field must not be `label`.
std::unique_ptr<FilterStep> own_field_step(const StepSetting& setting, OwnField field,
                                           const Predicate& predicate);
std::unique_ptr<FilterStep> conjunction_step(const StepSetting& setting, Steps parts);
std::unique_ptr<FilterStep> union_step(const StepSetting& setting, Steps parts);

// Runs steps, which must all have a number_test(), as one FilterKernel.
RowList run_fused(const gpu::Context& context, std::span<FilterStep* const> steps,
                  unsigned branches, const RowList& rows);

// Returns a plan node with the step's input rows, and its estimated output rows and time.
Plan estimated(std::string name, FilterStep& step, StepInput input);

}  // namespace zipgraph::query
