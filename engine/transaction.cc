#include "engine/transaction.h"

#include <algorithm>

#include "base/error.h"
#include "base/record.h"
#include "base/sort_unique.h"
#include "engine/constraints/constraint_check.h"
#include "engine/edge_list.h"
#include "engine/seeking/layer_upkeep.h"
#include "engine/transactions/read_set.h"
#include "engine/writing/effects.h"

namespace zipgraph {

bool is_free(const Snapshot& snapshot, std::string_view id) {
  const std::optional<NodePlace> place = snapshot.locate(id);
  if (!place) return true;
  if (place->logged != nullptr) return place->logged->record.empty();
  const layout::PropertyTable table = (*place->segment)->nodes().properties();
  const uint64_t index = table.group_of(place->row);
  if (index == kNone) return true;
  const layout::GroupReader group = table.group(index);
  bool is_empty = true;
  group->for_each_column(place->row - group.rows().begin, [&](uint64_t) { is_empty = false; });
  return is_empty;
}

template <typename Add>
void Transaction::note(Add add) const {
  if (reads_ == nullptr) return;
  add(*reads_);
  check_limits_();
}

const Snapshot& Transaction::snapshot() const {
  if (!keeps_to_footprint_) note([](ReadSet& reads) { reads.add_everything(); });
  return state_;
}

const Snapshot& Transaction::snapshot_for(const Footprint& footprint) const {
  note([&](ReadSet& reads) { reads.add(footprint); });
  return state_;
}

const Snapshot& Transaction::snapshot_for_edges(std::string_view node,
                                                const EdgeFilter& filter) const {
  note([&](ReadSet& reads) { reads.add_edges_of(node, filter); });
  return state_;
}

const Snapshot& Transaction::snapshot_for_scan(const Scan& scan) const {
  note([&](ReadSet& reads) { reads.add_scan(scan); });
  return state_;
}

const Snapshot& Transaction::snapshot_for_seek(bool of_edges, const Seek& seek) const {
  note([&](ReadSet& reads) { reads.add_seek(of_edges, seek); });
  if (of_edges) note_added_edges();
  return state_;
}

const Snapshot& Transaction::snapshot_for_integer_id(bool of_edges, int64_t id) const {
  note([&](ReadSet& reads) { reads.add_integer_id(of_edges, id); });
  return state_;
}

// A seek shows the ordinals of the edges that add_edge() has made, and those depend on parallel
// edges that the seek does not cover.
void Transaction::note_added_edges() const {
  if (std::exchange(fixes_ordinals_, true)) return;
  note([&](ReadSet& reads) {
    effects::for_each(effects_, [&](const effects::Effect& effect) {
      if (effect.adds_edge()) reads.add_parallel_edges(effect.id, effect.type, effect.target);
    });
  });
}

std::optional<Node> Transaction::node(const gpu::Context& context, const std::string& id) const {
  note([&](ReadSet& reads) { reads.add_node(id); });
  return read_node(context, state_, id);
}

std::optional<IdentifiedEdge> Transaction::edge(const gpu::Context& context,
                                                const EdgeId& id) const {
  note([&](ReadSet& reads) { reads.add_parallel_edges(id.source, id.type, id.target); });
  const std::optional<EdgePlace> place = locate_edge(state_, id);
  if (!place) return std::nullopt;
  return IdentifiedEdge{std::move(read_edges(context, {&*place, 1})[0]), id.ordinal};
}

std::vector<IdentifiedEdge> Transaction::edges_of(const gpu::Context& context,
                                                  const std::string& node, const EdgeFilter& filter,
                                                  uint64_t limit) const {
  const std::optional<NodePlace> place = snapshot_for_edges(node, filter).locate(node);
  if (!place) return {};
  const EdgePlacePage page =
      list_edge_places(context, state_, place->number, filter, {.limit = limit});
  return read_identified_edges(context, state_, page.places);
}

std::vector<Node> Transaction::seek_nodes(const gpu::Context& context, const Seek& seek) const {
  const Snapshot& now = snapshot_for_seek(/*of_edges=*/false, seek);
  return read_nodes(context, now, zipgraph::seek_nodes(context, now, seek));
}

std::vector<IdentifiedEdge> Transaction::seek_edges(const gpu::Context& context,
                                                    const Seek& seek) const {
  const Snapshot& now = snapshot_for_seek(/*of_edges=*/true, seek);
  return read_identified_edges(context, now, zipgraph::seek_edges(context, now, seek));
}

void Transaction::record(std::string_view effect) {
  if (check_limits_) check_limits_();
  if (effects_.size() + effect.size() > kMaxBatchBytes) {
    fail(ErrorCode::too_large, "one batch writes at most {} bytes", kMaxBatchBytes);
  }
  effects::apply(effect, state_);
  effects_ += effect;
}

bool Transaction::put_node(const Node& node) {
  check_node(node);
  std::vector<std::string> labels = node.labels;
  sort_unique(labels);
  const std::string fields = encode_record(labels, node.properties);
  note([&](ReadSet& reads) { reads.add_node(node.id); });
  const bool is_new = !state_.locate(node.id);
  record(effects::put_node(node.id, fields.empty() ? kBlankNodeRecord : fields));
  return is_new;
}

std::string Transaction::create_node(Node node) {
  uint64_t number = state_.next_id();
  for (; number != UINT64_MAX; ++number) {
    node.id = std::to_string(number);
    note([&](ReadSet& reads) { reads.add({.nodes = {node.id}, .reads_counter = true}); });
    if (is_free(state_, node.id)) break;
  }
  if (number == UINT64_MAX) {
    fail(ErrorCode::conflict, "the id counter has reached its end; set it to a lower value");
  }
  put_node(node);
  set_next_id(number + 1);
  return node.id;
}

void Transaction::set_next_id(uint64_t next) { record(effects::set_next_id(next)); }

std::string Transaction::generate_node(Node node) {
  std::atomic<uint64_t> own_counter = 0;
  std::atomic<uint64_t>& counter = next_generated_ != nullptr ? *next_generated_ : own_counter;
  // Once the counter has started, it is past the ids that were loaded.
  const uint64_t least = counter == 0 ? state_.next_generated() : state_.next_generated_by_writes();
  for (uint64_t seen = counter; seen < least && !counter.compare_exchange_weak(seen, least);) {
  }
  uint64_t number = counter++;
  while (number >= kCountedGeneratedLimit && state_.locate(generated_id(number)))
    number = counter++;
  node.id = generated_id(number);
  put_node(node);
  return node.id;
}

bool Transaction::delete_node(std::string_view id) {
  note([&](ReadSet& reads) { reads.add_node(id); });
  if (!state_.locate(id)) return false;
  if (!before_deleting_) before_deleting_ = state_;
  record(effects::delete_node(id));
  return true;
}

std::vector<ParallelEdge> Transaction::read_parallel(const std::string& source,
                                                     const std::string& type,
                                                     const std::string& target) const {
  note([&](ReadSet& reads) { reads.add_parallel_edges(source, type, target); });
  return find_parallel_edges(state_, source, type, target);
}

void Transaction::note_endpoints(const Edge& edge) const {
  note([&](ReadSet& reads) {
    for (const std::string* id : {&edge.source, &edge.target}) {
      reads.add_endpoint(*id, /*exists=*/state_.locate(*id).has_value());
    }
  });
}

void Transaction::retire(EdgeId id) {
  const uint64_t ordinal = std::exchange(id.ordinal, 0);
  uint64_t& unused = unused_ordinals_[std::move(id)];
  unused = std::max(unused, ordinal + 1);
}

// The effect holds no ordinal, so it reads nothing: it takes the next one wherever it is applied.
void Transaction::add_edge(const Edge& edge) {
  if (!unused_ordinals_.empty() &&
      unused_ordinals_.contains({edge.source, edge.type, edge.target})) {
    create_edge(edge);
    return;
  }
  check_edge(edge);
  note_endpoints(edge);
  if (fixes_ordinals_)
    note([&](ReadSet& reads) { reads.add_parallel_edges(edge.source, edge.type, edge.target); });
  record(effects::add_edge(edge.source, edge.type, edge.target, edge.time,
                           encode_record({}, edge.properties)));
}

EdgeId Transaction::create_edge(const Edge& edge) {
  EdgeId id{edge.source, edge.type, edge.target};
  note([&](ReadSet& reads) { reads.add_parallel_edges(id.source, id.type, id.target); });
  const auto unused = unused_ordinals_.find(id);
  id.ordinal = std::max(next_ordinal(state_, id.source, id.type, id.target),
                        unused != unused_ordinals_.end() ? unused->second : 0);
  if (before_deleting_)
    id.ordinal =
        std::max(id.ordinal, next_ordinal(*before_deleting_, id.source, id.type, id.target));
  put_edge({edge, id.ordinal});
  if (before_deleting_) retire(id);
  return id;
}

void Transaction::put_edge(const IdentifiedEdge& edge) {
  check_edge(edge);
  if (edge.ordinal > kMaxOrdinal && !locate_edge(state_, edge.id())) {
    fail(ErrorCode::invalid_request, "an edge's ordinal is at most {}", kMaxOrdinal);
  }
  note([&](ReadSet& reads) { reads.add_parallel_edges(edge.source, edge.type, edge.target); });
  note_endpoints(edge);
  record(effects::put_edge(edge.id(), edge.time, encode_record({}, edge.properties)));
}

bool Transaction::delete_edge(const EdgeId& id) {
  const std::vector<ParallelEdge> parallel = read_parallel(id.source, id.type, id.target);
  if (!std::ranges::binary_search(parallel, id.ordinal, {}, &ParallelEdge::ordinal)) return false;
  record(effects::delete_edge(id));
  retire(id);
  return true;
}

uint64_t Transaction::delete_edges(const EdgeKey& key) {
  std::vector<ParallelEdge> chosen = read_parallel(key.source, key.type, key.target);
  std::erase_if(chosen,
                [&](const ParallelEdge& edge) { return key.time && edge.time != *key.time; });
  if (chosen.empty()) return 0;
  record(effects::delete_edges(key.source, key.type, key.target, key.time.value_or(INT64_MIN),
                               key.time.value_or(INT64_MAX)));
  retire({key.source, key.type, key.target, chosen.back().ordinal});
  return chosen.size();
}

// What others write meanwhile is not noted as read, or a busy graph could never gain a constraint.
// TransactionWork checks those writes against it instead.
bool Transaction::create_constraint(const gpu::Context& context, const Constraint& constraint) {
  note([](ReadSet& reads) { reads.add_constraints(); });
  if (std::ranges::count(state_.constraints(), constraint) != 0) return false;
  check_new_constraint(constraint, state_.constraints());
  try {
    check_whole_graph(context, state_, constraint);
  } catch (const Error&) {
    snapshot_for_scan({constraint.of_edges, constraint.label, constraint.keys});
    throw;
  }
  std::vector<Constraint> all(state_.constraints().begin(), state_.constraints().end());
  all.push_back(constraint);
  record(effects::set_constraints(all));
  build_constraint_layers(state_, context.budget);
  return true;
}

bool Transaction::drop_constraint(std::string_view name) {
  note([](ReadSet& reads) { reads.add_constraints(); });
  std::vector<Constraint> all(state_.constraints().begin(), state_.constraints().end());
  if (std::erase_if(all, [&](const Constraint& each) { return each.name == name; }) == 0)
    return false;
  record(effects::set_constraints(all));
  return true;
}

void Transaction::put_receipt(const Receipt& receipt) { record(effects::put_receipt(receipt)); }

}  // namespace zipgraph
