#pragma once

#include <optional>
#include <span>
#include <vector>

#include "gpu/text/scan.h"
#include "gpu/text/search.h"
#include "layout/section_load.h"
#include "query/filtering/clause.h"
#include "query/plan.h"

namespace zipgraph::query {

// Evaluates one predicate on one compressed text, by the index, a scan or random access. It chooses
// again for each request, and turns to the index once testing values has cost as much as the index
// would.
class TextProbe {
 public:
  // About `expected` of the text's values will be asked about. If they are few, the probe does not
  // even count hits in the index.
  TextProbe(const gpu::Context& context, const layout::Text& text, FieldKind kind,
            const Predicate& predicate, Access forced, double expected);

  // Makes the probe report to the layer controller what its work would gain from each layer.
  void count_load(layout::SectionLoad& load, layout::SampleDraft* draft) {
    load_ = &load;
    draft_ = draft;
  }

  // Estimates the share of values that pass. This is an upper bound if hits were counted in the
  // index, and otherwise comes from a sample.
  double selectivity();
  Access choose(double count, bool is_run) const;
  double cost(double count, bool is_run) const;
  void describe(Plan& plan, double count, bool is_run) const;

  // Returns those of `values` that pass. `values` must ascend. They are positions in the text or,
  // if `codes` is given, positions in `codes`, which holds positions in the text.
  gpu::NumberList select(const gpu::NumberList& values, const layout::IntSequence& codes = {});

  // The index's hits for one requirement or interval. Only the values that hold them can pass.
  struct IndexLookup {
    std::vector<gpu::Hits> hits;
    uint64_t count = 0;
    bool is_sufficient = false;
    const regex::Requirement* requirement = nullptr;
  };

 private:
  void choose_lookup(double budget);
  double tokens_per_value() const;
  double step_cost() const;
  double tokens_tested() const;
  void note_load(double asked, double passed, bool by_index);
  double decode_cost() const;
  double test_cost(double count) const;
  double index_cost(const IndexLookup& lookup, double count) const;
  const gpu::NumberList& candidates();
  bool start_scanner(double count);
  gpu::NumberList positions_of(const gpu::NumberList& values, const layout::IntSequence& codes);
  gpu::NumberList select_by_index(const gpu::NumberList& values, const layout::IntSequence& codes);
  gpu::NumberList test(gpu::NumberList values, const layout::IntSequence& codes);
  std::vector<uint8_t> test_decoded(std::span<const uint64_t> positions);

  gpu::Context context_;
  const layout::Text& text_;
  FieldKind kind_;
  const Predicate& predicate_;
  const TextMatcher* matcher_;  // Only for strings.
  Access forced_;
  layout::SectionLoad* load_ = nullptr;
  layout::SampleDraft* draft_ = nullptr;
  double spent_ = 0;
  std::optional<double> selectivity_;
  std::optional<IndexLookup> lookup_;
  std::optional<gpu::NumberList> candidates_;
  std::optional<gpu::Scanner> scanner_;
};

}  // namespace zipgraph::query
