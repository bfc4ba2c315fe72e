find_package(ZLIB REQUIRED)

zipgraph_test(transport THREADS
  SOURCES transport/protocol_test.cc
  LIBRARIES zipgraph_http ZLIB::ZLIB)

zipgraph_test(api THREADS
  SOURCES
    import_test.cc
    lz_column_test.cc
    node_reads_test.cc
    operations_test.cc
    queries_test.cc
    writes_test.cc
  LIBRARIES zipgraph_test_cluster zipgraph_strict)
zipgraph_test_on_strict_device(api)
zipgraph_test_on_cluster(api Import.*:Queries.*:Writes.*:NodeReads.ABatch*)

# Apart from those above, since ThreadSanitizer keeps the strict device's addresses for itself.
zipgraph_test(device_traffic SOURCES device_traffic_test.cc
  LIBRARIES zipgraph_test_cluster zipgraph_strict)

zipgraph_fuzzer(request SOURCES ../fuzz/request_fuzzer.cc
  LIBRARIES zipgraph_http zipgraph_test_support)
