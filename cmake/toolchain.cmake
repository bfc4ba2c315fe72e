# Compilers, their flags, ccache and the linker.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_CHECKED "-Og -g1 -D_GLIBCXX_ASSERTIONS")

# A newer compiler's new warning must not stop a user's build, so only CI's compiler is strict.
set(strict OFF)
if(PROJECT_IS_TOP_LEVEL AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU"
   AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
  set(strict ON)
endif()
option(ZIPGRAPH_WERROR "Treat compiler warnings as errors" ${strict})

# Some libraries ask for -pthread, and a precompiled header serves only files with the same flags.
set(cxx_flags -pthread -Wall -Wextra -Wshadow -Wno-missing-field-initializers
  $<$<BOOL:${ZIPGRAPH_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12's -Wrestrict fires falsely on std::string concatenation (GCC bug 105329), and
  # -Wsubobject-linkage takes the sources of a unity build for headers.
  list(APPEND cxx_flags -Wno-restrict -Wno-subobject-linkage)
  # By default, inlining may grow a unit by 40%. A folder's unit reaches that before even the bit
  # readers are inlined. GCC takes this option from the precompiled header, so it must be global.
  list(APPEND cxx_flags $<$<CONFIG:Release>:--param=inline-unit-growth=80>)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  list(APPEND cxx_flags "SHELL:-Xclang -fno-pch-timestamp") # ccache needs it.
endif()
# __FILE__ is then the same in every checkout, as ccache needs, and names no folder of the builder.
list(APPEND cxx_flags -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  list(APPEND cxx_flags -mpopcnt) # Anything newer is chosen at run time.
endif()
if(ZIPGRAPH_SANITIZE)
  list(APPEND cxx_flags -fsanitize=${ZIPGRAPH_SANITIZE} -fno-sanitize-recover=all
    -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${ZIPGRAPH_SANITIZE})
endif()
add_compile_definitions(ZLIB_CONST) # It must be set before any source of a unit includes zlib.h.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${cxx_flags}>")

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER
    ${PROJECT_SOURCE_DIR}/cmake/compile_with_ccache.sh ${PROJECT_SOURCE_DIR})
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${CMAKE_CXX_COMPILER_LAUNCHER})
endif()

include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=mold ZIPGRAPH_HAS_MOLD)
if(ZIPGRAPH_HAS_MOLD)
  add_link_options($<$<LINK_LANGUAGE:CXX>:-fuse-ld=mold>)
endif()
