#include <cstdlib>
#include <filesystem>

#include "base/composite/types.h"
#include "engine/storage_report.h"
#include "gpu/text/search.h"
#include "tests/engine/contents.h"
#include "tests/support/files.h"

// Each released format has a database in fixtures/, which must open for ever. Never change one that
// is released, nor the history below that made it. ZIPGRAPH_WRITE_FIXTURE=DIR writes a new one.
namespace zipgraph {
namespace {

using test::Change;
using enum Change::Kind;
using Batch = std::vector<Change>;

// Returns a batch with every kind of value, every encoding, and a hub.
Batch first_batch() {
  Batch batch = {{put_node, {"blank"}},
                 {put_node,
                  {std::string("ñ\0山", 6),
                   {"A", "B"},
                   {{"flag", true},
                    {"int", INT64_MIN},
                    {"pi", 3.141592653589793},
                    {"day", Date{19'782}},
                    {"at", DateTime{-1}},
                    {"raw", Bytes{"\xff\x01"}},
                    {"list", List{int64_t{1}, List{}, std::string()}}}}},
                 {add_edge, {}, {"18446744073709551615", "plain", "007"}},
                 {add_edge, {}, {"007", "plain", "18446744073709551615"}}};
  std::string document;
  for (int i = 0; i < 150; ++i) document += std::to_string(i * i * 7919) + ",";
  for (int64_t i = 0; i < 600; ++i) {
    Node node{"n" + std::to_string(i * 3),
              {"A"},
              {{"text", fmt::format("node {} of the first format", i * i)},
               {"kind", std::string(1 + i % 3, 'k')},
               {"price", static_cast<double>(i) / 4}}};
    if (i == 7) node.properties["text"] = document + document;
    node.properties["document"] = Bytes{document + std::to_string(i)};
    batch.push_back({put_node, node});
    batch.push_back(
        {add_edge, {}, {"n0", "timed", node.id, i * 37 % 101, {{"note", "edge " + node.id}}}});
  }
  return batch;
}

// The first batch is loaded, the second flushed, and the third left in the log.
std::vector<Batch> history() {
  return {first_batch(),
          {{delete_node, {"n3"}},
           {put_node, {"n6", {"B"}}},
           {add_edge, {}, {"later", "timed", "n9", 500}}},
          {{delete_edges, {}, {"n0", "timed", "n12"}},
           {delete_node, {"n15"}},
           {put_node, {"logged", {}, {{"x", 1.5}}}},
           {add_edge, {}, {"logged", "plain", "n0", -4, {{"y", false}}}}}};
}

test::ModelGraph model_after(size_t batches) {
  test::ModelGraph model;
  const std::vector<Batch> all = history();
  for (const Batch& batch : std::span(all).first(batches)) {
    for (const Change& change : batch) model.apply(change);
  }
  return model;
}

// Format 2 adds these to the second batch and to the third, with a constraint each.
Node generated_node(size_t batch) {
  return {generated_id(2 * (batch - 1)),
          {"Made"},
          {{"clock", Value::of(LocalTime{1})},
           {"zoned clock", Value::of(ZonedTime{2, 3600})},
           {"local", Value::of(LocalDateTime{3, 4})},
           {"zoned", Value::of(ZonedDateTime{1'700'000'000, 5, 3600, "Europe/Stockholm"})},
           {"span", Value::of(IsoDuration{6, 7, static_cast<int64_t>(batch), 9})},
           {"place", Value::of(SpatialPoint{Srid::wgs84_3d, 18.5, 59.25, 10})}}};
}

IdentifiedEdge numbered_edge(size_t batch) { return {{"n0", "timed", "n0", -9}, 10 * batch}; }

Constraint constraint_of(size_t batch) {
  if (batch == 1) return {"spans", Constraint::Kind::unique, false, "Made", {"span", "place"}};
  return {"notes", Constraint::Kind::not_null, true, "noted", {"note"}};
}

void write_what_format_2_adds(Transaction& transaction, size_t batch) {
  transaction.generate_node(generated_node(batch));
  transaction.delete_node(transaction.generate_node({}));
  transaction.put_edge(numbered_edge(batch));
  transaction.delete_edge(transaction.create_edge(numbered_edge(batch)));
  transaction.create_constraint(test::context(), constraint_of(batch));
  transaction.put_receipt({std::to_string(batch), Receipt::Time::max(), "reply"});
}

// Checks what a ModelGraph does not hold, and adds the rest to `model`.
void expect_what_format_2_adds(const Snapshot& snapshot, test::ModelGraph& model) {
  const test::Contents contents = test::contents_of(snapshot);
  EXPECT_EQ(contents.constraints, (std::vector{constraint_of(1), constraint_of(2)}));
  EXPECT_EQ(contents.next_generated, 4U);
  for (const size_t batch : {1, 2}) {
    EXPECT_TRUE(contents.edges.contains(numbered_edge(batch).id()));
    EXPECT_NE(snapshot.receipts().find(std::to_string(batch)), nullptr);
    model.apply({put_node, generated_node(batch)});
    model.apply({add_edge, {}, numbered_edge(batch)});
  }
}

void write_fixture(const std::string& path) {
  model_after(1).load(path, {});
  Database database(path, OpenMode::read_write,
                    {.automatic_compaction = false, .layer_memory_bytes = 1 << 20});
  for (const size_t batch : {1, 2}) {
    database.flush();
    database.write([&, all = history()](Transaction& transaction) {
      for (const Change& change : all[batch]) change.apply(transaction);
      transaction.set_next_id(42);
      write_what_format_2_adds(transaction, batch);
    });
  }
  database.set_layer_rule({LayerOwner::nodes, "text", LayerKind::tokens}, LayerRule::pinned);
}

void expect_opens_whole(int version) {
  const test::TempDirectory copy;
  std::filesystem::copy(fmt::format(FIXTURES "/format-{}", version), copy.path());
  Database database(copy.path(), OpenMode::read_write,
                    {.automatic_compaction = false, .layer_memory_bytes = 1 << 20});
  database.verify();
  test::ModelGraph model = model_after(3);
  const std::shared_ptr<const Snapshot> snapshot = database.snapshot();
  if (version >= 2) expect_what_format_2_adds(*snapshot, model);
  EXPECT_TRUE(test::holds(*snapshot, model));
  EXPECT_NE(snapshot->log_store().edges().size(), 0U);
  EXPECT_EQ(snapshot->next_id(), 42U);
  for (const char* structure :
       {"node_index_layer", "node_lz_layer", "edge_token_layer", "tombstones", "update_pointers"}) {
    EXPECT_TRUE(report_storage(*snapshot).structures.contains(structure)) << structure;
  }
  for (const EdgeFilter& filter :
       {EdgeFilter{.direction = Direction::both}, EdgeFilter{.neighbors = {"n300"}}}) {
    for (const char* id : {"n0", "n9"}) {
      EXPECT_EQ(list_edges(test::context(), *snapshot, snapshot->locate(id)->number, filter).edges,
                model.list(id, filter));
    }
  }
  const layout::GroupReader group = snapshot->segments()[0]->nodes().properties().group(0);
  const layout::Text& text =
      group.store(group->columns[group->names.equal_range("text").begin]).text;
  EXPECT_EQ(gpu::locate(test::context(), text, gpu::search(test::context(), text, {"7919,31676"})),
            (std::vector<uint64_t>{7, 7}));

  database.set_layer_rule({LayerOwner::nodes, "text", LayerKind::samples_4}, LayerRule::forbidden);
  EXPECT_EQ(std::ranges::count(database.layers().layers, LayerRule::pinned, &LayerStatus::rule), 1);
  database.compact();
  EXPECT_TRUE(test::holds(*database.snapshot(), model));
}

TEST(Format, Version1OpensWholeAndTakesWrites) { expect_opens_whole(1); }

TEST(Format, Version2OpensWholeAndTakesWrites) {
  if (const char* path = std::getenv("ZIPGRAPH_WRITE_FIXTURE")) write_fixture(path);
  expect_opens_whole(2);
}

}  // namespace
}  // namespace zipgraph
