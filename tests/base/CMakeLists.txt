zipgraph_test(base
  SOURCES
    model_test.cc
    resources_test.cc)
