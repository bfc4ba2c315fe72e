find_package(CLI11 REQUIRED)

add_executable(zipgraph
  command.cc
  common_options.cc
  export.cc
  load.cc
  main.cc
  output_file.cc
  progress_bar.cc)
target_link_libraries(zipgraph PRIVATE
  zipgraph_loaders
  CLI11::CLI11)
set_target_properties(zipgraph PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_source_files_properties(command.cc PROPERTIES
  COMPILE_OPTIONS -O1 # It runs once, and CLI11 is slow to optimise.
  COMPILE_DEFINITIONS
    "ZIPGRAPH_VERSION=\"${PROJECT_VERSION}\";ZIPGRAPH_DESCRIPTION=\"${PROJECT_DESCRIPTION}\"")
