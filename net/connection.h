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
  std::array<Workers, 4> pools;  // By WorkerPool.
  std::unique_ptr<TlsIdentity> identity;
  std::atomic<bool> draining = false;
};

// One client, on one loop's thread. Between requests it holds only its socket: a fibre is taken
// when a whole head has arrived. Exactly one callback is ever due, so only the connection itself
// decides that it has ended.
class Connection final : private Wire, private Scheduler {
 public:
  using Clock = std::chrono::steady_clock;

  // A surplus connection is past the server's limit: its first request is refused, and it closes.
  Connection(Descriptor socket, ServerContext& server, EventLoop& loop, FibrePool& fibres,
             Protocol& protocol, bool is_surplus);

  // `on_end` may destroy the connection.
  void start(std::function<void()> on_end);
  // Enforces timeouts, and notices a client that has left its query. Called often.
  void tick(Clock::time_point now);
  // Cancels whatever it is doing. It ends later.
  void abort();

 private:
  enum class Phase { idle, reading_head, serving, lingering };

  bool receive() override;
  bool send(std::string_view bytes) override;
  bool is_closing() const override { return is_surplus_ || server_.draining; }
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
  Clock::duration patience_{};  // Waiting for the client spends it, and each byte earns some back.
  size_t searched_bytes_ = 0;
  bool is_surplus_;
  bool keep_alive_ = false;
  bool has_left_ = false;
  std::atomic<bool> aborted_ = false;

  // While run() waits.
  struct BackgroundWork {
    Workers& workers;
    Budget& budget;
    bool watches_client;
    Workers::Job job;
    bool withdrawn = false;
  };
  BackgroundWork* background_ = nullptr;
};

}  // namespace zipgraph::net
