find_package(ZLIB REQUIRED)

zipgraph_test(transport THREADS
  SOURCES
    protocol_test.cc
    server_test.cc
  LIBRARIES zipgraph_transport GTest::gmock ZLIB::ZLIB)
