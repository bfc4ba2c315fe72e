# What `zipgraph generate` and `zipgraph bench` run.
zipgraph_module(workloads
  SOURCES
    driver/driver.cc
    driver/gmark.cc
    driver/gmark_verify.cc
    driver/histogram.cc
    driver/mixes.cc
    driver/verify.cc
    graph/payloads.cc
    graph/random.cc
    graph/social_graph.cc
    stores/connection.cc
    stores/embedded.cc
    stores/model.cc
    stores/remote.cc
  PUBLIC zipgraph_http zipgraph_loaders)

# Nothing below is built unless it is asked for by name.

add_executable(make_graph EXCLUDE_FROM_ALL benchmarks/make_graph.cc)
target_link_libraries(make_graph PRIVATE zipgraph_base)
set_target_properties(make_graph PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

zipgraph_benchmark(bolt SOURCES benchmarks/bolt_benchmark.cc LIBRARIES zipgraph_bolt)
zipgraph_benchmark(layers SOURCES benchmarks/layers_benchmark.cc LIBRARIES zipgraph_query)
zipgraph_benchmark(lz SOURCES benchmarks/lz_benchmark.cc LIBRARIES zipgraph_gpu)
zipgraph_benchmark(planner SOURCES benchmarks/planner_benchmark.cc LIBRARIES zipgraph_query)
zipgraph_benchmark(seek SOURCES benchmarks/seek_benchmark.cc LIBRARIES zipgraph_engine)
zipgraph_benchmark(write SOURCES benchmarks/write_benchmark.cc LIBRARIES zipgraph_engine)

pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
zipgraph_benchmark(listener SOURCES benchmarks/listener_benchmark.cc LIBRARIES PkgConfig::httplib)

pkg_check_modules(rocksdb QUIET IMPORTED_TARGET rocksdb)
if(rocksdb_FOUND)
  zipgraph_benchmark(rocksdb
    SOURCES benchmarks/rocksdb_benchmark.cc stores/rocksdb.cc
    LIBRARIES zipgraph_workloads PkgConfig::rocksdb mimalloc)
endif()

find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  return()
endif()

find_package(TBB REQUIRED)
zipgraph_benchmark(sort
  SOURCES benchmarks/sort_benchmark.cc
  LIBRARIES zipgraph_gpu benchmark::benchmark TBB::tbb)
target_compile_options(sort_benchmark PRIVATE ${ZIPGRAPH_THRUST_FLAGS})

pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)
zipgraph_benchmark(text
  SOURCES benchmarks/text_benchmark.cc
  LIBRARIES zipgraph_query benchmark::benchmark PkgConfig::hwy PkgConfig::re2
    sdsl divsufsort divsufsort64)
# sdsl uses the processor's population count only with this.
target_compile_options(text_benchmark PRIVATE $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},x86_64>:-msse4.2>)
