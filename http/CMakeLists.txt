find_package(prometheus-cpp CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

# embed(FUNCTION FILE...) makes FUNCTION.cc, which defines that function of assets.h.
function(embed function)
  set(script ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
  add_custom_command(OUTPUT ${function}.cc DEPENDS ${ARGN} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DFUNCTION=${function} "-DFILES=${ARGN}" -DOUTPUT=${function}.cc
      -P ${script})
endfunction()

find_file(ZIPGRAPH_D3 d3.min.js PATHS /usr/share/javascript/d3 REQUIRED
  DOC "D3 version 3, from Debian's libjs-d3, which draws the console's graphs")
file(GLOB console CONFIGURE_DEPENDS console/*)
embed(console_files ${console} ${ZIPGRAPH_D3})
configure_file(openapi.json openapi.json @ONLY)
embed(api_documents ${CMAKE_CURRENT_BINARY_DIR}/openapi.json)

zipgraph_module(http
  SOURCES
    access.cc
    api.cc
    api_documents.cc
    committing.cc
    console_files.cc
    cursor.cc
    fields.cc
    filter_json.cc
    key_binder.cc
    message.cc
    node_reads.cc
    pager.cc
    paused_results.cc
    peer_api.cc
    request_metrics.cc
    route.cc
    runtime_json.cc
    service.cc
    target.cc
    headers/accept.cc
    headers/content_coding.cc
    headers/etag.cc
    headers/idempotency.cc
    routes/aggregate.cc
    routes/batch.cc
    routes/cluster.cc
    routes/documents.cc
    routes/import.cc
    routes/layers.cc
    routes/match.cc
    routes/operations.cc
    routes/paths.cc
    routes/query.cc
    routes/reads.cc
    routes/search.cc
    routes/table.cc
    routes/writes.cc
    transport/framing.cc
    transport/protocol.cc
    transport/streamed_body.cc
  PUBLIC zipgraph_cluster zipgraph_net
  PRIVATE zipgraph_loaders PkgConfig::httplib PkgConfig::zstd prometheus-cpp::core ZLIB::ZLIB)
