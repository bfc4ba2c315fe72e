#include "cli/commands.h"

int main(int argc, char** argv) {
  using namespace zipgraph::cli;
  return run_program(argc, argv, []([[maybe_unused]] Command program) {
    // In the order in which help lists them.
  });
}
