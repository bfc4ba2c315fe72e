#include <csignal>

#include "base/mapping_faults.h"
#include "cli/commands/commands.h"

int main(int argc, char** argv) {
  using namespace zipgraph::cli;
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error, like a full disk.
  zipgraph::exit_on_mapping_faults(zipgraph::FaultFormat::text);
  return run_program(argc, argv, [](Command program) {
    // Help lists the commands in this order.
    add_load(program);
    add_serve(program);
    add_statements(program);
    add_get(program);
    add_edges(program);
    add_queries(program);
    add_stats(program);
    add_export(program);
    add_maintenance(program);
    add_generate(program);
    add_bench(program);
    add_selftest(program);
  });
}
