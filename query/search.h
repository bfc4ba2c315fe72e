#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "engine/record_reader.h"
#include "query/filter.h"
#include "query/plan.h"

namespace zipgraph::query {

// The nodes, or the edges of some types, for which a condition holds.
struct Subject {
  bool of_edges = false;
  std::vector<std::string> types;  // Empty for any.
  Condition where;
};

inline constexpr size_t kMaxOrderKeys = 8;

struct OrderKey {
  std::string key;
  bool descending = false;
};

struct Search {
  Subject subject;
  KeyChoice properties;
  bool offsets = false;
  std::vector<OrderKey> order_by;  // Only for SortedSearch.
};

struct SearchItem {
  std::variant<Node, Edge> element;
  // With `offsets`: for each key, where the filter's text tests match its string, in code points.
  std::map<std::string, std::vector<Range>> matches;
};

// The position at which a search resumes. Nodes come in id order, and edges by type, source's id,
// time descending, target's id and ordinal. So these keys outlast writes and compaction.
struct SearchCursor {
  std::string id;  // The next node, or the next edge's source.
  std::string type;
  std::string target;
  int64_t time = 0;
  // These two are as in EdgeCursor.
  uint64_t copies = 0;
  uint64_t ordinal = 0;
};

struct SearchPage {
  std::vector<SearchItem> items;
  std::optional<SearchCursor> next;  // Empty on the last page.
};

// Returns up to `limit` items, starting at `from`. It stops as soon as it has a page.
SearchPage search(const gpu::Context& context, const Snapshot& snapshot, const Search& request,
                  const std::optional<SearchCursor>& from, uint64_t limit);
uint64_t count(const gpu::Context& context, const Snapshot& snapshot, const Subject& subject);
// Returns the plan of search() or, with no limit, the plan of count() or of a SortedSearch.
Plan explain(const gpu::Context& context, const Snapshot& snapshot, const Search& request,
             std::optional<uint64_t> limit);

// A search in the order of `order_by`, with absent values last and ties in the usual order. Only as
// much is sorted as is taken. The snapshot and the budget must outlive it.
class SortedSearch {
 public:
  SortedSearch(const gpu::Context& context, const Snapshot& snapshot, Search request);
  ~SortedSearch();

  bool done() const;
  std::vector<SearchItem> take(uint64_t limit);
  // Passes over items without reading them.
  void skip(uint64_t count);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph::query
