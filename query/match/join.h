#pragma once

#include <functional>
#include <string>
#include <unordered_set>

#include "query/match/join_block.h"
#include "query/match/join_order.h"

namespace zipgraph::query {

// Joins some of a reduced conjunction's variables, a block of roots at a time. Use it either to
// list or to count.
class Join {
 public:
  Join(Domains& domains, const std::vector<uint32_t>& variables);

  Plan explain(bool for_counting) const;
  // Moves to the next distinct binding of the returned variables. If no variable is returned, there
  // is at most one binding.
  bool next();
  NodeNumber node(uint32_t variable) const;
  // Returns the sum of the rows' weights, or kNone if that overflows.
  uint64_t count();

 private:
  bool is_returned(size_t level) const;
  bool counts_blocks() const { return wanted_levels_ != 0 && first_hidden_ == wanted_levels_; }
  bool next_block(const std::function<void(const gpu::Context&)>& use);
  bool is_new_row();
  uint64_t count_block(const gpu::Context& on);

  Domains& domains_;
  Workspace& workspace_;
  JoinOrder order_;
  uint32_t wanted_levels_ = 0;  // The levels up to and including the last returned variable.
  uint32_t first_hidden_ = 0;   // The first hidden level. If it is a wanted one, rows can repeat.

  std::optional<JoinBlock> block_;
  uint64_t next_root_ = 0;
  uint64_t block_roots_ = 1;

  gpu::JoinProblem problem_;
  gpu::JoinCursor cursor_;
  // seen_ holds the rows so far whose bindings before first_hidden_ are prefix_.
  std::vector<NodeNumber> prefix_;
  std::pmr::unordered_set<std::pmr::string> seen_;
};

}  // namespace zipgraph::query
