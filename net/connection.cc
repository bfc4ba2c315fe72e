#include "net/connection.h"

#include <algorithm>

namespace zipgraph::net {
namespace {

using namespace std::chrono_literals;

constexpr auto kNever = Connection::Clock::time_point::max();
constexpr auto kPatiencePerByte = 977us;  // A KiB a second.
constexpr auto kLingerTime = 2s;

Error too_many_connections(const ServerOptions& options) {
  return {ErrorCode::unavailable,
          fmt::format("the server is at its limit of {} connections", options.max_connections)};
}

}  // namespace

Connection::Connection(Descriptor socket, ServerContext& server, EventLoop& loop, FibrePool& fibres,
                       Protocol& protocol, bool is_surplus)
    : server_(server),
      loop_(loop),
      fibres_(fibres),
      protocol_(protocol),
      channel_(std::move(socket), server.identity.get()),
      watch_(loop, channel_.descriptor()),
      is_surplus_(is_surplus) {}

void Connection::start(std::function<void()> on_end) {
  on_end_ = std::move(on_end);
  const bool should_hurry = is_surplus_ || server_.identity != nullptr;
  deadline_ =
      Clock::now() + (should_hurry ? server_.options.client_timeout : server_.options.idle_timeout);
  await_head();
}

void Connection::tick(Clock::time_point now) {
  if (now > deadline_) return abort();
  // An idle connection is closed unless a request is already on its doorstep.
  if (phase_ == Phase::idle && server_.draining && !channel_.wait(Readiness::readable, 0ms)) {
    return abort();
  }
  if (background_ == nullptr) return;
  if (background_->watches_client && channel_.peer_has_left()) {
    has_left_ = true;
    background_->budget.cancel();
    withdraw_job();
  } else if (now > background_->budget.deadline()) {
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

// ---- Between requests, on the loop's own stack.

void Connection::await_head() {
  while (!aborted_) {
    if (const size_t length = protocol_.head_length(input(), searched_bytes_)) return serve(length);
    searched_bytes_ = input().size();
    if (phase_ == Phase::idle && searched_bytes_ > 2) {  // More than a stray CRLF.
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
  patience_ = server_.options.client_timeout;
  searched_bytes_ = 0;
  fibre_->assign([this, head_bytes] {
    try {
      if (is_surplus_) {
        protocol_.refuse(*this, head_bytes, *this, too_many_connections(server_.options));
      } else {
        keep_alive_ = protocol_.serve(*this, head_bytes, *this);
      }
    } catch (const std::exception&) {  // No memory for the reply.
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
  deadline_ = Clock::now() + (phase_ == Phase::idle ? server_.options.idle_timeout
                                                    : server_.options.client_timeout);
  // A pipelined request waits its turn behind other connections.
  if (is_pipelined) return loop_.post([this] { await_head(); });
  watch_.when(Readiness::readable, [this] { await_head(); });
}

// Closing a socket with unread input resets it, and the client would lose the reply.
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
  thread_local std::array<char, size_t{64} << 10> landing;
  const Channel::Progress progress = channel_.read(landing);
  add_input({landing.data(), progress.bytes});
  return progress;
}

// ---- During a request, on its fibre or on the worker that the fibre waits for.

bool Connection::receive() {
  while (!aborted_) {
    const Channel::Progress progress = read_some();
    if (!await(progress)) break;
    if (progress.bytes > 0) return true;
  }
  return false;
}

bool Connection::send(std::string_view bytes) {
  while (!bytes.empty() && !aborted_) {
    const Channel::Progress progress = channel_.write(bytes);
    if (!await(progress)) break;
    bytes.remove_prefix(progress.bytes);
  }
  return bytes.empty();
}

// Returns whether it is worth going on.
bool Connection::await(const Channel::Progress& progress) {
  patience_ = std::min<Clock::duration>(patience_ + progress.bytes * kPatiencePerByte,
                                        server_.options.client_timeout);
  if (!progress.wait_for) return progress.bytes > 0;
  const Clock::time_point started = Clock::now();
  if (background_ != nullptr) {
    channel_.wait(*progress.wait_for, 100ms);
  } else {
    deadline_ = started + patience_;
    watch_.when(*progress.wait_for, [this] { resume(); });
    fibre_->pause();
    deadline_ = kNever;
  }
  patience_ -= Clock::now() - started;
  if (patience_ < 0s) aborted_ = true;
  return true;
}

void Connection::run(WorkerPool pool, Budget& budget, const std::function<void()>& work) {
  if (aborted_ || has_left_) fail(ErrorCode::unavailable, "the work was cancelled");
  std::exception_ptr failure;
  // An import's client may have sent everything and half closed, and admin work is worth finishing.
  BackgroundWork background{server_.pools.at(static_cast<size_t>(pool)), budget,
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
  if (background.withdrawn) budget.check();  // It was withdrawn because this throws.
  if (failure) std::rethrow_exception(failure);
}

void Connection::wait(const std::function<void(Wake)>& start) {
  start([this] { loop_.post([this] { resume(); }); });
  fibre_->pause();
}

}  // namespace zipgraph::net
