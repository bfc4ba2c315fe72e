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

# zipgraph_test(NAME SOURCES ... LIBRARIES ...) makes the GoogleTest program NAME_test.
function(zipgraph_test name)
  cmake_parse_arguments(test "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${test_SOURCES})
  target_compile_options(${name}_test PRIVATE -Og) # Tests take longer to optimise than to run.
  target_link_libraries(${name}_test PRIVATE zipgraph_test_support ${test_LIBRARIES})
  gtest_discover_tests(${name}_test TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST
    DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)
endfunction()
