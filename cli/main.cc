#include "cli/commands.h"

int main(int argc, char** argv) {
  using namespace zipgraph::cli;
  return run_program(argc, argv, [](Command program) {
    // In the order in which help lists them.
    add_load(program);
    add_export(program);
  });
}
