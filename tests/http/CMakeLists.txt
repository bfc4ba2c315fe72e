find_package(ZLIB REQUIRED)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

zipgraph_test(transport THREADS
  SOURCES transport/protocol_test.cc
  LIBRARIES zipgraph_http ZLIB::ZLIB)

zipgraph_test(api THREADS
  SOURCES
    headers/content_coding_test.cc
    headers/etag_test.cc
    headers/idempotency_test.cc
    composite_values_test.cc
    constraints_test.cc
    import_test.cc
    large_value_test.cc
    lz_column_test.cc
    node_reads_test.cc
    operations_test.cc
    own_fields_test.cc
    queries_test.cc
    statements_test.cc
    writes_test.cc
  LIBRARIES zipgraph_test_cluster zipgraph_strict PkgConfig::zstd ZLIB::ZLIB)
zipgraph_test_on_strict_device(api)
zipgraph_test_on_cluster(api
  CompositeValues.*:Etags.*:Idempotency.*:Import.*:OwnFields.*:Queries.*:StatementsOnACluster.*:Writes.*:NodeReads.ABatch*)

# Apart from those above, since ThreadSanitizer keeps the strict device's addresses for itself.
zipgraph_test(device_traffic SOURCES device_traffic_test.cc
  LIBRARIES zipgraph_test_cluster zipgraph_strict)

zipgraph_fuzzer(request SOURCES ../fuzz/request_fuzzer.cc
  LIBRARIES zipgraph_http zipgraph_test_support)
