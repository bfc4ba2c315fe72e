find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS context)
find_package(OpenSSL 3 REQUIRED)
find_package(spdlog REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

zipgraph_layer(transport
  SOURCES
    message.cc
    transport/channel.cc
    transport/connection.cc
    transport/event_loop.cc
    transport/fibre.cc
    transport/framing.cc
    transport/listener.cc
    transport/protocol.cc
    transport/server.cc
    transport/wire_body.cc
    transport/workers.cc
  PUBLIC zipgraph_base
  PRIVATE Boost::context OpenSSL::SSL PkgConfig::httplib ZLIB::ZLIB)
