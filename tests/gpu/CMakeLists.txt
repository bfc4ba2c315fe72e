find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS context)

add_executable(strict_device
  strict/device_main.cc
  strict/warp_emulator.cc
  ${PROJECT_SOURCE_DIR}/net/fibre.cc)
target_link_libraries(strict_device PRIVATE zipgraph_gpu Boost::context)
target_compile_options(strict_device PRIVATE
  -O1 -fsanitize=alignment -fsanitize-undefined-trap-on-error)

zipgraph_test_library(strict SOURCES strict/strict_driver.cc LIBRARIES zipgraph_gpu)
target_compile_definitions(zipgraph_strict PRIVATE
  ZIPGRAPH_STRICT_DEVICE="$<TARGET_FILE:strict_device>")
add_dependencies(zipgraph_strict strict_device)

# Runs all of NAME_test again on each kind of strict device. With EVICTS, the cramped device
# must evict a section.
function(zipgraph_test_on_strict_device name)
  cmake_parse_arguments(test "EVICTS" "" "" ${ARGN})
  foreach(device strict cramped failing)
    add_test(NAME ${name}.on_${device}_device
      COMMAND ${name}_test --gtest_brief=1 ${test_UNPARSED_ARGUMENTS})
    set_tests_properties(${name}.on_${device}_device PROPERTIES
      ENVIRONMENT "ZIPGRAPH_TEST_DEVICE=${device};${rerun_environment}" LABELS device TIMEOUT 900)
  endforeach()
  set_tests_properties(${name}.on_strict_device PROPERTIES
    FAIL_REGULAR_EXPRESSION "took 0 operators|failed [1-9]")
  if(test_EVICTS)
    set_tests_properties(${name}.on_cramped_device PROPERTIES FAIL_REGULAR_EXPRESSION "evicted 0 ")
  endif()
endfunction()

zipgraph_test(gpu
  SOURCES
    csv/parser_test.cc
    devices/accelerator_test.cc
    devices/guards_test.cc
    rows/number_list_test.cc
    runtime/cooperative_test.cc
    sort/sort_test.cc
    text/lz_test.cc
    text/text_test.cc
    values/value_order_test.cc
  LIBRARIES zipgraph_strict)
zipgraph_test_on_strict_device(gpu --gtest_filter=Text*:Parser.*:RadixSort.*:ChunkedSort.*)

if(ZIPGRAPH_WITH_CUDA)
  find_program(ZIPGRAPH_PYTHON python3 HINTS /usr/bin REQUIRED)
  add_test(NAME gpu.kernel_resources COMMAND ${ZIPGRAPH_PYTHON} -B
    ${PROJECT_SOURCE_DIR}/scripts/kernel_resources.py --build ${PROJECT_BINARY_DIR})
endif()
