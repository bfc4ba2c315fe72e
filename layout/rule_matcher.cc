#include "layout/rule_matcher.h"

#include "layout/bits.h"

namespace zipgraph::layout {

RuleMatcher::RuleMatcher(std::vector<std::string> rules) : rules_(std::move(rules)) {
  rebuild(width_of(rules_.size() * 4));
}

uint32_t RuleMatcher::add(std::string_view rule) {
  const auto number = static_cast<uint32_t>(rules_.size());
  rules_.emplace_back(rule);
  insert(number);
  if (used_slots_ * 2 > slots_.size()) rebuild(width_of(slots_.size()));
  return number;
}

void RuleMatcher::insert(uint32_t rule) {
  Path path;
  uint32_t at = 0;
  for (const char byte : rules_[rule]) {
    at = descend(path, byte);
    used_slots_ += slots_[at].key == 0 ? 1 : 0;
    slots_[at].key = path.key;
  }
  slots_[at].rule = rule;
}

void RuleMatcher::rebuild(unsigned slot_bits) {
  slots_.assign(size_t{1} << slot_bits, {});
  used_slots_ = 0;
  shift_ = 64 - slot_bits;
  for (uint32_t rule = 0; rule < rules_.size(); ++rule) {
    insert(rule);
    if (used_slots_ * 2 > slots_.size()) return rebuild(slot_bits + 1);
  }
}

}  // namespace zipgraph::layout
