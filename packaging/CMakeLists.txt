# cmake --install and CPack. The component `program` is the server; `library` is for C++ projects.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS zipgraph COMPONENT program)
install(FILES zipgraph.service DESTINATION lib/systemd/system COMPONENT program)
install(DIRECTORY ../docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)
install(FILES ../README.md ../CONTRIBUTING.md ../SECURITY.md DESTINATION ${CMAKE_INSTALL_DOCDIR}
  COMPONENT program)
install(FILES ../LICENSE RENAME copyright DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)
# The binary embeds D3, whose licence must go with it.
install(FILES /usr/share/doc/libjs-d3/copyright RENAME copyright.d3
  DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program OPTIONAL)

# The public headers, and those that they include.
set(include_directory ${CMAKE_INSTALL_INCLUDEDIR}/zipgraph)
set(pending zipgraph.h query/path/boost_graph.h)
set(headers "")
while(pending)
  list(POP_FRONT pending header)
  if(header IN_LIST headers)
    continue()
  endif()
  list(APPEND headers ${header})
  get_filename_component(folder ${header} DIRECTORY)
  install(FILES ../${header} DESTINATION ${include_directory}/${folder} COMPONENT library)
  file(STRINGS ../${header} lines REGEX "^#include \"" ENCODING UTF-8)
  string(REGEX MATCHALL "[a-z_0-9/]+\\.h\"" included "${lines}")
  string(REPLACE "\"" "" included "${included}")
  list(APPEND pending ${included})
endwhile()
list(TRANSFORM headers PREPEND ${PROJECT_SOURCE_DIR}/)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${headers})

set(config_directory ${CMAKE_INSTALL_LIBDIR}/cmake/zipgraph)
set_target_properties(zipgraph_library PROPERTIES EXPORT_NAME zipgraph)
install(TARGETS zipgraph_library zipgraph_query zipgraph_engine zipgraph_gpu zipgraph_layout
    zipgraph_base
  EXPORT zipgraph-targets COMPONENT library INCLUDES DESTINATION ${include_directory})
install(EXPORT zipgraph-targets NAMESPACE zipgraph:: DESTINATION ${config_directory}
  COMPONENT library)
configure_file(zipgraph-config.cmake.in zipgraph-config.cmake @ONLY)
write_basic_package_version_file(zipgraph-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/zipgraph-config.cmake
    ${CMAKE_CURRENT_BINARY_DIR}/zipgraph-config-version.cmake
  DESTINATION ${config_directory} COMPONENT library)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The zipgraph authors")
set(CPACK_PACKAGE_FILE_NAME zipgraph-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME zipgraph)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION "The command line, the HTTP server and its console.")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libzipgraph-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The engine and its queries as a static C++ library.")
string(JOIN ", " CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS
  libboost-dev libfmt-dev libhwy-dev libicu-dev libre2-dev libtbb-dev libxxhash-dev pkg-config)
include(CPack)
