#pragma once

#include "query/exec/physical_operator.h"

namespace zipgraph::query {

// The operators of one pipeline.
class PipelineRunner {
 public:
  PipelineRunner(const Pipeline& pipeline, Execution& execution);

  Chunks run(Chunk argument);
  Plan describe();

 private:
  const Pipeline& pipeline_;
  Execution& execution_;
  std::vector<std::unique_ptr<PhysicalOperator>> operators_;
};

}  // namespace zipgraph::query
