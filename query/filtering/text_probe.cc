#include "query/filtering/text_probe.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/item_range.h"
#include "gpu/text/extract.h"
#include "query/filtering/costs.h"

namespace zipgraph::query {
namespace {

using IndexLookup = TextProbe::IndexLookup;

// Succinct's range search. Rows are in token order, so it goes by each value's first token: those
// inside the interval, and those that the lower bound starts with, which leave the question open.
IndexLookup lookup_for(const layout::Text& text, const regex::StringInterval& interval) {
  const layout::TextIndex& index = text.index;
  const auto first_rule_from = [&](std::string_view bound) {
    return partition_point({0, text.grammar.size()},
                           [&](uint64_t i) { return text.grammar[i] < bound; });
  };
  gpu::Hits hits{.at_start = true};
  const auto add = [&](Range rows) {
    const Range run = {index.opening_rows.lower_bound(rows.begin),
                       index.opening_rows.lower_bound(rows.end)};
    if (run.empty()) return;
    hits.runs.push_back(run);
    hits.count += run.size();
  };
  if (interval.least.empty()) add({0, index.values});
  add(index.rows_of({first_rule_from(interval.least),
                     interval.limit ? first_rule_from(*interval.limit) : text.grammar.size()}));
  for (size_t size = 1; size < interval.least.size() && size <= layout::kMaxRuleBytes; ++size) {
    const std::string_view head = std::string_view(interval.least).substr(0, size);
    const uint64_t rule = first_rule_from(head);
    if (rule < text.grammar.size() && text.grammar[rule] == head) {
      add(index.rows_of({rule, rule + 1}));
    }
  }
  return {{hits}, hits.count};
}

double counting_cost(const layout::Text& text, const regex::Requirement& requirement) {
  double cost = 0;
  for (const regex::OwnedLiteral& literal : requirement.literals) {
    // A long literal's tails are rare, which spares most backward steps.
    const double per_rule = costs::kCountPerRule / (literal.bytes.size() < 10 ? 1 : 3);
    cost += costs::kCountAnchored + (literal.at_start ? 0 : per_rule * text.grammar.size());
  }
  return cost;
}

}  // namespace

TextProbe::TextProbe(const gpu::Context& context, const layout::Text& text, FieldKind kind,
                     const Predicate& predicate, Access forced, double expected)
    : context_(context),
      text_(text),
      kind_(kind),
      predicate_(predicate),
      matcher_(kind == field_kind(ValueKind::string) ? predicate.text() : nullptr),
      forced_(forced) {
  if (matcher_ == nullptr || !text.has_index()) return;
  if (forced == Access::index) choose_lookup(std::numeric_limits<double>::max());
  if (forced == Access::cheapest) choose_lookup(test_cost(expected));
}

// Counts each requirement's hits while that is cheap compared with the best plan so far, and keeps
// the rarest.
void TextProbe::choose_lookup(double budget) {
  if (matcher_->interval() && budget > 2 * costs::kCountAnchored) {
    lookup_ = lookup_for(text_, *matcher_->interval());
  }
  const auto all = static_cast<double>(text_.size);
  for (const regex::Requirement& requirement : matcher_->requirements()) {
    const double cost = counting_cost(text_, requirement);
    if (cost > budget / 2) continue;
    IndexLookup lookup{.is_sufficient = requirement.is_sufficient, .requirement = &requirement};
    for (const regex::OwnedLiteral& literal : requirement.literals) {
      context_.budget.check();
      lookup.count += lookup.hits.emplace_back(gpu::search(context_, text_, literal.view())).count;
    }
    if (!lookup_ || index_cost(lookup, all) < index_cost(*lookup_, all))
      lookup_ = std::move(lookup);
    budget = std::min(budget - 2 * cost, index_cost(*lookup_, all));
  }
}

double TextProbe::tokens_per_value() const {
  return static_cast<double>(text_.has_lz() ? text_.raw_bytes : text_.token_count()) / text_.size;
}

double TextProbe::step_cost() const {
  return text_.has_index() && !text_.has_tokens() ? costs::kIndexStep : costs::kTokenStep;
}

double TextProbe::tokens_tested() const {
  return matcher_ != nullptr && matcher_->decides_early() ? std::min(tokens_per_value(), 1.5)
                                                          : tokens_per_value();
}

double TextProbe::decode_cost() const {
  const bool is_regex = matcher_ == nullptr || matcher_->is_regex();
  return costs::kPerValue + costs::kDecodedValue + tokens_per_value() * step_cost() +
         (is_regex ? costs::kRegexByte * text_.raw_bytes / text_.size : 0);
}

double TextProbe::test_cost(double count) const {
  if (matcher_ == nullptr) return count * decode_cost();
  return std::min(count * decode_cost(),
                  (scanner_ ? 0 : costs::kBuildDfa) +
                      count * (costs::kPerValue + tokens_tested() * step_cost()));
}

// A hit is walked to the end of its value, or to a sample.
double TextProbe::index_cost(const IndexLookup& lookup, double count) const {
  const bool from_start = !lookup.hits.empty() && lookup.hits[0].at_start;
  const double steps = layout::TextIndex::walk_steps(tokens_per_value() * (from_start ? 1 : 0.6),
                                                     text_.index.sample_levels());
  const auto hits = static_cast<double>(lookup.count);
  const double locating = candidates_ ? 0 : hits * (costs::kPerValue + steps * costs::kIndexStep);
  return locating +
         (lookup.is_sufficient ? 0 : test_cost(count * std::min(1.0, hits / text_.size)));
}

Access TextProbe::choose(double count, bool is_run) const {
  if (lookup_ &&
      (forced_ == Access::index || index_cost(*lookup_, count) < spent_ + test_cost(count))) {
    return Access::index;
  }
  return is_run && forced_ != Access::random ? Access::scan : Access::random;
}

double TextProbe::cost(double count, bool is_run) const {
  return choose(count, is_run) == Access::index ? index_cost(*lookup_, count) : test_cost(count);
}

double TextProbe::selectivity() {
  constexpr uint64_t kSample = 24;
  if (lookup_) return std::min(1.0, static_cast<double>(lookup_->count) / text_.size);
  if (selectivity_) return *selectivity_;
  if (text_.size < 16 * kSample || text_.raw_bytes / text_.size > 4096) return 0.25;
  std::vector<uint64_t> sample;
  for (uint64_t i = 0; i < kSample; ++i) sample.push_back((2 * i + 1) * text_.size / (2 * kSample));
  const std::vector<uint8_t> passed = test_decoded(sample);
  return *(selectivity_ = (std::accumulate(passed.begin(), passed.end(), 0.5)) / (kSample + 1));
}

void TextProbe::describe(Plan& plan, double count, bool is_run) const {
  static constexpr std::array kNames = {"", "index", "scan", "random"};
  const Access access = choose(count, is_run);
  plan.with("access", std::string(kNames.at(static_cast<size_t>(access))));
  plan.with("layer", std::string(text_.has_parts()                               ? "parts"
                                 : text_.has_lz()                                ? "lz"
                                 : access != Access::index && text_.has_tokens() ? "tokens"
                                                                                 : "index"));
  const auto values = static_cast<uint64_t>(count);
  plan.with("device",
            gpu::planned_device(text_.has_parts() ? gpu::host_of(context_) : context_,
                                access == Access::index ? gpu::locate_work(text_, lookup_->count)
                                                        : gpu::text_work("scan", text_, values)));
  if (!lookup_) return;
  plan.with("index_hits", static_cast<int64_t>(lookup_->count));
  if (access != Access::index) return;
  plan.with("verifies", !lookup_->is_sufficient);
  if (lookup_->requirement == nullptr || !matcher_->is_regex()) return;
  List literals;
  for (const regex::OwnedLiteral& literal : lookup_->requirement->literals) {
    literals.emplace_back(literal.bytes);
  }
  plan.with("literals", std::move(literals));
}

const gpu::NumberList& TextProbe::candidates() {
  if (candidates_) return *candidates_;
  if (load_ != nullptr) load_->add(layout::SectionLoad::kHitsLocated, lookup_->count);
  return candidates_.emplace(gpu::values_holding(context_, text_, lookup_->hits, draft_));
}

bool TextProbe::start_scanner(double count) {
  if (matcher_ == nullptr || forced_ == Access::random) return false;
  const bool pays = forced_ == Access::scan || test_cost(count) < count * decode_cost();
  if (!scanner_ && pays && matcher_->dfa() != nullptr) {
    scanner_.emplace(context_, text_, *matcher_->dfa());
  }
  return scanner_.has_value();
}

std::vector<uint8_t> TextProbe::test_decoded(std::span<const uint64_t> positions) {
  constexpr uint64_t kTaskBytes = 64 << 10;
  const uint64_t per_task = kTaskBytes / (text_.raw_bytes / text_.size + 32) + 1;
  std::vector<uint8_t> passed(positions.size());
  gpu::run_tasks(divide_up(positions.size(), per_task), [&](uint64_t task) {
    context_.budget.check();
    const Range mine = gpu::share_of(task, per_task, positions.size());
    const StringColumn texts =
        gpu::extract(context_, text_, positions.subspan(mine.begin, mine.size()));
    for (size_t i = 0; i < texts.size(); ++i) {
      passed[mine.begin + i] = predicate_.holds(Field{.kind = kind_, .bytes = texts[i]}) ? 1 : 0;
    }
  });
  return passed;
}

gpu::NumberList TextProbe::positions_of(const gpu::NumberList& values,
                                        const layout::IntSequence& codes) {
  return codes.size == 0 ? values : gpu::read_numbers(context_, codes, values);
}

// Only the host can test what no exact DFA decides.
gpu::NumberList TextProbe::test(gpu::NumberList values, const layout::IntSequence& codes) {
  if (start_scanner(static_cast<double>(values.size()))) {
    values = gpu::keep_flagged(context_, values, scanner_->scan(positions_of(values, codes)));
    if (matcher_->dfa_is_exact()) return values;
  }
  const std::vector<uint8_t> passed = test_decoded(positions_of(values, codes).to_vector());
  return gpu::keep_flagged(context_, values, gpu::Array<uint8_t>::copy_of(context_.budget, passed));
}

// Reports what each layer saved or would have saved. An index is assumed to cost its counting, plus
// a walk for each value in the whole text that passes.
void TextProbe::note_load(double asked, double passed, bool by_index) {
  if (load_ == nullptr || asked == 0 || !text_.has_grammar()) return;
  const double tested = !by_index ? asked : lookup_->is_sufficient ? 0 : passed;
  load_->add(layout::SectionLoad::kTokensSave,
             static_cast<uint64_t>(tested * tokens_tested() * layout::kTokenSavesInBatch));
  if (matcher_ == nullptr || (matcher_->requirements().empty() && !matcher_->interval())) return;
  const double counting = matcher_->interval() ? costs::kCountAnchored
                                               : counting_cost(text_, matcher_->requirements()[0]);
  const double locating = passed / asked * text_.size * tokens_per_value() * costs::kIndexStep;
  load_->add(layout::SectionLoad::kIndexSaves,
             static_cast<uint64_t>(std::max(0.0, test_cost(asked) - counting - locating)));
}

gpu::NumberList TextProbe::select_by_index(const gpu::NumberList& values,
                                           const layout::IntSequence& codes) {
  const gpu::NumberList positions = positions_of(values, codes);
  gpu::NumberList offered = codes.size == 0 && values.is_run()
                                ? gpu::within(context_, candidates(), values.run())
                                : gpu::keep_among(context_, values, positions, candidates());
  return lookup_->is_sufficient ? offered : test(offered, codes);
}

gpu::NumberList TextProbe::select(const gpu::NumberList& values, const layout::IntSequence& codes) {
  if (values.empty()) return {};
  const auto count = static_cast<double>(values.size());
  const bool by_index = choose(count, values.is_run()) == Access::index;
  if (!by_index) spent_ += test_cost(count);
  gpu::NumberList passed = by_index ? select_by_index(values, codes) : test(values, codes);
  note_load(count, static_cast<double>(passed.size()), by_index);
  return passed;
}

}  // namespace zipgraph::query
