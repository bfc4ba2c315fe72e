find_package(prometheus-cpp CONFIG REQUIRED)

zipgraph_module(bolt
  SOURCES
    conversation.cc
    extras.cc
    framing.cc
    handshake.cc
    packer.cc
    service.cc
    summary.cc
    unpacker.cc
  PUBLIC zipgraph_net
  PRIVATE prometheus-cpp::core)
