# How layers and their tests are declared.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# zipgraph_layer(NAME SOURCES ... [PUBLIC libraries] [PRIVATE libraries]) makes zipgraph_NAME.
function(zipgraph_layer name)
  cmake_parse_arguments(layer "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(zipgraph_${name} STATIC ${layer_SOURCES})
  target_compile_features(zipgraph_${name} PUBLIC cxx_std_20)
  target_include_directories(zipgraph_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(zipgraph_${name} PUBLIC ${layer_PUBLIC} PRIVATE ${layer_PRIVATE})
endfunction()

# zipgraph_test(NAME [THREADS] SOURCES ... LIBRARIES ...) makes the GoogleTest program NAME_test.
# THREADS marks one that the tsan preset runs.
function(zipgraph_test name)
  cmake_parse_arguments(test "THREADS" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${test_SOURCES})
  target_compile_options(${name}_test PRIVATE -Og) # Tests take longer to optimise than to run.
  target_link_libraries(${name}_test PRIVATE zipgraph_test_support ${test_LIBRARIES})
  set(label unit)
  if(test_THREADS)
    set(label threads)
    add_dependencies(threaded_tests ${name}_test)
  endif()
  gtest_discover_tests(${name}_test TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST
    DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600 LABELS ${label})
endfunction()

# zipgraph_fuzzer(NAME SOURCES ... LIBRARIES ...) makes NAME_fuzzer. The fuzz preset links it with
# libFuzzer; in other builds it is a test that replays tests/fuzz/corpus/NAME.
function(zipgraph_fuzzer name)
  cmake_parse_arguments(fuzzer "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_fuzzer ${fuzzer_SOURCES})
  target_link_libraries(${name}_fuzzer PRIVATE ${fuzzer_LIBRARIES})
  if(ZIPGRAPH_SANITIZE MATCHES "fuzzer")
    target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
    set_target_properties(${name}_fuzzer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  else()
    target_link_libraries(${name}_fuzzer PRIVATE zipgraph_fuzz_replay)
    add_test(NAME fuzz.${name}
      COMMAND ${name}_fuzzer ${PROJECT_SOURCE_DIR}/tests/fuzz/corpus/${name})
  endif()
endfunction()

# zipgraph_benchmark(NAME SOURCES ... LIBRARIES ...) makes NAME_benchmark, which is built only when
# it is asked for by name.
function(zipgraph_benchmark name)
  cmake_parse_arguments(benchmark "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_benchmark EXCLUDE_FROM_ALL ${benchmark_SOURCES})
  target_link_libraries(${name}_benchmark PRIVATE ${benchmark_LIBRARIES})
  set_target_properties(${name}_benchmark PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()
