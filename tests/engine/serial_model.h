#pragma once

#include "tests/engine/contents.h"

// Calls on a Transaction, and a naive model that runs one transaction after another. Both describe
// the result of each call as text, so that they can be compared.
namespace zipgraph::test {

struct Step {
  enum class Kind {
    read_node,
    read_edge,
    list_edges,
    seek_nodes,
    seek_edges,
    scan_nodes,
    scan_edges,
    put_node,
    delete_node,
    add_edge,
    create_edge,
    put_edge,
    delete_edge,
    delete_edges,
    create_constraint,
    drop_constraint,
  };

  Kind kind;
  // Each kind uses those of these that it needs.
  Node node;
  IdentifiedEdge edge;
  std::optional<int64_t> time;
  EdgeFilter filter;
  Seek seek;
  Constraint constraint;

  std::string run(Transaction& transaction) const;
};

// Returns a step of a kind from `first` to `last`. Its ids are among `ids` different ones, and its
// names and values are few, so that steps collide.
Step random_step(Random& random, Step::Kind first, Step::Kind last, uint64_t ids);

class SerialTransaction {
 public:
  explicit SerialTransaction(Contents start) : contents(std::move(start)) {}

  std::string run(const Step& step);
  // Returns whether all the constraints hold, or all of one kind.
  bool holds(std::optional<Constraint::Kind> kind = {}) const;

  Contents contents;

 private:
  std::string read(const Step& step) const;
  std::string change_constraints(const Step& step);
  bool has_deleted(const Edge& edge) const;
  uint64_t next_ordinal(const Step& step) const;
  void put_edge(const IdentifiedEdge& edge);
  uint64_t delete_edges(const std::function<bool(const EdgeId&, const Edge&)>& is_chosen);
  bool keeps(const Constraint& constraint) const;

  std::vector<EdgeId> deleted_;
  std::optional<Contents> before_deleting_;  // As it was when a node was first deleted.
};

}  // namespace zipgraph::test
