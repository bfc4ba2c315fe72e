#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <functional>
#include <memory>

#include "http/transport/channel.h"
#include "http/transport/event_loop.h"
#include "http/transport/fibre.h"
#include "http/transport/protocol.h"
#include "http/transport/server.h"
#include "http/transport/workers.h"

namespace zipgraph::http {

// What all of a server's connections share.
struct Shared {
  ServerOptions options;
  Protocol protocol;
  std::array<Workers, 4> lanes;  // By Lane.
  std::unique_ptr<TlsIdentity> identity;
  std::atomic<bool> draining = false;
};

// One client, on one loop's thread. Between requests it holds only its socket: a fibre is taken
// when a whole head has arrived. Exactly one callback is ever due, so only the connection itself
// decides that it has ended.
class Connection final : private Wire, private Scheduler {
 public:
  using Clock = std::chrono::steady_clock;

  Connection(Descriptor socket, Shared& shared, EventLoop& loop, FibrePool& fibres,
             const Handler& handler, bool is_single_use);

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
  bool is_closing() const override { return is_single_use_ || shared_.draining; }
  void run(Lane lane, Budget& budget, const std::function<void()>& work) override;
  void wait(const std::function<void(Wake)>& start) override;

  void await_head();
  void serve(size_t head_bytes);
  void resume();
  void linger();
  void end();
  Channel::Progress read_some();
  bool await(const Channel::Progress& progress);
  void withdraw_job();

  Shared& shared_;
  EventLoop& loop_;
  FibrePool& fibres_;
  const Handler& handler_;
  Channel channel_;
  Watch watch_;
  std::function<void()> on_end_;
  std::unique_ptr<Fibre> fibre_;

  Phase phase_ = Phase::idle;
  Clock::time_point deadline_;
  Clock::duration patience_{};  // Waiting for the client spends it, and each byte earns some back.
  size_t searched_bytes_ = 0;
  bool is_single_use_;
  bool keep_alive_ = false;
  bool has_left_ = false;
  std::atomic<bool> aborted_ = false;

  // While run() waits.
  struct Errand {
    Workers& workers;
    Budget& budget;
    bool watches_client;
    Workers::Job job;
    bool withdrawn = false;
  };
  Errand* errand_ = nullptr;
};

}  // namespace zipgraph::http
