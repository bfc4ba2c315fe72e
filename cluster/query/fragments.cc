#include "cluster/query/fragments.h"

#include "cluster/query/plan_wire.h"
#include "query/exec/graph/snapshot_access.h"

namespace zipgraph::cluster {
namespace {

// Reads one shard, and hides its stubs and mirrors from scans and seeks.
class OneShardAccess final : public query::SnapshotAccess {
 public:
  OneShardAccess(const ShardView& view, size_t least_batch)
      : SnapshotAccess(view.context, {std::shared_ptr<void>(), &view.snapshot}, nullptr,
                       least_batch),
        shard_(view.shard) {}

  query::Condition own(const query::Condition& condition) const override {
    return condition.and_has(kForeignKey, false);
  }

  bool owns(const query::RuntimeValue& element) override {
    return shard_.owns(id_of(element.is(query::Type::node) ? element.as_node()
                                                           : ends_of(element.as_edge()).first));
  }

  std::vector<IdentifiedEdge> read_edges(std::span<const EdgePlace> places,
                                         const KeyChoice& keys) override {
    std::vector<IdentifiedEdge> edges = SnapshotAccess::read_edges(places, keys);
    for (IdentifiedEdge& edge : edges) edge.properties.erase(kForeignKey);
    return edges;
  }

 private:
  Shard shard_;
};

}  // namespace

std::string RunFragment::run(const ShardView& view) const {
  auto steps = decode<query::Fragment>(fragment);
  auto shard = std::make_unique<OneShardAccess>(view, steps.least_batch_rows);
  query::FragmentRun running(view.context, std::move(steps), std::move(shard));
  query::GraphAccess& graph = running.graph();
  const ElementNames names{
      [&](std::string_view id) { return graph.number_for(std::string(id)); },
      [&](NodeNumber source, std::string_view type, NodeNumber target, uint64_t ordinal) {
        return graph.ref_for(
            {graph.id_of(source), std::string(type), graph.id_of(target), ordinal});
      }};
  ByteReader in(rows);
  const query::FragmentPage page = running.run(
      {view.shard.index, take_rows(in, names, view.context.budget), cursor, wanted_rows});
  std::string reply = encode(page);
  put_rows(reply, page.rows, graph);
  return reply;
}

std::vector<query::FragmentPage> run_fragment(const Shards& shards, const query::Fragment& fragment,
                                              std::span<const query::FragmentTask> tasks,
                                              query::GraphAccess& graph, RemoteNames& names) {
  const std::string steps = encode(fragment);
  Reservation memory(graph.context().budget);
  std::vector<ShardTask<RunFragment>> runs;
  for (const query::FragmentTask& task : tasks) {
    RunFragment& run =
        runs.emplace_back(task.shard, RunFragment{steps, {}, task.cursor, task.wanted_rows}).second;
    put_rows(run.rows, task.rows, graph);
    memory.grow(2 * (steps.size() + run.rows.size()));
  }
  const ElementNames numbers{
      [&](std::string_view id) { return names.node(id); },
      [&](NodeNumber source, std::string_view type, NodeNumber target, uint64_t ordinal) {
        return query::EdgeRef{names.edge({source, names.type(type), target, ordinal})};
      }};
  std::vector<query::FragmentPage> pages;
  for (const std::string& reply : shards.ask_each(graph.context(), std::move(runs))) {
    WireReader in(reply);
    in.take(pages.emplace_back());
    pages.back().rows = take_rows(in, numbers, graph.context().budget);
  }
  return pages;
}

}  // namespace zipgraph::cluster
