#include "query/filtering/search_items.h"

#include <algorithm>

#include "query/filtering/clause.h"

namespace zipgraph::query {
namespace {

using Matchers = std::multimap<std::string, const TextMatcher*>;

// A test under a negation says where text must not match, so it has nothing to show.
void gather_matchers(const Clause& clause, Matchers& matchers) {
  if (clause.kind == Clause::Kind::negation) return;
  if (clause.predicate && clause.predicate->text() != nullptr) {
    matchers.emplace(clause.key, clause.predicate->text());
  }
  for (const Clause& part : clause.parts) gather_matchers(part, matchers);
}

// `ranges` are sorted by their beginnings.
void count_in_code_points(std::string_view text, std::vector<Range>& ranges) {
  const auto code_points = [&](uint64_t begin, uint64_t end) {
    return std::count_if(text.begin() + begin, text.begin() + end,
                         [](char byte) { return (byte & 0xC0) != 0x80; });
  };
  uint64_t bytes = 0;
  uint64_t counted = 0;
  for (Range& range : ranges) {
    counted += code_points(bytes, range.begin);
    bytes = range.begin;
    range = {counted, counted + code_points(range.begin, range.end)};
  }
}

void find_matches(const Matchers& matchers, const Properties& properties, Budget& budget,
                  SearchItem& item) {
  for (const auto& [key, value] : properties) {
    const auto* text = value.get_if<std::string>();
    if (text == nullptr) continue;
    std::vector<Range> ranges;
    Reservation memory(budget);
    for (auto [at, end] = matchers.equal_range(key); at != end; ++at) {
      const auto earlier = static_cast<ptrdiff_t>(ranges.size());
      at->second->find_all(*text, budget, ranges);
      memory.resize(ranges.size() * sizeof(Range));
      std::inplace_merge(
          ranges.begin(), ranges.begin() + earlier, ranges.end(), [](Range left, Range right) {
            return std::pair(left.begin, left.end) < std::pair(right.begin, right.end);
          });
      ranges.erase(std::unique(ranges.begin(), ranges.end()), ranges.end());
    }
    if (ranges.empty()) continue;
    count_in_code_points(*text, ranges);
    item.matches[key] = std::move(ranges);
  }
}

// read(keys) returns the nodes or edges.
template <typename Read>
std::vector<SearchItem> make_items(const gpu::Context& context, const Search& request, Read read) {
  Matchers matchers;
  if (request.offsets) gather_matchers(request.subject.where.root(), matchers);
  KeyChoice keys = request.properties;
  for (const auto& [key, matcher] : matchers) {
    if (keys) keys->push_back(key);
  }
  Reservation memory(context.budget);
  std::vector<SearchItem> items;
  for (auto& element : read(keys)) {
    SearchItem& item = items.emplace_back();
    if (!matchers.empty()) find_matches(matchers, element.properties, context.budget, item);
    for (const auto& [key, ranges] : item.matches) memory.grow(ranges.size() * sizeof(Range));
    if (keys != request.properties) {
      std::erase_if(element.properties, [&](const auto& property) {
        return std::count(request.properties->begin(), request.properties->end(), property.first) ==
               0;
      });
    }
    item.element = std::move(element);
  }
  return items;
}

}  // namespace

std::vector<SearchItem> read_items(const gpu::Context& context, const Snapshot& snapshot,
                                   const Search& request, std::span<const NodeNumber> nodes) {
  return make_items(context, request, [&](const KeyChoice& keys) {
    return read_nodes(context, snapshot, nodes, keys);
  });
}

std::vector<SearchItem> read_items(const gpu::Context& context, const Search& request,
                                   std::span<const EdgePlace> edges) {
  return make_items(context, request,
                    [&](const KeyChoice& keys) { return read_edges(context, edges, keys); });
}

bool is_listed_before(const Edge& left, const Edge& right) {
  if (left.type != right.type) return left.type < right.type;
  if (left.source != right.source) return compare_ids(left.source, right.source) < 0;
  if (left.time != right.time) return left.time > right.time;
  return compare_ids(left.target, right.target) < 0;
}

}  // namespace zipgraph::query
