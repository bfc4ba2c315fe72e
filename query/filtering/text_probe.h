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

// One predicate on one compressed text, by the index, a scan or random access. It chooses again for
// each request, and turns to the index once testing values has cost as much as the index would.
class TextProbe {
 public:
  // About `expected` of the text's values will be asked about. If they are few, it does not even
  // count in the index.
  TextProbe(const gpu::Context& context, const layout::Text& text, FieldKind kind,
            const Predicate& predicate, Access forced, double expected);

  // Tells the layer controller what this probe's work would gain from each layer.
  void count_load(layout::SectionLoad& load, layout::SampleDraft* draft) {
    load_ = &load;
    draft_ = draft;
  }

  // The share of values that pass: at most, if the index has counted; else from a sample.
  double selectivity();
  Access choose(double count, bool is_run) const;
  double cost(double count, bool is_run) const;
  void describe(Plan& plan, double count, bool is_run) const;

  // Those of `values`, which ascend, that pass. They are positions in the text or, if there are
  // `codes`, in those.
  gpu::NumberList select(const gpu::NumberList& values, const layout::IntSequence& codes = {});

  // The candidates that the index offers.
  struct Lead {
    std::vector<gpu::Hits> hits;
    uint64_t count = 0;
    bool is_sufficient = false;
    const regex::Requirement* requirement = nullptr;
  };

 private:
  void find_lead(double budget);
  double tokens_per_value() const;
  double step_cost() const;
  double tokens_tested() const;
  void note_load(double asked, double passed, bool by_index);
  double decode_cost() const;
  double test_cost(double count) const;
  double index_cost(const Lead& lead, double count) const;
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
  std::optional<Lead> lead_;
  std::optional<gpu::NumberList> candidates_;
  std::optional<gpu::Scanner> scanner_;
};

}  // namespace zipgraph::query
