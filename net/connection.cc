#include "net/connection.h"

#include <algorithm>

namespace zipgraph::net {
namespace {

using namespace std::chrono_literals;

constexpr auto kNever = Connection::Clock::time_point::max();
constexpr auto kAllowancePerByte = 977us;  // A client must average a KiB a second.
constexpr auto kLingerTime = 2s;

Error too_many_connections(const ServerOptions& options) {
  return {ErrorCode::unavailable,
          fmt::format("the server is at its limit of {} connections", options.max_connections)};
}

}  // namespace

Connection::Connection(Descriptor socket, ServerContext& server, EventLoop& loop, FibrePool& fibres,
                       Protocol& protocol, bool is_over_limit)
    : server_(server),
      loop_(loop),
      fibres_(fibres),
      protocol_(protocol),
      channel_(std::move(socket), server.identity.get()),
      watch_(loop, channel_.descriptor()),
      is_over_limit_(is_over_limit) {}

void Connection::start(std::function<void()> on_end) {
  on_end_ = std::move(on_end);
  const bool has_short_timeout = is_over_limit_ || server_.identity != nullptr;
  deadline_ = Clock::now() +
              (has_short_timeout ? server_.options.client_timeout : server_.options.idle_timeout);
  await_head();
}

void Connection::tick(Clock::time_point now) {
  if (now > deadline_) return abort();
  // While the server drains, an idle connection is closed unless a request is already waiting in
  // its socket, or its client has work to finish.
  if (phase_ == Phase::idle && server_.draining && !protocol().has_unfinished_work() &&
      !channel_.wait(Readiness::readable, 0ms)) {
    return abort();
  }
  if (background_ == nullptr) return;
  has_left_ = has_left_ || (background_->watches_client && channel_.peer_has_left());
  if (background_->watches_client && (has_left_ || protocol().is_interrupted(*this))) {
    background_->budget.cancel();
    withdraw_job();
  } else if (now > background_->deadline) {
    withdraw_job();
  }
}

void Connection::abort() {
  aborted_ = true;
  watch_.interrupt();
  if (background_ == nullptr) return;
  background_->budget.cancel();
  withdraw_job();
}

void Connection::withdraw_job() {
  if (!background_->workers.withdraw(background_->job)) return;
  background_->withdrawn = true;
  loop_.post([this] { resume(); });
}

// ---- These run between requests, on the loop's own stack.

void Connection::await_head() {
  while (!aborted_) {
    if (const size_t length = protocol().head_length(input(), searched_bytes_))
      return serve(length);
    searched_bytes_ = input().size();
    if (phase_ == Phase::idle && searched_bytes_ > 2) {  // Two bytes may be just a stray CRLF.
      phase_ = Phase::reading_head;
      deadline_ = Clock::now() + server_.options.client_timeout;
    }
    const Channel::Progress progress = read_some();
    if (progress.wait_for) return watch_.when(*progress.wait_for, [this] { await_head(); });
    if (progress.bytes == 0) break;
  }
  end();
}

void Connection::serve(size_t head_bytes) {
  try {
    fibre_ = fibres_.take();
  } catch (const std::bad_alloc&) {
    return end();
  }
  phase_ = Phase::serving;
  deadline_ = kNever;
  stall_allowance_ = server_.options.client_timeout;
  searched_bytes_ = 0;
  fibre_->assign([this, head_bytes] {
    try {
      if (is_over_limit_) {
        protocol().refuse(*this, head_bytes, *this, too_many_connections(server_.options));
      } else {
        keep_alive_ = protocol().serve(*this, head_bytes, *this);
      }
    } catch (const std::exception&) {  // There was no memory for the reply.
      aborted_ = true;
    }
  });
  resume();
}

void Connection::resume() {
  if (!fibre_->resume()) return;
  fibres_.give_back(std::move(fibre_));
  if (aborted_) return end();
  if (!keep_alive_) {
    phase_ = Phase::lingering;
    deadline_ = Clock::now() + kLingerTime;
    channel_.end_output();
    return linger();
  }
  trim_input();
  const bool is_pipelined = !input().empty() || channel_.has_buffered_input();
  phase_ = input().size() > 2 ? Phase::reading_head : Phase::idle;
  deadline_ =
      Clock::now() + (phase_ == Phase::idle ? protocol().idle_timeout(server_.options.idle_timeout)
                                            : server_.options.client_timeout);
  // A pipelined request waits its turn behind other connections.
  if (is_pipelined) return loop_.post([this] { await_head(); });
  watch_.when(Readiness::readable, [this] { await_head(); });
}

// Discards input until the client closes. Closing a socket with unread input would reset it, and
// the client would lose the reply.
void Connection::linger() {
  const Channel::Progress progress = aborted_ ? Channel::Progress{} : read_some();
  consume(input().size());
  if (progress.bytes == 0 && !progress.wait_for) return end();
  watch_.when(Readiness::readable, [this] { linger(); });
}

void Connection::end() {
  if (phase_ != Phase::lingering) channel_.end_output();
  std::exchange(on_end_, nullptr)();
}

Channel::Progress Connection::read_some() {
  thread_local std::array<char, size_t{64} << 10> read_buffer;
  const Channel::Progress progress = channel_.read(read_buffer);
  add_input({read_buffer.data(), progress.bytes});
  return progress;
}

// ---- These run during a request, on its fibre or on the worker that the fibre waits for.

bool Connection::receive() {
  while (!aborted_) {
    const Channel::Progress progress = read_some();
    if (!await(progress)) break;
    if (progress.bytes > 0) return true;
  }
  return false;
}

void Connection::receive_available() {
  constexpr size_t kMostBytes = size_t{1} << 20;
  while (input().size() < kMostBytes && read_some().bytes != 0) {
  }
}

bool Connection::send(std::string_view bytes) {
  while (!bytes.empty() && !aborted_) {
    const Channel::Progress progress = channel_.write(bytes);
    if (!await(progress)) break;
    bytes.remove_prefix(progress.bytes);
  }
  return bytes.empty();
}

// Waits for the socket if `progress` asks for that. Returns false if the connection has ended.
bool Connection::await(const Channel::Progress& progress) {
  stall_allowance_ = std::min<Clock::duration>(
      stall_allowance_ + progress.bytes * kAllowancePerByte, server_.options.client_timeout);
  if (!progress.wait_for) return progress.bytes > 0;
  const Clock::time_point started = Clock::now();
  if (background_ != nullptr) {
    channel_.wait(*progress.wait_for, 100ms);
  } else {
    deadline_ = started + stall_allowance_;
    watch_.when(*progress.wait_for, [this] { resume(); });
    fibre_->pause();
    deadline_ = kNever;
  }
  stall_allowance_ -= Clock::now() - started;
  if (stall_allowance_ < 0s) aborted_ = true;
  return true;
}

void Connection::run(WorkerPool pool, Budget& budget, const std::function<void()>& work) {
  if (aborted_ || has_left_) fail(ErrorCode::unavailable, "the work was cancelled");
  std::exception_ptr failure;
  // Only queries are cancelled when the client leaves. An import's client may have sent everything
  // and half closed, and admin work is worth finishing.
  BackgroundWork background{server_.pools.at(static_cast<size_t>(pool)), budget, budget.deadline(),
                            pool == WorkerPool::query};
  background.job = [&] {
    try {
      budget.check();
      work();
    } catch (...) {
      failure = std::current_exception();
    }
    loop_.post([this] { resume(); });
  };
  background_ = &background;
  try {
    background.workers.submit(background.job);
  } catch (...) {
    background_ = nullptr;
    throw;
  }
  fibre_->pause();
  background_ = nullptr;
  // A job is withdrawn only when its budget is cancelled or expired, so this throws.
  if (background.withdrawn) budget.check();
  if (failure) std::rethrow_exception(failure);
}

void Connection::wait(const std::function<void(Wake)>& start) {
  start([this] { loop_.post([this] { resume(); }); });
  fibre_->pause();
}

}  // namespace zipgraph::net
