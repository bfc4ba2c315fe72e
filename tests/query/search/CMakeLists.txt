pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)

zipgraph_test(search THREADS
  SOURCES
    aggregate_test.cc
    layers_test.cc
    pattern_test.cc
    search_test.cc
    statistics_test.cc
    transaction_test.cc
    world.cc
  LIBRARIES zipgraph_test_cluster zipgraph_test_graphs PkgConfig::re2)
zipgraph_test_on_strict_device(search EVICTS)
zipgraph_test_on_cluster(search Search.EveryAccess*:Search.OrderBy*:Search.TheSchema*:Aggregate.*)

zipgraph_fuzzer(pattern SOURCES ../../fuzz/pattern_fuzzer.cc LIBRARIES zipgraph_query)
