#include "net/server.h"

#include <gmock/gmock.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <atomic>
#include <deque>
#include <thread>

#include "http/transport/protocol.h"
#include "net/listener.h"
#include "tests/support/property.h"

namespace zipgraph::net {
namespace {

using namespace std::chrono_literals;
using http::Request;
using http::Response;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::StartsWith;

class Client {
 public:
  explicit Client(uint16_t port) : socket_(socket(AF_INET, SOCK_STREAM, 0)) {
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    EXPECT_EQ(connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address),
              0);
  }

  Client& send(std::string_view bytes) {
    ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    return *this;
  }
  Client& get(std::string_view target) {
    return send(fmt::format("GET {} HTTP/1.1\r\nHost: h\r\n\r\n", target));
  }
  // Reads until the text ends with `end`, or the server closes.
  std::string read_through(std::string_view end = "never") {
    std::string text;
    std::array<char, 65536> chunk{};
    while (!text.ends_with(end)) {
      const ssize_t size = recv(socket_.get(), chunk.data(), chunk.size(), 0);
      if (size <= 0) break;
      text.append(chunk.data(), size);
    }
    return text;
  }

 private:
  Descriptor socket_;
};

template <typename Condition>
void wait_until(Condition holds) {
  while (!holds()) std::this_thread::sleep_for(1ms);
}

class ServerTest : public ::testing::Test {
 protected:
  void start() {
    options_.loop_threads = 2;
    server_.emplace("127.0.0.1", 0, options_);
    port_ = server_->port();
    serving_ = std::jthread([this](const std::stop_token& token) {
      http::Protocol protocol(options_, [this](const Request& request) { return handle(request); });
      server_->serve(protocol, [&] { wait_until([&] { return token.stop_requested(); }); });
    });
  }

  Response handle(const Request& request) {
    Budget budget(request.target == "/brief" ? Budget::Clock::now() + 1ms
                                             : Budget::Clock::time_point::max());
    std::string text(request.target);
    if (text == "/hold" || text == "/brief") {
      request.scheduler.run(WorkerPool::query, budget, [&] { hold(budget); });
    } else if (text == "/wait") {
      std::jthread waker;
      request.scheduler.wait([&](const Scheduler::Wake& wake) { waker = std::jthread(wake); });
    } else if (text == "/upload") {
      request.scheduler.run(WorkerPool::import, budget, [&] { text = request.body.read_all(99); });
    } else if (text == "/large") {
      text.assign(size_t{8} << 20, 'x');
    }
    return {.body = text + "."};
  }

  void hold(const Budget& budget) {
    ++holding_;
    const std::shared_ptr<void> leave(nullptr, [&](void*) { --holding_; });
    wait_until([&] { return budget.check(), released_.load(); });
  }

  std::atomic<int> holding_ = 0;
  std::atomic<bool> released_ = false;
  ServerOptions options_{.query_threads = 1, .max_queued_queries = 1};
  uint16_t port_ = 0;
  std::optional<Server> server_;
  std::jthread serving_;
};

TEST_F(ServerTest, ClientsPipelineWaitAndRunConcurrently) {
  released_ = true;
  options_.max_queued_queries = 100;
  start();
  std::deque<std::jthread> clients;
  for (int i = 0; i < 8; ++i) {
    clients.emplace_back([&] {
      Client client(port_);
      for (int round = 0; round < 20; ++round) {
        const std::string text = client.get("/hold").get("/wait").get("/z").read_through("/z.");
        EXPECT_LT(text.find("/hold."), text.find("/wait."));
      }
    });
  }
}

TEST_F(ServerTest, BodiesWaitForASlowPeerInBothDirections) {
  start();
  Client client(port_);
  client.send(
      "POST /upload HTTP/1.1\r\nHost: h\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n");
  EXPECT_THAT(client.read_through("\r\n\r\n"), StartsWith("HTTP/1.1 100"));
  EXPECT_THAT(client.send("ab").read_through("."), EndsWith("ab."));
  EXPECT_GT(client.get("/large").read_through("x.").size(), size_t{8} << 20);
}

TEST_F(ServerTest, OverloadIsRefusedWhilePointReadsGoOn) {
  start();
  Client running(port_);
  running.get("/hold");
  wait_until([&] { return holding_ == 1; });
  EXPECT_THAT(Client(port_).get("/brief").read_through("}}"), StartsWith("HTTP/1.1 504"));
  Client queued(port_);
  queued.get("/hold");
  wait_until([&] { return server_->load().queued_queries == 1; });
  EXPECT_THAT(Client(port_).get("/hold").read_through("}}"), HasSubstr("Retry-After"));
  EXPECT_THAT(Client(port_).get("/a").read_through("/a."), StartsWith("HTTP/1.1 200"));
  released_ = true;
  EXPECT_THAT(queued.read_through("/hold."), StartsWith("HTTP/1.1 200"));
}

TEST_F(ServerTest, AClientThatLeavesCancelsItsQuery) {
  start();
  {
    Client client(port_);
    client.get("/hold");
    wait_until([&] { return holding_ == 1; });
  }
  wait_until([&] { return server_->load().connections == 0; });
  EXPECT_EQ(holding_, 0);
}

TEST_F(ServerTest, SurplusConnectionsAreToldSo) {
  options_.max_connections = 1;
  start();
  Client first(port_);
  first.get("/a").read_through("/a.");
  EXPECT_THAT(Client(port_).get("/a").read_through(), HasSubstr("limit of 1 connections"));
  EXPECT_EQ(server_->load().refused_connections, 1U);
}

TEST_F(ServerTest, IdleAndStalledClientsAreDropped) {
  options_.idle_timeout = options_.client_timeout = 30ms;
  start();
  Client idle(port_);
  Client in_head(port_);
  Client in_body(port_);
  Client in_upload(port_);
  Client not_reading(port_);
  in_head.send("GET / HT");
  in_body.send("POST /a HTTP/1.1\r\nHost: h\r\nContent-Length: 5\r\n\r\nab");
  in_upload.send("POST /upload HTTP/1.1\r\nHost: h\r\nContent-Length: 5\r\n\r\nab");
  not_reading.get("/large");
  for (Client* client : {&idle, &in_head, &in_body, &in_upload}) {
    EXPECT_EQ(client->read_through(), "");
  }
  wait_until([&] { return server_->load().connections == 0; });
}

TEST_F(ServerTest, StoppingFinishesRequestsInFlight) {
  start();
  Client idle(port_);
  const std::jthread busy([&] {
    EXPECT_THAT(Client(port_).get("/hold").read_through(),
                AllOf(HasSubstr("Connection: close"), EndsWith("/hold.")));
  });
  wait_until([&] { return holding_ == 1; });
  serving_.request_stop();
  EXPECT_EQ(idle.read_through(), "");
  released_ = true;
}

TEST_F(ServerTest, StoppingCancelsWhatOutlastsTheDrain) {
  options_.drain_timeout = 1ms;
  start();
  Client busy(port_);
  busy.get("/hold");
  wait_until([&] { return holding_ == 1; });
  serving_ = {};
  EXPECT_EQ(holding_, 0);
}

TEST(Listener, SaysWhyItCannotListen) {
  const Listener first("127.0.0.1", 0);
  EXPECT_TRUE(test::fails_with(ErrorCode::internal, "already in use",
                               [&] { Listener("127.0.0.1", first.port()); }));
  EXPECT_TRUE(resolves_to_loopback("127.0.0.9"));
  EXPECT_FALSE(resolves_to_loopback("0.0.0.0"));
}

}  // namespace
}  // namespace zipgraph::net
