zipgraph_test(bolt SOURCES framing_test.cc packstream_test.cc LIBRARIES zipgraph_bolt)

zipgraph_fuzzer(packstream SOURCES ../fuzz/packstream_fuzzer.cc LIBRARIES zipgraph_bolt)
