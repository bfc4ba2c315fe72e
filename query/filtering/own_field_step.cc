#include <algorithm>

#include "base/sort_unique.h"
#include "query/filtering/costs.h"
#include "query/filtering/own_field_reader.h"
#include "query/filtering/step.h"

namespace zipgraph::query {
namespace {

// Tests an id, a source, a target, a type or a time, on the host.
class OwnFieldStep final : public FilterStep {
 public:
  OwnFieldStep(const StepSetting& setting, OwnField field, const Predicate& predicate)
      : setting_(setting),
        segment_(*setting.table.segment),
        field_(field),
        predicate_(predicate),
        reader_(segment_, field) {
    if (field == OwnField::time) {
      passing_ = predicate.intervals(
          {.kind = field_kind(ValueKind::integer), .decimals = layout::Column::kNotDecimal});
    } else if (field != OwnField::type && predicate.is_equality()) {
      find_listed_nodes();
    }
  }

  double selectivity() override {
    if (!can_seek()) return 0.5;  // There are no statistics of these fields.
    return static_cast<double>(passing_->size()) / static_cast<double>(segment_.nodes().size());
  }
  double cost(StepInput input) override {
    if (seeks(input.is_run)) return input.rows * selectivity() * costs::kDecodedValue;
    const bool decodes_ids = !passing_ && field_ != OwnField::type;
    return input.rows * (decodes_ids ? costs::kDecodedId : costs::kNumberAtRandom);
  }
  Plan explain(StepInput input) override {
    return estimated("test", *this, input)
        .with("field", std::string(name_of(field_)))
        .with("test", predicate_.describe())
        .with("access", std::string(seeks(input.is_run) ? "index"
                                    : input.is_run      ? "scan"
                                                        : "random"));
  }

  RowList run(const RowList& rows) override {
    const RowList asked = rows.plus(setting_.rows.begin);
    const std::vector<uint64_t> kept = seeks(rows.is_run()) ? seek(asked.run()) : test_each(asked);
    return RowList(setting_.context.budget, kept).minus(setting_.rows.begin);
  }

 private:
  bool can_seek() const { return passing_ && field_ != OwnField::time; }
  bool seeks(bool is_run) const {
    return is_run && can_seek() &&
           (setting_.access == Access::cheapest || setting_.access == Access::index);
  }

  void find_listed_nodes() {
    std::vector<uint64_t> rows;
    for (const Value& choice : predicate_.choices()) {
      const auto* id = choice.get_if<std::string>();
      if (id == nullptr || id->empty()) continue;
      const Range found = segment_.nodes().equal_range(split_id(*id));
      if (!found.empty()) rows.push_back(found.begin);
    }
    sort_unique(rows);
    passing_.emplace();
    for (const uint64_t row : rows) passing_->push_back({row, row});
  }

  bool passes(uint64_t code) const {
    if (!passing_) return predicate_.text()->matches(reader_.text_of(code));
    const auto found = std::ranges::lower_bound(*passing_, code, {}, &Range::end);
    return found != passing_->end() && found->begin <= code;
  }

  std::vector<uint64_t> test_each(const RowList& asked) {
    const gpu::ListView rows = asked.on_host();
    std::vector<uint64_t> kept;
    uint64_t last_code = 0;
    bool has_passed = false;
    for (uint64_t i = 0; i < rows.size; ++i) {
      if (i % 1024 == 0) setting_.context.budget.check();
      const uint64_t code = reader_.code_at(rows[i]);
      if (std::exchange(last_code, code) != code || i == 0) has_passed = passes(code);
      if (has_passed) kept.push_back(rows[i]);
    }
    return kept;
  }

  std::vector<uint64_t> seek(Range window) const {
    std::vector<uint64_t> kept;
    for (const Range node : *passing_) {
      if (field_ != OwnField::id) {
        add_edges_at(node.begin, window, kept);
      } else if (window.contains(node.begin)) {
        kept.push_back(node.begin);
      }
    }
    std::ranges::sort(kept);
    return kept;
  }

  void add_edges_at(uint64_t node, Range window, std::vector<uint64_t>& kept) const {
    setting_.context.budget.check();
    const layout::EdgeFile file = segment_.edges();
    const Span<const layout::TypeEntry> types = file.types();
    const layout::Side side = field_ == OwnField::source ? layout::kForward : layout::kReverse;
    uint64_t type = partition_point({0, types.size},
                                    [&](uint64_t i) { return types[i].edges.end <= window.begin; });
    for (; type < types.size && types[type].edges.begin < window.end; ++type) {
      const layout::EdgeRecord record = file.record(type, side, node);
      for (uint64_t at = record.positions.begin; at < record.positions.end; ++at) {
        if (const uint64_t edge = file.forward_edge(record, at); window.contains(edge))
          kept.push_back(edge);
      }
    }
  }

  const StepSetting& setting_;
  const layout::Segment& segment_;
  OwnField field_;
  const Predicate& predicate_;
  OwnFieldReader reader_;
  // The codes that pass, as ascending intervals that include both ends. Without them, each code's
  // text is tested.
  std::optional<std::vector<Range>> passing_;
};

}  // namespace

std::unique_ptr<FilterStep> own_field_step(const StepSetting& setting, OwnField field,
                                           const Predicate& predicate) {
  const bool can_pass =
      field == OwnField::time ? predicate.admits(ValueKind::integer) : predicate.text() != nullptr;
  return can_pass ? std::make_unique<OwnFieldStep>(setting, field, predicate) : nullptr;
}

}  // namespace zipgraph::query
