zipgraph_test_library(test_graphs
  SOURCES contents.cc model_graph.cc serial_model.cc simulated_file_system.cc
  LIBRARIES zipgraph_engine zipgraph_strict)

zipgraph_test(engine THREADS
  SOURCES
    bulk_load_test.cc
    files/crash_test.cc
    files/damage_test.cc
    files/format_test.cc
    files/upgrade_test.cc
    identity_test.cc
    layers/controller_test.cc
    recent/persistent_test.cc
    recent/receipts_test.cc
    seeking/seek_test.cc
    constraints/constraint_test.cc
    transactions/open_transaction_test.cc
    transactions/serial_test.cc
    writing/concurrency_test.cc
    writing/history_test.cc
  LIBRARIES zipgraph_test_graphs rapidcheck)
zipgraph_test_on_strict_device(engine --gtest_filter=History*:BulkLoadTest.Random*:Format*)
target_compile_definitions(engine_test PRIVATE FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
