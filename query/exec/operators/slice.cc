#include "query/exec/physical_operator.h"

namespace zipgraph::query {
namespace {

class SliceOperator final : public OperatorFor<logical::Slice> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    uint64_t skipped = step_.skip ? execution_.evaluate_count({&*step_.skip, 1}) : 0;
    uint64_t wanted = step_.limit ? execution_.evaluate_count({&*step_.limit, 1}) : kNone;
    // Whatever writes does all its work when it is first asked for a row.
    if (wanted == 0 && execution_.statement.plan.writes) input.next();
    while (wanted != 0) {
      const std::optional<Chunk> rows = input.next();
      if (!rows) break;
      const uint64_t first = std::min<uint64_t>(skipped, rows->size);
      const uint64_t count = std::min(wanted, rows->size - first);
      skipped -= first;
      wanted -= count;
      if (count != 0) co_yield rows->slice(first, count);
    }
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Slice>(const LogicalOperator& op,
                                                                Execution& execution) {
  return std::make_unique<SliceOperator>(op, execution);
}

}  // namespace zipgraph::query
