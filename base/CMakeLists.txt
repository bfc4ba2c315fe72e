find_package(fmt REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

zipgraph_layer(base
  SOURCES
    budget.cc
    bytes.cc
    calendar.cc
    error.cc
    file_system.cc
    names.cc
    record.cc
    scratch.cc
    value.cc
  PUBLIC fmt::fmt Threads::Threads
  PRIVATE PkgConfig::xxhash)
