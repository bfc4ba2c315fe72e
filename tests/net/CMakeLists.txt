zipgraph_test(net THREADS SOURCES server_test.cc LIBRARIES zipgraph_http)
