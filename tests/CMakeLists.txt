find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

add_library(zipgraph_test_support STATIC
  support/files.cc
  support/property.cc)
target_link_libraries(zipgraph_test_support
  PUBLIC zipgraph_base GTest::gtest GTest::gtest_main PRIVATE rapidcheck)

add_subdirectory(base)
