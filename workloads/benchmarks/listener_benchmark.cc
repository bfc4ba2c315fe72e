// Runs cpp-httplib's own listener with an empty handler, as the baseline of http_benchmark.py, and
// prints its port.

#include <httplib.h>

#include <iostream>

int main() {
  constexpr size_t kThreads = 64;
  httplib::Server server;
  server.new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
  server.set_keep_alive_max_count(std::numeric_limits<int>::max());
  server.set_tcp_nodelay(true);
  server.Get("/health", [](const httplib::Request& /*request*/, httplib::Response& response) {
    response.set_content(R"({"status":"ok"})", "application/json");
  });
  std::cout << server.bind_to_any_port("127.0.0.1") << '\n' << std::flush;
  return server.listen_after_bind() ? 0 : 1;
}
