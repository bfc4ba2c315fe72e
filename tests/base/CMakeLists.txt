zipgraph_test(base
  SOURCES
    calendar_test.cc
    hash_table_test.cc
    json_test.cc
    mapping_faults_test.cc
    model_test.cc
    resources_test.cc)
