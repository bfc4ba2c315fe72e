// The commands verify, compact and backup.

#include "cli/commands/commands.h"
#include "cli/output/results.h"
#include "cluster/shards/stored_shards.h"
#include "engine/storage_report.h"

namespace zipgraph::cli {
namespace {

std::string contents(const Snapshot& snapshot) {
  return fmt::format("{} nodes and {} edges", snapshot.node_count(), snapshot.edge_count());
}

void add_verify(Command program) {
  Command command = program.add_command("verify", "Check every byte, and name a damaged file");
  auto& options = command.state<CommonOptions>();
  options.declare(command);
  options.takes_shards = true;
  command.examples({"zipgraph verify graph.db"});
  command.action([&options] {
    if (cluster::StoredShards::are_in(options.database)) {
      const cluster::StoredShards shards(options.database, options.start_engine());
      shards.verify();
      return print(fmt::format("{} is sound: {} shards\n", options.database, shards.size()));
    }
    const Database database(options.database, OpenMode::read_only, options.start_engine());
    database.verify();
    print(fmt::format("{} is sound: {}\n", options.database, contents(*database.snapshot())));
  });
}

void add_compact(Command program) {
  Command command =
      program.add_command("compact", "Merge all segments and recent writes into one segment");
  auto& options = command.state<CommonOptions>();
  options.declare(command);
  command.examples({"zipgraph compact graph.db",
                    "curl -X POST localhost:7420/v1/admin/compact    # while it is being served"});
  command.action([&options] {
    EngineOptions engine = options.start_engine();
    engine.automatic_compaction = false;
    Database database(options.database, OpenMode::read_write, engine);
    database.compact();
    const std::shared_ptr<const Snapshot> snapshot = database.snapshot();
    print(fmt::format("{} holds {} in {} bytes\n", options.database, contents(*snapshot),
                      segment_bytes(*snapshot)));
  });
}

void add_backup(Command program) {
  Command command = program.add_command("backup", "Copy a database, even while it is being served");
  auto& options = command.state<CommonOptions>();
  auto& destination = command.state<std::string>();
  options.declare(command);
  command.option("DEST", destination, "A new directory, which then opens as a database").required();
  command.examples({"zipgraph backup graph.db /backups/graph-monday"});
  command.action([&options, &destination] {
    const Database database(options.database, OpenMode::read_only, options.start_engine());
    database.backup(destination);
    print(fmt::format("copied {} to {}\n", contents(*database.snapshot()), destination));
  });
}

}  // namespace

void add_maintenance(Command program) {
  add_verify(program);
  add_compact(program);
  add_backup(program);
}

}  // namespace zipgraph::cli
