zipgraph_test(layout
  SOURCES
    section_file_test.cc
    graph/ids_test.cc
    integers/integers_test.cc
    properties/part_layer_test.cc
    properties/scattered_read_test.cc
  LIBRARIES zipgraph_layout)
