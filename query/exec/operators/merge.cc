#include "query/exec/physical_operator.h"

namespace zipgraph::query {
namespace {

class MergeOperator final : public OperatorFor<logical::Merge> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (const std::optional<Chunk> rows = input.next()) {
      ChunkBuilder out(budget(), slot_count(), op_.output);
      for (size_t row = 0; row < rows->size; ++row) {
        budget().check();
        const Chunk own = rows->slice(row, 1);
        const Chunk matches =
            gather_rows(execution_.run(op_.branches[logical::Merge::matching], own), matched_slots_,
                        execution_);
        Chunks merged = matches.size == 0
                            ? execution_.run(op_.branches[logical::Merge::creating], own)
                            : execution_.run(op_.branches[logical::Merge::on_match], matches);
        while (const std::optional<Chunk> result = merged.next()) out.append(*result);
      }
      co_yield out.finish();
    }
  }

 private:
  const Slots& matched_slots_ = op_.branches[logical::Merge::on_match].empty()
                                    ? op_.output
                                    : op_.branches[logical::Merge::on_match][0].input;
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Merge>(const LogicalOperator& op,
                                                                Execution& execution) {
  return std::make_unique<MergeOperator>(op, execution);
}

}  // namespace zipgraph::query
