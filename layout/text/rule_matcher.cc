#include "layout/text/rule_matcher.h"

#include "layout/integers/bits.h"

namespace zipgraph::layout {

RuleMatcher::RuleMatcher(std::vector<std::string> rules) : rules_(std::move(rules)) {
  rebuild(width_of(rules_.size() * 4));
}

uint32_t RuleMatcher::add(std::string_view rule) {
  const auto number = static_cast<uint32_t>(rules_.size());
  rules_.emplace_back(rule);
  insert(number);
  if (table_.is_crowded()) rebuild(width_of(table_.slot_count()));
  return number;
}

void RuleMatcher::insert(uint32_t rule) {
  Path path;
  uint32_t at = 0;
  for (const char byte : rules_[rule]) {
    at = descend(path, byte);
    if (table_[at].is_free()) table_.set(at, {path.key});
  }
  table_.set(at, {path.key, rule});
}

void RuleMatcher::rebuild(unsigned slot_bits) {
  table_ = HashTable<Slot>(std::vector<Slot>(size_t{1} << slot_bits));
  for (uint32_t rule = 0; rule < rules_.size(); ++rule) {
    insert(rule);
    if (table_.is_crowded()) return rebuild(slot_bits + 1);
  }
}

}  // namespace zipgraph::layout
