# How modules, tests, fuzzers and benchmarks are declared. A module is one top-level folder.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# Two measures keep the build quick. Most of a small file's compile time goes to parsing the standard
# headers and to instantiating the same templates as its neighbours.
#
# - The target's sources in each folder are compiled as one unit. A source that has compile options
#   of its own, or SKIP_UNITY_BUILD_INCLUSION, is still compiled alone.
# - The target uses the precompiled header of `header_owner`.
function(zipgraph_share_compile_work target header_owner)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(folder ${source} DIRECTORY)
    if(folder STREQUAL "")
      set(folder top)
    endif()
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${ZIPGRAPH_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(type ${target} TYPE)
  if(CMAKE_POSITION_INDEPENDENT_CODE AND type STREQUAL "EXECUTABLE")
    # CMake would give it -fPIE, under which a header that was compiled with -fPIC is invalid.
    set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE OFF)
    target_compile_options(${target} PRIVATE -fPIC)
  endif()
  if(NOT target STREQUAL header_owner)
    target_precompile_headers(${target} REUSE_FROM ${header_owner})
  endif()
endfunction()

# zipgraph_precompile(TARGET [HEADER...]) gives TARGET a precompiled header of the libraries that
# nearly every file uses, and of HEADERs.
function(zipgraph_precompile target)
  set(headers algorithm array atomic bit charconv chrono cmath condition_variable cstring deque
    functional list map memory memory_resource mutex numeric optional set span stdexcept string
    string_view thread tuple unordered_map unordered_set variant vector fmt/core.h ${ARGN})
  list(TRANSFORM headers REPLACE "(.+)" "$<$<COMPILE_LANGUAGE:CXX>:<\\1$<ANGLE-R>>")
  target_precompile_headers(${target} PRIVATE ${headers})
endfunction()

# For code that does not run once for each row or each request. -O1 takes a quarter less time than
# -O2 to compile. -Og takes less still, but the linker may then choose its copy of a shared template.
function(zipgraph_optimise_less target)
  # At that level, GCC takes the value of many a std::optional for uninitialised.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endfunction()

# zipgraph_module(NAME SOURCES ... [COLD_SOURCES ...] [PUBLIC libraries] [PRIVATE libraries]) makes
# zipgraph_NAME. It uses the precompiled header of ZIPGRAPH_HEADER_OWNER.
function(zipgraph_module name)
  cmake_parse_arguments(module "" "" "SOURCES;COLD_SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(zipgraph_${name} STATIC ${module_SOURCES})
  set(targets zipgraph_${name})
  if(module_COLD_SOURCES)
    add_library(zipgraph_${name}_cold OBJECT ${module_COLD_SOURCES})
    zipgraph_optimise_less(zipgraph_${name}_cold)
    target_sources(zipgraph_${name} PRIVATE $<TARGET_OBJECTS:zipgraph_${name}_cold>)
    list(APPEND targets zipgraph_${name}_cold)
  endif()
  foreach(target IN LISTS targets)
    target_compile_features(${target} PUBLIC cxx_std_20)
    target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
    target_link_libraries(${target} PUBLIC ${module_PUBLIC} PRIVATE ${module_PRIVATE})
    zipgraph_share_compile_work(${target} ${ZIPGRAPH_HEADER_OWNER})
  endforeach()
endfunction()

# zipgraph_test(NAME [THREADS] SOURCES ... LIBRARIES ...) makes the GoogleTest program NAME_test.
# THREADS marks one that the tsan preset runs.
function(zipgraph_test name)
  cmake_parse_arguments(test "THREADS" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${test_SOURCES})
  zipgraph_share_compile_work(${name}_test zipgraph_test_support)
  target_link_libraries(${name}_test PRIVATE
    zipgraph_test_support GTest::gtest_main ${test_LIBRARIES})
  set(label unit)
  if(test_THREADS)
    set(label threads)
    add_dependencies(threaded_tests ${name}_test)
  endif()
  gtest_discover_tests(${name}_test TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST
    DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600 LABELS ${label})
endfunction()

# zipgraph_test_library(NAME SOURCES ... LIBRARIES ...) makes zipgraph_NAME, which tests share.
function(zipgraph_test_library name)
  cmake_parse_arguments(library "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_library(zipgraph_${name} STATIC ${library_SOURCES})
  target_link_libraries(zipgraph_${name} PUBLIC zipgraph_test_support ${library_LIBRARIES})
  zipgraph_share_compile_work(zipgraph_${name} zipgraph_test_support)
endfunction()

# zipgraph_fuzzer(NAME SOURCES ... LIBRARIES ...) makes NAME_fuzzer. The fuzz preset links it with
# libFuzzer; in other builds it is a test that replays tests/fuzz/corpus/NAME.
function(zipgraph_fuzzer name)
  cmake_parse_arguments(fuzzer "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_fuzzer ${fuzzer_SOURCES})
  target_link_libraries(${name}_fuzzer PRIVATE zipgraph_test_support ${fuzzer_LIBRARIES})
  zipgraph_share_compile_work(${name}_fuzzer zipgraph_test_support)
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
