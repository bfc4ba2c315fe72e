// Reads random nodes by id from a server on this machine, by GET and over Bolt in turn, and prints
// both rates. The requests are made beforehand, so that the client costs as little as it can.
//
//   bolt_benchmark PORT FILE_OF_IDS ROUNDS

#include <arpa/inet.h>
#include <sys/socket.h>

#include <fstream>
#include <random>

#include "base/descriptor.h"
#include "base/error.h"
#include "bolt/framing.h"
#include "bolt/packstream.h"
#include "bolt/structure_tags.h"

namespace zipgraph {

namespace {

using Clock = std::chrono::steady_clock;
using IsWhole = bool (*)(std::string_view);

class Socket {
 public:
  explicit Socket(uint16_t port) : socket_(::socket(AF_INET, SOCK_STREAM, 0)) {
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    if (::connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
      fail_system(errno, "connect to", "the server");
  }

  void send(std::string_view bytes) const {
    ZG_CHECK(::send(socket_.get(), bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  }

  std::string_view receive(IsWhole is_whole) {
    size_t size = 0;
    while (!is_whole({buffer_.data(), size})) {
      const ssize_t count = ::recv(socket_.get(), buffer_.data() + size, buffer_.size() - size, 0);
      ZG_CHECK(count > 0);
      size += count;
    }
    return {buffer_.data(), size};
  }

 private:
  Descriptor socket_;
  std::vector<char> buffer_ = std::vector<char>(65536);
};

template <int kMessages>
bool has_messages(std::string_view reply) {
  for (int i = 0; i < kMessages; ++i) {
    const size_t length = bolt::framed_length(reply);
    if (length == 0) return false;
    ZG_CHECK(reply[3] != static_cast<char>(bolt::Reply::failure));
    reply.remove_prefix(length);
  }
  return true;
}

bool has_http_reply(std::string_view reply) {
  const size_t body = reply.find("\r\n\r\n");
  if (body == std::string_view::npos) return false;
  ZG_CHECK(reply.starts_with("HTTP/1.1 200"));
  return reply.size() ==
         body + 4 + std::strtoull(reply.data() + reply.find("Content-Length:") + 15, nullptr, 10);
}

std::string message(bolt::Request tag, size_t fields,
                    const std::function<void(bolt::Packer&)>& pack) {
  std::string bytes(2, '\0');
  bolt::Packer packer(bytes, {});
  pack(packer.structure(static_cast<uint8_t>(tag), fields));
  bolt::frame_message(bytes, 0);
  return bytes;
}

std::string bolt_request(const std::string& id) {
  return message(bolt::Request::run, 3,
                 [&](bolt::Packer& out) {
                   out.string("MATCH (n {id: $id}) RETURN n").map(1).string("id").string(id).map(0);
                 }) +
         message(bolt::Request::pull, 1,
                 [](bolt::Packer& out) { out.map(1).string("n").integer(1000); });
}

// Each connection has one request in flight.
double rate_of(std::span<Socket> sockets, std::span<const std::string> requests, IsWhole is_whole) {
  constexpr std::chrono::seconds kRound{1};
  std::mt19937_64 random(1);
  const auto ask = [&](const Socket& socket) { socket.send(requests[random() % requests.size()]); };
  std::ranges::for_each(sockets, ask);
  uint64_t count = 0;
  const Clock::time_point started = Clock::now();
  for (; Clock::now() - started < kRound; ++count) {
    sockets[count % sockets.size()].receive(is_whole);
    ask(sockets[count % sockets.size()]);
  }
  for (Socket& socket : sockets) socket.receive(is_whole);
  return static_cast<double>(count) / std::chrono::duration<double>(Clock::now() - started).count();
}

void run(uint16_t port, const char* path, int rounds) {
  constexpr int kConnections = 16;
  std::vector<std::string> gets;
  std::vector<std::string> runs;
  std::ifstream file(path);
  for (std::string id; std::getline(file, id);) {
    gets.push_back(fmt::format("GET /v1/nodes/{} HTTP/1.1\r\nHost: localhost\r\n\r\n", id));
    runs.push_back(bolt_request(id));
  }
  std::vector<Socket> http;
  std::vector<Socket> bolt;
  for (int i = 0; i < kConnections; ++i) {
    http.emplace_back(port);
    Socket& socket = bolt.emplace_back(port);
    socket.send(std::string("\x60\x60\xB0\x17\0\0\0\5", 8) + std::string(12, '\0'));
    socket.receive([](std::string_view reply) { return reply.size() == 4; });
    socket.send(message(bolt::Request::hello, 1, [](bolt::Packer& out) { out.map(0); }));
    socket.receive(has_messages<1>);
  }
  for (int i = 0; i < rounds; ++i) {
    const double of_get = rate_of(http, gets, has_http_reply);
    fmt::print("{:.0f} {:.0f}\n", of_get, rate_of(bolt, runs, has_messages<3>));
  }
}

}  // namespace

}  // namespace zipgraph

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  zipgraph::run(static_cast<uint16_t>(std::stoi(argv[1])), argv[2], std::stoi(argv[3]));
}
