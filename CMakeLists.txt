cmake_minimum_required(VERSION 3.22)
file(STRINGS base/version.h version_line REGEX kVersion)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(zipgraph VERSION ${version} LANGUAGES CXX
  DESCRIPTION "A graph database that answers queries directly on compressed data")

set(ZIPGRAPH_CUDA ON CACHE STRING
  "Build the CUDA device: ON if nvcc is found, AUTO if a GPU is found too, or OFF")
option(ZIPGRAPH_PROGRAM "Build the program as well as the library" ${PROJECT_IS_TOP_LEVEL})
option(ZIPGRAPH_TESTS "Build the tests, if the program is built" ${PROJECT_IS_TOP_LEVEL})
option(ZIPGRAPH_UNITY "Compile the sources of each folder as one unit" ON)
set(ZIPGRAPH_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(cmake/toolchain.cmake)
include(cmake/cuda.cmake)
include(cmake/targets.cmake)

# Each module links only to those that come before it.
set(ZIPGRAPH_HEADER_OWNER zipgraph_base)
add_subdirectory(base)
add_subdirectory(layout)
add_subdirectory(gpu)
set(ZIPGRAPH_HEADER_OWNER zipgraph_engine)
add_subdirectory(engine)
add_subdirectory(query)

add_library(zipgraph_library INTERFACE)
target_link_libraries(zipgraph_library INTERFACE zipgraph_query)
add_library(zipgraph::zipgraph ALIAS zipgraph_library)
if(NOT ZIPGRAPH_PROGRAM)
  return()
endif()

add_subdirectory(loaders)
add_subdirectory(cluster)
add_subdirectory(net)
add_subdirectory(http)
add_subdirectory(bolt)
add_subdirectory(workloads)
add_subdirectory(cli)
add_subdirectory(packaging)

if(ZIPGRAPH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
