# Nothing here is built unless it is asked for by name.

add_executable(make_graph EXCLUDE_FROM_ALL make_graph.cc)
target_link_libraries(make_graph PRIVATE zipgraph_base)
set_target_properties(make_graph PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  return()
endif()

find_package(TBB REQUIRED)
zipgraph_benchmark(sort
  SOURCES sort_benchmark.cc
  LIBRARIES zipgraph_gpu benchmark::benchmark TBB::tbb)
target_include_directories(sort_benchmark SYSTEM PRIVATE ${THRUST_INCLUDE_DIR})
target_compile_definitions(sort_benchmark PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_TBB)
