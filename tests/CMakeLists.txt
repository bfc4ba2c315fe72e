find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

add_compile_options(-Og) # Tests take longer to optimise than to run.

if(ZIPGRAPH_SANITIZE STREQUAL "address,undefined" AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Without these, the tests' own code takes twice as long to compile.
  add_compile_options(-fno-sanitize=undefined --param=asan-instrumentation-with-call-threshold=0)
endif()

add_library(zipgraph_test_support STATIC
  support/files.cc
  support/property.cc
  support/random_value.cc)
target_link_libraries(zipgraph_test_support
  PUBLIC zipgraph_base GTest::gmock PRIVATE rapidcheck)
zipgraph_precompile(zipgraph_test_support filesystem future random fmt/format.h gmock/gmock.h)
zipgraph_share_compile_work(zipgraph_test_support zipgraph_test_support)

zipgraph_test_library(fuzz_replay SOURCES support/fuzz_replay.cc)

add_custom_target(threaded_tests)

# Some suites run again on other devices and on a cluster. Under a sanitizer, even the share of
# their cases that CMakePresets.json sets would take most of CI's time.
set(rerun_environment "")
if(ZIPGRAPH_SANITIZE)
  set(rerun_environment ZIPGRAPH_CASE_PERCENT=20)
endif()

add_subdirectory(base)
add_subdirectory(layout)
add_subdirectory(gpu)
add_subdirectory(engine)
add_subdirectory(cluster)
add_subdirectory(query/language)
add_subdirectory(query/paths)
add_subdirectory(query/search)
add_subdirectory(net)
add_subdirectory(bolt)
add_subdirectory(http)
add_subdirectory(loaders)
add_subdirectory(workloads)
add_subdirectory(cli)
add_subdirectory(system)
