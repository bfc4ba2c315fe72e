zipgraph_test(net THREADS SOURCES server_test.cc LIBRARIES zipgraph_http)

# This is apart, since ThreadSanitizer keeps the strict device's addresses for itself.
zipgraph_test(monitoring SOURCES monitoring_test.cc LIBRARIES zipgraph_test_cluster zipgraph_strict)
