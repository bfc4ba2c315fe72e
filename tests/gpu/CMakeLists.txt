zipgraph_test(gpu
  SOURCES
    text_test.cc
  LIBRARIES zipgraph_gpu)
