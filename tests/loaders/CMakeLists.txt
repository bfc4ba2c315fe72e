find_package(ZLIB REQUIRED)
pkg_check_modules(archive REQUIRED IMPORTED_TARGET libarchive)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

zipgraph_test_library(memory_graph
  SOURCES memory_graph.cc
  LIBRARIES zipgraph_loaders zipgraph_strict)

zipgraph_test(loaders
  SOURCES
    export/export_test.cc
    formats/documents_test.cc
    formats/graph_files_test.cc
    input/containers_test.cc
    input/input_test.cc
    mapping/mapping_test.cc
    tables/detection_test.cc
    tables/table_test.cc
    values/neo4j_types_test.cc
    values/values_test.cc
  LIBRARIES zipgraph_memory_graph PkgConfig::archive PkgConfig::zstd ZLIB::ZLIB)
zipgraph_test_on_strict_device(loaders)

set(fuzzers table ntriples matrix_market assoc graphml json_lines
  json networkx turtle gexf gml pajek archive)
set(formats auto ntriples mtx assoc graphml jsonl
  json networkx turtle gexf gml pajek auto)
foreach(name format IN ZIP_LISTS fuzzers formats)
  zipgraph_fuzzer(${name} SOURCES ../fuzz/loader_fuzzer.cc LIBRARIES zipgraph_memory_graph)
  target_compile_definitions(${name}_fuzzer PRIVATE ZIPGRAPH_FORMAT="${format}")
endforeach()
