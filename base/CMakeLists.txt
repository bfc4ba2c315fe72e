find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(icu_i18n REQUIRED IMPORTED_TARGET icu-i18n icu-uc)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

zipgraph_module(base
  SOURCES
    base64.cc
    budget.cc
    bytes.cc
    calendar.cc
    error.cc
    file_system.cc
    json.cc
    json_parser.cc
    json_tree.cc
    json_writer.cc
    mapping_faults.cc
    memory.cc
    names.cc
    record.cc
    scratch.cc
    time_slice.cc
    utf8.cc
    value.cc
    value_check.cc
    composite/duration_text.cc
    composite/iso_text.cc
    composite/payload.cc
    composite/point_json.cc
    composite/time_zone.cc
  PUBLIC fmt::fmt Threads::Threads
  PRIVATE PkgConfig::icu_i18n PkgConfig::xxhash $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
zipgraph_precompile(zipgraph_base)
