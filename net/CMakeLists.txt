find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS context)
find_package(OpenSSL 3 REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(spdlog REQUIRED)

zipgraph_module(net
  SOURCES
    channel.cc
    connection.cc
    event_loop.cc
    fibre.cc
    listener.cc
    log.cc
    metrics.cc
    page_faults.cc
    scheduler.cc
    server.cc
    statement_runner.cc
    tokens.cc
    workers.cc
  PUBLIC zipgraph_query
  PRIVATE Boost::context OpenSSL::SSL prometheus-cpp::core spdlog::spdlog)
