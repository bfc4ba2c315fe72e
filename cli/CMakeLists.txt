find_package(CLI11 REQUIRED)
pkg_check_modules(icu REQUIRED IMPORTED_TARGET icu-uc)

zipgraph_module(selftest
  SOURCES
    selftest/sample_graph.cc
    selftest/selftest.cc
  PUBLIC zipgraph_http zipgraph_loaders)

add_executable(zipgraph
  api_client.cc
  command.cc
  common_options.cc
  local_api.cc
  main.cc
  remote_api.cc
  commands/bench.cc
  commands/bench_target.cc
  commands/cluster_options.cc
  commands/export.cc
  commands/generate.cc
  commands/load.cc
  commands/maintenance.cc
  commands/queries.cc
  commands/query_command.cc
  commands/reads.cc
  commands/selftest.cc
  commands/serve.cc
  commands/serve_options.cc
  commands/statements.cc
  commands/stats.cc
  output/element_text.cc
  output/output_file.cc
  output/progress_bar.cc
  output/results.cc
  output/table.cc)
target_link_libraries(zipgraph PRIVATE
  zipgraph_bolt
  zipgraph_http
  zipgraph_loaders
  zipgraph_selftest
  zipgraph_workloads
  CLI11::CLI11
  PkgConfig::icu)
# Sanitizers bring their own allocator, and the library leaves the choice to its user.
if(NOT ZIPGRAPH_SANITIZE)
  find_library(ZIPGRAPH_ALLOCATOR mimalloc REQUIRED)
  target_sources(zipgraph PRIVATE allocator.cc)
  target_link_libraries(zipgraph PRIVATE ${ZIPGRAPH_ALLOCATOR})
else()
  target_sources(zipgraph PRIVATE allocator_absent.cc)
endif()
zipgraph_share_compile_work(zipgraph ${ZIPGRAPH_HEADER_OWNER})
zipgraph_optimise_less(zipgraph)
zipgraph_optimise_less(zipgraph_selftest)
set_target_properties(zipgraph PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_source_files_properties(command.cc PROPERTIES
  SKIP_PRECOMPILE_HEADERS ON # That header was compiled with other options.
  COMPILE_OPTIONS -O1 # It runs once, and CLI11 is slow to optimise.
  COMPILE_DEFINITIONS "ZIPGRAPH_DESCRIPTION=\"${PROJECT_DESCRIPTION}\"")
