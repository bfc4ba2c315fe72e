#include "base/quick_scope.h"
#include "gpu/runtime/dispatch.h"
#include "query/exec/physical_operator.h"
#include "query/exec/pushed_filter.h"
#include "query/filtering/subject_scan.h"

namespace zipgraph::query {

namespace {

class ScanOperator final : public OperatorFor<logical::Scan> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (std::optional<Chunk> rows = input.next()) {
      QuickScope::leave();
      note_read();
      if (step_.count) {
        rows->columns[*step_.count] =
            ValueVector::constant(budget(), RuntimeValue::integer(count_members()));
        co_yield std::move(*rows);
        continue;
      }
      for (uint32_t row = 0; row < rows->size; ++row) {
        const Chunk own = rows->take(std::span(&row, 1), op_.output);
        Chunks found = members_again();
        while (const std::optional<Chunk> members = found.next()) {
          budget().check();
          Chunk paired = own.repeat(members->size);
          paired.columns[step_.slot] = members->columns[step_.slot];
          co_yield std::move(paired);
        }
      }
    }
  }

  void describe(Plan& plan) override {
    prepare();
    const Plan access =
        explain_subject(execution_.context, graph().snapshot(), subject_, wanted_rows());
    plan.inputs.push_back(access);
  }

 private:
  const PushedFilter& prepare() {
    if (filter_) return *filter_;
    subject_ = {
        step_.of_edges, step_.types,
        filter_.emplace(step_.slot, step_.of_edges, step_.predicates, execution_).condition};
    return *filter_;
  }

  uint64_t wanted_rows() const { return step_.is_limited ? execution_.chunk_rows / 16 + 1 : kNone; }

  void note_read() {
    const PushedFilter& filter = prepare();
    step_.of_edges ? graph().reads().add_edge_scan(step_.types)
                   : graph().reads().add_node_scan(filter.label, filter.keys);
  }

  int64_t count_members() {
    if (prepare().rest.empty())
      return static_cast<int64_t>(count(execution_.context, graph().snapshot(), subject_));
    int64_t total = 0;
    for (Chunks found = members(); const std::optional<Chunk> rows = found.next();)
      total += static_cast<int64_t>(rows->size);
    return total;
  }

  // The first scan is not kept, since it is mostly the only one.
  Chunks members_again() {
    if (++scans_ == 1 || step_.is_limited) return members();
    if (kept_version_ != graph().version()) {
      kept_ = gather_rows(members(), {step_.slot}, execution_);
      kept_version_ = graph().version();
    }
    return in_chunks(kept_, execution_.chunk_rows);
  }

  Chunks members() {
    const Snapshot& snapshot = graph().snapshot();
    for (size_t i = 0; i <= snapshot.segments().size(); ++i) {
      Generator<ValueVector> found = i < snapshot.segments().size()
                                         ? stored_members(snapshot.segments()[i])
                                         : recent_members();
      while (std::optional<ValueVector> elements = found.next()) {
        Chunk rows = execution_.empty_row();
        rows.size = elements->values().size();
        rows.columns[step_.slot] = std::move(*elements);
        rows = rows_passing(std::move(rows), prepare().rest, execution_);
        if (rows.size != 0) co_yield std::move(rows);
      }
    }
  }

  Generator<ValueVector> stored_members(const SegmentState& state) {
    std::optional<TableScan> scan;
    gpu::Device* device = &execution_.context.device;
    for (uint64_t next_row = 0; !scan || !scan->done();) {
      budget().check();
      // If the device fails, the scan goes on from the same row on the CPU.
      const std::vector<uint64_t> rows =
          gpu::pipeline({*device, budget()}, "filter", [&](const gpu::Context& on) {
            if (std::exchange(device, &on.device) != &on.device || !scan)
              scan.emplace(scan_of(on, state, subject_, next_row));
            return scan->done() ? std::vector<uint64_t>() : scan->next(wanted_rows()).to_vector();
          });
      const Reservation memory(budget(), rows.size() * sizeof(uint64_t));
      for (size_t first = 0; first < rows.size(); first += chunk_size()) {
        ValueVector elements(budget(), std::min(chunk_size(), rows.size() - first));
        for (const uint64_t row :
             std::span(rows).subspan(first, std::min(chunk_size(), rows.size() - first))) {
          elements.push_back(step_.of_edges ? edge_at({&state, row})
                                            : RuntimeValue::node(state->numbers().number_of(row)));
        }
        co_yield std::move(elements);
      }
      if (!rows.empty()) next_row = rows.back() + 1;
    }
  }

  Generator<ValueVector> recent_members() {
    const Members logged = logged_members(execution_.context, graph().snapshot(), subject_);
    for (size_t first = 0; first < logged.size(); first += chunk_size()) {
      ValueVector elements(budget());
      for (size_t i = first; i < std::min(first + chunk_size(), logged.size()); ++i) {
        elements.push_back(step_.of_edges ? edge_at({.logged = logged.edges[i]})
                                          : RuntimeValue::node(logged.nodes[i]->number));
      }
      co_yield std::move(elements);
    }
  }

  size_t chunk_size() const { return std::min<uint64_t>(execution_.chunk_rows, wanted_rows()); }
  RuntimeValue edge_at(const EdgePlace& place) const {
    return RuntimeValue::edge(graph().edges().ref_of(place));
  }

  std::optional<PushedFilter> filter_;
  Subject subject_;
  uint64_t scans_ = 0;
  Chunk kept_;
  uint64_t kept_version_ = 0;
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Scan>(const LogicalOperator& op,
                                                               Execution& execution) {
  return std::make_unique<ScanOperator>(op, execution);
}

}  // namespace zipgraph::query
