zipgraph_test_library(test_language
  SOURCES kit_values.cc language_database.cc
  LIBRARIES zipgraph_query zipgraph_test_graphs)

zipgraph_test(language
  SOURCES
    cases_test.cc
    gherkin.cc
    kit_test.cc
    naive_graph.cc
    naive_query.cc
    random_queries_test.cc
  LIBRARIES zipgraph_test_language)
target_compile_definitions(language_test PRIVATE CASES="${CMAKE_CURRENT_SOURCE_DIR}/cases")
zipgraph_test_on_strict_device(language --gtest_filter=*TwoRows/Compacted:RandomQueries.Count*)

zipgraph_test(session THREADS SOURCES session_test.cc LIBRARIES zipgraph_test_language)

zipgraph_fuzzer(statement SOURCES ../../fuzz/statement_fuzzer.cc LIBRARIES zipgraph_test_language)
