find_package(ZLIB REQUIRED)

zipgraph_test(transport THREADS
  SOURCES
    protocol_test.cc
    server_test.cc
  LIBRARIES zipgraph_transport GTest::gmock ZLIB::ZLIB)

zipgraph_test(api THREADS
  SOURCES
    operations_test.cc
    queries_test.cc
    writes_test.cc
  LIBRARIES zipgraph_http GTest::gmock)

zipgraph_fuzzer(request SOURCES ../fuzz/request_fuzzer.cc
  LIBRARIES zipgraph_http zipgraph_test_support)
