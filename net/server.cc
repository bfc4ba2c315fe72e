#include "net/server.h"

#include <sys/socket.h>

#include <cerrno>
#include <csignal>
#include <future>
#include <list>
#include <optional>
#include <thread>

#include "net/connection.h"
#include "net/listener.h"

namespace zipgraph::net {
namespace {

using namespace std::chrono_literals;

constexpr auto kTick = 50ms;
// Past the limit, this many more connections get an error reply. Any others are just closed.
constexpr uint64_t kSpareConnections = 256;
constexpr size_t kImportThreads = 4;
constexpr size_t kAdminThreads = 2;
constexpr size_t kMaxQueuedImports = 16;
constexpr size_t kMaxQueuedAdminCalls = 256;
constexpr size_t kMaxQueuedReports = 256;

struct Loop {
  EventLoop events;
  FibrePool fibres;
  std::list<Connection> connections;
  std::jthread thread;
};

}  // namespace

class Server::State {
 public:
  State(Listener listener, const ServerOptions& options)
      : loops_(options.loop_threads),
        context_{options,
                 {{{options.query_threads, options.max_queued_queries},
                   {kImportThreads, kMaxQueuedImports},
                   {kAdminThreads, kMaxQueuedAdminCalls},
                   {1, kMaxQueuedReports},
                   {options.query_threads, options.max_connections}}}},
        port_(listener.port()) {
    add(std::move(listener));
    if (!options.tls_certificate_path.empty()) {
      context_.identity =
          std::make_unique<TlsIdentity>(options.tls_certificate_path, options.tls_key_path);
    }
  }

  void add(Listener listener) { ports_.emplace_back().listener.emplace(std::move(listener)); }
  uint16_t port() const { return port_; }

  void reload_certificate() const {
    if (context_.identity) context_.identity->reload();
  }

  void start(Protocol& protocol) {
    protocol_ = &protocol;
    std::signal(SIGPIPE, SIG_IGN);  // OpenSSL writes without MSG_NOSIGNAL.
    for (Port& port : ports_) {
      port.watch.emplace(loops_[0].events, port.listener->descriptor());
      loops_[0].events.post([this, &port] { accept(port); });
    }
    for (Loop& loop : loops_) {
      loop.events.every(kTick, [this, &loop] { tick(loop); });
      loop.thread = std::jthread([&loop] { loop.events.run(); });
    }
  }

  void drain() {
    context_.draining = true;
    std::promise<void> closed;
    loops_[0].events.post([&] {
      for (Port& port : ports_) {
        accept(port);  // Clients in the backlog are already connected, so they are accepted too.
        port.watch.reset();
        port.listener.reset();
      }
      closed.set_value();
    });
    closed.get_future().wait();
    const auto deadline = Connection::Clock::now() + context_.options.drain_timeout;
    while (connections_ > 0) {
      aborting_ = Connection::Clock::now() > deadline;
      std::this_thread::sleep_for(5ms);
    }
    for (Loop& loop : loops_) loop.events.stop();
    for (Loop& loop : loops_) loop.thread.join();
  }

  ServerLoad load() const {
    return {connections_, refused_,
            context_.pools[static_cast<size_t>(WorkerPool::query)].queued()};
  }

 private:
  struct Port {
    std::optional<Listener> listener;
    std::optional<Watch> watch;
    bool accepts_at_next_tick = false;
  };

  void accept(Port& port) {
    constexpr int kMostAtOnce = 64;
    if (!port.listener) return;
    for (int i = 0; i < kMostAtOnce; ++i) {
      const int socket =
          accept4(port.listener->descriptor(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
      if (socket >= 0) {
        hand_over(socket);
      } else if (errno == EAGAIN) {
        break;
      } else if (errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == ENOBUFS) {
        port.accepts_at_next_tick = true;
        return;
      }
    }
    port.watch->when(Readiness::readable, [this, &port] { accept(port); });
  }

  void hand_over(int socket) {
    const uint64_t others = connections_++;
    const bool is_over_limit = others >= context_.options.max_connections;
    if (is_over_limit) ++refused_;
    if (others >= context_.options.max_connections + kSpareConnections) {
      --connections_;
      ::close(socket);
      return;
    }
    Loop& loop = loops_[accepted_++ % loops_.size()];
    loop.events.post([=, this, &loop] { adopt(loop, Descriptor(socket), is_over_limit); });
  }

  void adopt(Loop& loop, Descriptor socket, bool is_over_limit) {
    try {
      loop.connections.emplace_front(std::move(socket), context_, loop.events, loop.fibres,
                                     *protocol_, is_over_limit);
    } catch (const std::exception&) {  // Memory or epoll's watches have run out.
      ++refused_;
      --connections_;
      return;
    }
    loop.connections.front().start([this, &loop, place = loop.connections.begin()] {
      loop.connections.erase(place);
      --connections_;
    });
  }

  void tick(Loop& loop) {
    const auto now = Connection::Clock::now();
    for (Connection& connection : loop.connections) {
      aborting_ ? connection.abort() : connection.tick(now);
    }
    for (Port& port : ports_) {
      if (&loop == loops_.data() && std::exchange(port.accepts_at_next_tick, false)) accept(port);
    }
  }

  std::vector<Loop> loops_;  // The loops must outlive the workers, which post to them.
  ServerContext context_;
  uint16_t port_;
  Protocol* protocol_ = nullptr;
  std::atomic<uint64_t> connections_ = 0;
  std::atomic<uint64_t> refused_ = 0;
  std::atomic<bool> aborting_ = false;

  // Once the server has started, these two are used only on the first loop's thread.
  std::list<Port> ports_;
  uint64_t accepted_ = 0;
};

Server::Server(const std::string& host, uint16_t port, const ServerOptions& options)
    : state_(std::make_unique<State>(Listener(host, port), options)) {}

Server::~Server() = default;

void Server::listen_also(const std::string& host, uint16_t port) {
  state_->add(Listener(host, port));
}

void Server::serve(Protocol& protocol, const std::function<void()>& wait) {
  state_->start(protocol);
  wait();
  state_->drain();
}

void Server::reload_certificate() { state_->reload_certificate(); }

uint16_t Server::port() const { return state_->port(); }

ServerLoad Server::load() const { return state_->load(); }

}  // namespace zipgraph::net
