#include "loaders/tables/end_pairs.h"

#include <unordered_map>

#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

// What else a table must show before a pair of headings makes it one of edges.
enum class Evidence {
  // It has no id, or one of the pair is among its first two columns.
  early_or_no_id,
  no_id,
  // It has no id, and either starts with one of the pair or has a column of edge types. A table of
  // flights has an origin too, but further on.
  leading,
  // It has a column of edge types, or else meets the rule for `leading`.
  predicate,
};

struct EndWords {
  std::string_view source;
  std::string_view target;
  Evidence evidence;
  bool needs_affix = false;  // `start_id` is the end of an edge, but `start` may well be a date.
};

constexpr EndWords kEndWords[] = {
    {"source", "target", Evidence::early_or_no_id},
    {"src", "dst", Evidence::early_or_no_id},
    {"from", "to", Evidence::early_or_no_id},
    {"start", "end", Evidence::early_or_no_id, true},
    {"subject", "object", Evidence::predicate},
    {"head", "tail", Evidence::predicate},
    {"source", "destination", Evidence::leading},
    {"source", "dest", Evidence::leading},
    {"src", "dest", Evidence::leading},
    {"src", "tgt", Evidence::leading},
    {"origin", "destination", Evidence::leading},
    {"origin", "dest", Evidence::leading},
    {"follower", "followee", Evidence::no_id},
    {"follower", "followed", Evidence::no_id},
    {"follower", "following", Evidence::no_id},
    {"sender", "receiver", Evidence::leading},
    {"sender", "recipient", Evidence::leading},
    {"citing", "cited", Evidence::no_id},
    {"caller", "callee", Evidence::no_id},
    {"parent", "child", Evidence::leading},
    {"x", "y", Evidence::leading, true},
    {"u", "v", Evidence::leading},
};

// What may stand before and after both words. An index comes before an id, since tables that have
// both take their ids from several vocabularies.
constexpr std::pair<std::string_view, std::string_view> kAffixes[] = {
    {"", ""},       {"", "index"}, {"", "id"},   {"", "node"},  {"", "nodeid"},
    {"", "vertex"}, {"id", ""},    {"node", ""}, {"nodeid", ""}};

class PairFinder {
 public:
  PairFinder(std::span<Column> columns, bool rows_are_edges)
      : columns_(columns), is_edges_(rows_are_edges) {
    for (size_t i = 0; i < columns.size(); ++i) {
      const Column& column = columns[i];
      if (column.role == ColumnRole::property) numbers_.emplace(folded(column.name), i);
    }
  }

  bool find_familiar() {
    for (const EndWords& words : kEndWords) {
      for (const auto& [before, after] : kAffixes) {
        const auto source = column_named(before, words.source, after);
        const auto target = source ? column_named(before, words.target, after) : std::nullopt;
        if (target && fits(words, *source, *target, !before.empty() || !after.empty())) {
          return assign_ends(*source, *target);
        }
      }
    }
    return false;
  }

  // A table of nodes often has `address1` and `address2`, but not as its first column. With an
  // `address3`, they are a series rather than a pair.
  bool find_numbered() {
    for (size_t source = 0; source < columns_.size(); ++source) {
      std::string stem = folded(columns_[source].name);
      const std::string_view after = stem.ends_with("1id") ? "id" : "";
      stem.resize(stem.size() - after.size());
      if (columns_[source].role != ColumnRole::property || !stem.ends_with('1')) continue;
      stem.pop_back();
      if (stem.empty() || is_digit(stem.back()) || !is_letter(stem[0])) continue;
      const std::optional<size_t> target = column_named(stem, "2", after);
      const bool is_likely =
          !column_named(stem, "3", after) && (stem == "node" || (source == 0 && !has("id")));
      if (target && (is_edges_ || is_likely)) return assign_ends(source, *target);
    }
    return false;
  }

 private:
  bool has(const std::string& name) const { return numbers_.contains(name); }

  std::optional<size_t> column_named(std::string_view before, std::string_view word,
                                     std::string_view after) const {
    const auto found = numbers_.find(std::string(before).append(word).append(after));
    return found == numbers_.end() ? std::nullopt : std::optional(found->second);
  }

  bool fits(const EndWords& words, size_t source, size_t target, bool has_affix) const {
    if (words.needs_affix && !has_affix) return false;
    if (is_edges_) return true;
    // With an id and more, `source_id` and `target_id` may be the foreign keys of a table of nodes.
    if (words.evidence == Evidence::early_or_no_id) {
      return std::min(source, target) <= 1 || !has("id");
    }
    const bool has_predicate = has("predicate") || has("relation") || has("relationship");
    if (words.evidence == Evidence::predicate && has_predicate) return true;
    return !has("id") &&
           (words.evidence == Evidence::no_id || source == 0 || target == 0 || has_predicate);
  }

  bool assign_ends(size_t source, size_t target) {
    columns_[source].role = ColumnRole::source;
    columns_[target].role = ColumnRole::target;
    return true;
  }

  std::span<Column> columns_;
  bool is_edges_;
  std::unordered_map<std::string, size_t> numbers_;  // Of the columns, by their folded names.
};

}  // namespace

std::string folded(std::string_view heading) {
  std::string text = lower(heading);
  std::erase_if(text, [](char c) { return c == ' ' || c == '-' || c == '_'; });
  return text;
}

std::optional<Ends> assign_end_pair(std::span<Column> columns, bool rows_are_edges) {
  PairFinder finder(columns, rows_are_edges);
  if (finder.find_familiar()) return Ends::familiar;
  if (finder.find_numbered()) return Ends::numbered;
  return std::nullopt;
}

bool is_end_pair(const Column& source, const Column& target) {
  Column pair[] = {{.name = source.name}, {.name = target.name}};
  return assign_end_pair(pair, true).has_value();
}

}  // namespace zipgraph::loaders
