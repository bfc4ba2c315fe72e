#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <functional>
#include <memory>

#include "net/channel.h"
#include "net/event_loop.h"
#include "net/fibre.h"
#include "net/protocol.h"
#include "net/server_options.h"
#include "net/workers.h"

namespace zipgraph::net {

// What all of a server's connections share.
struct ServerContext {
  ServerOptions options;
  std::array<Workers, 5> pools;  // Indexed by WorkerPool.
  std::unique_ptr<TlsIdentity> identity;
  std::atomic<bool> draining = false;
};

// One client's connection, which lives on one event loop's thread. Between requests it holds only
// its socket: it takes a fibre when a whole request head has arrived. Exactly one callback is
// pending at any time, so only the connection itself decides that it has ended.
class Connection final : private ClientStream, private Scheduler {
 public:
  using Clock = std::chrono::steady_clock;

  // If `is_over_limit` is set, the connection refuses its first request and closes.
  Connection(Descriptor socket, ServerContext& server, EventLoop& loop, FibrePool& fibres,
             Protocol& protocol, bool is_over_limit);

  // A protocol of its own may refer to the connection, and so goes first.
  ~Connection() override { own_protocol_.reset(); }

  // `on_end` may destroy the connection.
  void start(std::function<void()> on_end);
  // Enforces timeouts, and cancels a query whose client has left. The loop calls it periodically.
  void tick(Clock::time_point now);
  // Cancels whatever the connection is doing. The connection ends later, in a callback.
  void abort();

 private:
  enum class Phase { idle, reading_head, serving, lingering };

  Protocol& protocol() { return own_protocol_ != nullptr ? *own_protocol_ : protocol_; }

  bool receive() override;
  void receive_available() override;
  bool send(std::string_view bytes) override;
  bool is_closing() const override { return is_over_limit_ || server_.draining; }
  void run(WorkerPool pool, Budget& budget, const std::function<void()>& work) override;
  void wait(const std::function<void(Wake)>& start) override;

  void await_head();
  void serve(size_t head_bytes);
  void resume();
  void linger();
  void end();
  Channel::Progress read_some();
  bool await(const Channel::Progress& progress);
  void withdraw_job();

  ServerContext& server_;
  EventLoop& loop_;
  FibrePool& fibres_;
  Protocol& protocol_;
  Channel channel_;
  Watch watch_;
  std::function<void()> on_end_;
  std::unique_ptr<Fibre> fibre_;

  Phase phase_ = Phase::idle;
  Clock::time_point deadline_;
  // How much longer the client may stall. Waiting for the client reduces it, and each byte
  // transferred restores some.
  Clock::duration stall_allowance_{};
  size_t searched_bytes_ = 0;
  bool is_over_limit_;
  bool keep_alive_ = false;
  bool has_left_ = false;
  std::atomic<bool> aborted_ = false;

  // The work that run() is waiting for. background_ is null at other times.
  struct BackgroundWork {
    Workers& workers;
    Budget& budget;
    Clock::time_point deadline;  // A copy, since the work may move its budget's.
    bool watches_client;
    Workers::Job job;
    bool withdrawn = false;
  };
  BackgroundWork* background_ = nullptr;
};

}  // namespace zipgraph::net
