#include "cluster/query/sharded_access.h"

#include <unordered_set>

#include "base/record.h"
#include "cluster/query/fragments.h"
#include "cluster/query/sharded_workspace.h"

namespace zipgraph::cluster {
namespace {

using query::EdgeRef;
using query::RuntimeValue;
using query::Type;

EdgeKey key_of(const EdgeId& id) { return {id.source, id.type, id.target}; }

// A statement that writes reads nodes and edges from its transaction's state, which fetches each
// only once.
class StatementWorkspace final : public ShardedWorkspace {
 public:
  StatementWorkspace(const gpu::Context& work, std::shared_ptr<const Shards> of,
                     Transaction* transaction)
      : ShardedWorkspace(work, std::move(of)), writes(transaction) {}

  const Snapshot& state_with(const Footprint& footprint) const {
    writes->fetch(footprint);
    return writes->snapshot_for({});
  }

  std::vector<std::optional<std::string>> records_of(const Ids& ids,
                                                     const KeyChoice& keys) override {
    if (writes == nullptr) return ShardedWorkspace::records_of(ids, keys);
    const Snapshot& state = state_with({ids});
    std::vector<std::optional<std::string>> records;
    for (const std::string& id : ids) {
      const std::optional<Node> node = read_node(context, state, id, keys);
      records.push_back(node ? std::optional(encode_record(node->labels, node->properties))
                             : std::nullopt);
    }
    return records;
  }

  std::vector<std::optional<Edge>> edges_of(std::span<const EdgeId> ids,
                                            const KeyChoice& keys) override {
    if (writes == nullptr) return ShardedWorkspace::edges_of(ids, keys);
    Footprint footprint;
    std::ranges::transform(ids, std::back_inserter(footprint.edges), key_of);
    const Snapshot& state = state_with(footprint);
    std::vector<std::optional<Edge>> edges;
    for (const EdgeId& id : ids) {
      const std::optional<EdgePlace> place = locate_edge(state, id);
      edges.push_back(
          place ? std::optional(std::move(zipgraph::read_edges(context, {&*place, 1}, keys)[0]))
                : std::nullopt);
    }
    return edges;
  }

  Transaction* const writes;
};

class ShardedAccess final : public query::GraphAccess, private query::ShardExchange {
 public:
  ShardedAccess(const std::shared_ptr<StatementWorkspace>& workspace, GraphOfShards graph_of)
      : GraphAccess(workspace), remote_(*workspace), graph_of_(std::move(graph_of)) {}

  std::shared_ptr<const query::Graph> as_graph() override { return graph_of_(remote().shards); }

  std::span<const Constraint> constraints() override {
    if (remote().writes != nullptr) return remote_.state_with({}).constraints();
    if (!constraints_) constraints_ = remote_.shards->constraints(context());
    return *constraints_;
  }

  query::ShardExchange* shards() override { return this; }

  uint64_t degree_of(NodeNumber node) override {
    return as_graph()->degree(context(), remote_.id_of(node), {Direction::both}).value_or(0);
  }

  // A place is just the edge's number.
  EdgeRef ref_of(const EdgePlace& place) override { return EdgeRef{place.edge}; }

  std::optional<EdgePlace> place_of(EdgeRef edge) override {
    if (remote().writes == nullptr) {
      if (absent_edges_.contains(edge)) return std::nullopt;
    } else if (const EdgeId id = id_of(edge);
               !locate_edge(remote_.state_with({.edges = {key_of(id)}}), id)) {
      return std::nullopt;
    }
    return EdgePlace{.edge = static_cast<uint64_t>(edge)};
  }

  query::EdgeOutline outline_of(EdgeRef edge) override {
    const RemoteNames::EdgeParts parts = names_.parts_of(static_cast<uint64_t>(edge));
    return {parts.source, parts.target, names_.name_of(parts.type)};
  }

  using GraphAccess::id_of;
  EdgeId id_of(EdgeRef edge) override { return names_.id_of_edge(static_cast<uint64_t>(edge)); }

  std::vector<IdentifiedEdge> read_edges(std::span<const EdgePlace> places,
                                         const KeyChoice& keys) override {
    std::vector<IdentifiedEdge> edges;
    for (Edge& edge : remote().read_edges(places, keys))
      edges.push_back({std::move(edge), names_.parts_of(places[edges.size()].edge).ordinal});
    return edges;
  }

  NodeNumber number_for(const std::string& id) override {
    const NodeNumber node = names_.node(id);
    if (!remote().records_of({id}, Ids())[0]) note_deleted(node, id);
    return node;
  }

  EdgeRef ref_for(const EdgeId& id) override {
    const EdgeRef edge{names_.edge(id)};
    if (remote().edges_of({&id, 1}, Ids())[0]) return edge;
    number_for(id.source);
    number_for(id.target);
    return *absent_edges_.insert(edge).first;
  }

  EdgeRef add_edge(EdgeId id, NodeNumber source, NodeNumber target) override {
    return EdgeRef{names_.edge({source, names_.type(id.type), target, id.ordinal})};
  }

  void prefetch(std::span<const RuntimeValue> elements) override {
    if (remote_.writes == nullptr) return;
    Footprint footprint;
    for (const RuntimeValue& element : elements) {
      if (element.is(Type::node)) footprint.nodes.push_back(id_of(element.as_node()));
      if (element.is(Type::node_record)) footprint.nodes.push_back(element.as_node_record().id);
      if (element.is(Type::edge)) footprint.edges.push_back(key_of(id_of(element.as_edge())));
      if (element.is(Type::edge_record))
        footprint.edges.push_back(key_of(element.as_edge_record().id()));
    }
    remote().state_with(footprint);
  }

 private:
  StatementWorkspace& remote() {
    finish_deferred_write();
    return remote_;
  }

  void read_property(std::span<const RuntimeValue> elements, const std::string& key,
                     query::ValueVector& values) override {
    prefetch(elements);
    std::vector<NodeNumber> nodes;
    std::vector<EdgePlace> edges;
    std::vector<size_t> node_positions;
    std::vector<size_t> edge_positions;
    for (size_t i = 0; i < elements.size(); ++i) {
      if (elements[i].is(Type::node)) {
        require_live(nodes.emplace_back(elements[i].as_node()));
        node_positions.push_back(i);
      } else if (elements[i].is(Type::edge)) {
        edges.push_back(require_place(elements[i].as_edge()));
        edge_positions.push_back(i);
      }
    }
    const KeyChoice keys(std::in_place, 1, key);
    remote().read_fields(nodes, keys, [&](size_t i, const Field& field) {
      if (field.kind != FieldKind::label) values.set(node_positions[i], RuntimeValue::from(field));
    });
    const std::vector<Edge> found = remote_.read_edges(edges, keys);
    for (size_t i = 0; i < found.size(); ++i) {
      for (const auto& [name, value] : found[i].properties)
        values.set(edge_positions[i], RuntimeValue::from(value));
    }
  }

  std::vector<int64_t> times_of(std::span<const EdgePlace> places) override {
    std::vector<int64_t> times;
    for (const Edge& edge : remote().read_edges(places, Ids())) times.push_back(edge.time);
    return times;
  }

  uint32_t count() const override { return remote_.shards->count(); }
  uint32_t nearest() const override { return remote_.shards->nearest(); }
  uint32_t owner_of(std::string_view node_id) const override {
    return remote_.shards->owner_of(node_id);
  }

  std::vector<query::FragmentPage> run(const query::Fragment& fragment,
                                       std::span<const query::FragmentTask> tasks) override {
    return run_fragment(*remote().shards, fragment, tasks, *this, names_);
  }

  StatementWorkspace& remote_;
  RemoteNames& names_ = remote_.names;
  const GraphOfShards graph_of_;
  std::optional<std::vector<Constraint>> constraints_;
  std::pmr::unordered_set<EdgeRef> absent_edges_{&remote_};
};

}  // namespace

std::unique_ptr<query::GraphAccess> sharded_access(const gpu::Context& context,
                                                   std::shared_ptr<const Shards> shards,
                                                   GraphOfShards graph_of, Transaction* writes) {
  if (writes != nullptr)
    shards =
        shards->seeing({{std::shared_ptr<void>(), &writes->effects()}, shards->pending().sender});
  return std::make_unique<ShardedAccess>(
      std::make_shared<StatementWorkspace>(context, std::move(shards), writes),
      std::move(graph_of));
}

}  // namespace zipgraph::cluster
