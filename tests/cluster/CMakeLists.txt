zipgraph_test_library(test_cluster SOURCES test_cluster.cc LIBRARIES zipgraph_http)

# Runs the tests of NAME_test that FILTER names again, on three servers.
function(zipgraph_test_on_cluster name filter)
  add_test(NAME ${name}.on_three_servers COMMAND ${name}_test --gtest_brief=1 --gtest_filter=${filter})
  set_tests_properties(${name}.on_three_servers PROPERTIES
    ENVIRONMENT "ZIPGRAPH_TEST_CLUSTER=1;${rerun_environment}" LABELS cluster TIMEOUT 900)
endfunction()

zipgraph_test(cluster THREADS
  SOURCES
    servers_test.cc
    log/log_test.cc
    membership/cluster_state_test.cc
    membership/quota_recovery_test.cc
    shards/format_test.cc
    shards/shard_test.cc
  LIBRARIES zipgraph_test_cluster zipgraph_test_graphs)
target_compile_definitions(cluster_test PRIVATE FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
