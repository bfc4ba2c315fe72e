// Bytes from a client, through framing, cpp-httplib, routing and the handlers. The first byte says
// how they are split. No input may crash, or get a 500.

#include "http/api.h"
#include "http/transport/protocol.h"
#include "tests/http/transport/memory_client.h"
#include "tests/support/files.h"

namespace {

using namespace zipgraph;

struct Fixture {
  Fixture() {
    database.write([](Transaction& transaction) {
      transaction.put_node(
          {"ada", {"Person"}, {{"age", int64_t{42}}, {"city", std::string("Berkeley")}}});
      transaction.add_edge({"ada", "knows", "bo", 7, {{"km", 1.5}}});
    });
    database.flush();
  }

  test::TempDirectory directory;
  Database database{directory / "db", OpenMode::create_if_missing, {.sync = SyncMode::interval}};
  http::Api api{database,
                gpu::cpu_device(),
                {.database_directory = directory / "db",
                 .max_body_bytes = 1 << 16,
                 .query_memory_bytes = 1 << 26,
                 .default_timeout = std::chrono::milliseconds(200),
                 .max_timeout = std::chrono::milliseconds(200)}};
  http::Protocol protocol{{.buffered_body_bytes = 1 << 20}, [this](const http::Request& request) {
                            http::Response response = api.handle(request);
                            ZG_CHECK(response.status != 500);
                            return response;
                          }};
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static Fixture fixture;
  if (size == 0) return 0;
  test::MemoryClient client({reinterpret_cast<const char*>(data) + 1, size - 1}, data[0] + 1);
  const std::string replies = client.converse(fixture.protocol);
  ZG_CHECK(replies.empty() || replies.starts_with("HTTP/1.1 "));
  return 0;
}
