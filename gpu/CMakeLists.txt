find_package(TBB REQUIRED)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)

zipgraph_module(gpu
  SOURCES
    kernel_name.cc
    csv/parse.cc
    devices/accelerator.cc
    devices/calibration.cc
    devices/cpu_device.cc
    devices/device_memory.cc
    devices/open_device.cc
    rows/lookup.cc
    rows/number_list.cc
    runtime/staging.cc
    sort/chunked_sort.cc
    sort/radix_sort.cc
    sort/radix_sort_blocks.cc
    sort/radix_sort_host.cc
    sort/suffix_sort.cc
    text/extract.cc
    text/index_pieces.cc
    text/lz_decode.cc
    text/scan.cc
    text/scan_lanes.cc
    text/search.cc
    values/map_datums.cc
    values/reduce.cc
  PUBLIC zipgraph_layout
  PRIVATE PkgConfig::hwy TBB::tbb)
# Highway includes this file again for each instruction set, under pragmas that GCC gets wrong after
# a precompiled header.
set_source_files_properties(text/scan_lanes.cc PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)

if(ZIPGRAPH_WITH_CUDA)
  find_package(CUDAToolkit REQUIRED)
  target_sources(zipgraph_gpu PRIVATE
    devices/cuda_driver.cu devices/cuda_errors.cc devices/cuda_streams.cc)
  # Left to itself, ptxas spills registers in order to fit more blocks on a multiprocessor.
  target_compile_options(zipgraph_gpu PRIVATE
    $<$<COMPILE_LANGUAGE:CUDA>:-Xptxas=--minnctapersm=1,--verbose>
    $<$<AND:$<COMPILE_LANGUAGE:CUDA>,$<BOOL:${ZIPGRAPH_WERROR}>>:--Werror=all-warnings>)
  # What ptxas gives each kernel is kept for scripts/kernel_resources.py.
  set(launcher sh ${PROJECT_SOURCE_DIR}/cmake/keep_ptxas_report.sh
    ${CMAKE_CURRENT_BINARY_DIR}/ptxas.txt ${CMAKE_CUDA_COMPILER_LAUNCHER})
  set_target_properties(zipgraph_gpu PROPERTIES CUDA_COMPILER_LAUNCHER "${launcher}")
  target_link_libraries(zipgraph_gpu PRIVATE CUDA::cudart_static)
  # The CPU device uses the toolkit's Thrust too, which CUDA 13 moved into cccl/.
  find_path(thrust_folder thrust/version.h HINTS ${CUDAToolkit_INCLUDE_DIRS}
    PATH_SUFFIXES cccl REQUIRED NO_CACHE)
else()
  target_sources(zipgraph_gpu PRIVATE devices/cuda_absent.cc)
  find_path(thrust_folder thrust/version.h REQUIRED NO_CACHE)
endif()

# The flags with which a C++ file runs Thrust on oneTBB. /usr/include must not be named again.
get_filename_component(thrust_folder ${thrust_folder} ABSOLUTE)
set(thrust_flags -DTHRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_TBB)
if(NOT thrust_folder IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
  list(APPEND thrust_flags -isystem${thrust_folder})
endif()
set_source_files_properties(devices/cpu_device.cc PROPERTIES COMPILE_OPTIONS "${thrust_flags}")
set(ZIPGRAPH_THRUST_FLAGS ${thrust_flags} PARENT_SCOPE)
