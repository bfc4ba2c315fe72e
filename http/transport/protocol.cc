// This is the only file that compiles cpp-httplib. Its protected Server::process_request and its
// Stream differ between versions; this code handles every version from 0.10 on.

#include "http/transport/protocol.h"

#include <httplib.h>

#include <ctime>

#include "http/transport/framing.h"
#include "http/transport/streamed_body.h"

namespace zipgraph::http {
namespace {

// Returns the time as a Date header gives it. The names are English whatever the locale.
const std::string& date_now() {
  thread_local std::time_t second = 0;
  thread_local std::string text;
  if (const std::time_t now = std::time(nullptr); std::exchange(second, now) != now) {
    const auto name = [](std::string_view all, size_t i) { return all.substr(3 * i, 3); };
    std::tm utc{};
    gmtime_r(&now, &utc);
    text = fmt::format("{}, {:02} {} {} {:02}:{:02}:{:02} GMT",
                       name("SunMonTueWedThuFriSat", utc.tm_wday), utc.tm_mday,
                       name("JanFebMarAprMayJunJulAugSepOctNovDec", utc.tm_mon), utc.tm_year + 1900,
                       utc.tm_hour, utc.tm_min, utc.tm_sec);
  }
  return text;
}

// Carries one request through cpp-httplib, which reads the head from this stream and writes the
// reply to it. No method says `override`, since each version of the library declares only some of
// them.
class Exchange final : public httplib::Stream {
 public:
  Exchange(net::ClientStream& client, RequestHead head, Budget& buffered, net::Scheduler& scheduler,
           const Handler& handler)
      : client_(client),
        head_(std::move(head)),
        unread_(head_.for_library),
        body_(client, head_, buffered),
        scheduler_(scheduler),
        handler_(handler) {}

  // NOLINTBEGIN(modernize-use-override)
  bool is_readable() const { return true; }
  bool is_writable() const { return true; }
  bool wait_readable() const { return true; }
  bool wait_writable() const { return true; }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const {}
  socket_t socket() const { return INVALID_SOCKET; }
  time_t duration() const { return 0; }

  ssize_t read(char* into, size_t size) {
    if (size == 1 && !unread_.empty()) {  // The library reads lines a byte at a time.
      *into = unread_[0];
    } else {
      size = unread_.copy(into, size);
    }
    unread_.remove_prefix(size);
    return static_cast<ssize_t>(size);
  }
  ssize_t write(const char* bytes, size_t size) {
    constexpr size_t kCopiedBytes = size_t{64} << 10;
    if (size <= kCopiedBytes) {
      output_.append(bytes, size);
    } else {
      failed_ = !flush() || !client_.send({bytes, size});
    }
    return failed_ ? -1 : static_cast<ssize_t>(size);
  }
  // NOLINTEND(modernize-use-override)

  bool flush() {
    failed_ = failed_ || !client_.send(output_);
    output_.clear();
    return !failed_;
  }
  bool keep_alive() const { return keep_alive_; }

  void answer(const httplib::Request& request, httplib::Response& reply) {
    response_ = handle(request);
    keep_alive_ = head_.keep_alive && !(response_.more && head_.is_http_1_0) && body_.finish() &&
                  !client_.is_closing();
    // The library chooses the reply's Connection header from the request's.
    if (!keep_alive_) const_cast<httplib::Request&>(request).headers.emplace("Connection", "close");
    if (keep_alive_ && head_.is_http_1_0) reply.headers.emplace("Connection", "keep-alive");

    reply.status = response_.status;
    reply.headers.emplace("Date", date_now());
    for (auto& [name, value] : response_.headers) {
      reply.headers.emplace(std::move(name), std::move(value));
    }
    if (response_.more) return stream(reply);
    if (!response_.body.empty()) reply.headers.emplace("Content-Type", response_.content_type);
    reply.body = std::move(response_.body);
  }

 private:
  Response handle(const httplib::Request& request) {
    request_.emplace(
        Request{.method = request.method,
                .target = head_.target,
                .body = body_,
                .scheduler = scheduler_,
                .accept = head_.accept,
                .authorization = head_.authorization,
                .host = head_.host,
                .origin = head_.origin,
                .accept_encoding = head_.accept_encoding,
                .if_match = head_.if_match,
                .if_none_match = head_.if_none_match,
                .idempotency_key = head_.idempotency_key,
                .access_control_request_headers = head_.access_control_request_headers});
    try {
      return handler_(*request_);
    } catch (const std::exception&) {
      return error_response(error_of(std::current_exception()));
    }
  }

  void stream(httplib::Response& reply) {
    const auto provide = [this](size_t /*offset*/, httplib::DataSink& sink) {
      std::string& part = response_.body;
      const bool is_last = part.empty() && !response_.more(part);
      if (!part.empty()) sink.write(part.data(), part.size());
      part.clear();
      if (is_last) sink.done();
      return flush();
    };
    const std::string type(response_.content_type);
    if (head_.is_http_1_0) return reply.set_content_provider(type.c_str(), provide);
    reply.set_chunked_content_provider(type.c_str(), provide);
  }

  net::ClientStream& client_;
  RequestHead head_;
  std::string_view unread_;
  StreamedBody body_;
  net::Scheduler& scheduler_;
  const Handler& handler_;
  std::optional<Request> request_;
  Response response_;
  std::string output_;
  bool failed_ = false;
  bool keep_alive_ = false;
};

// Carries the exchange from process_request's caller to the routing hook, which has no argument for
// it. No fibre is switched in between, since the head is read from memory.
thread_local Exchange* current_exchange = nullptr;

Handler refusing(const Error& error) {
  return [error](const Request& /*request*/) { return error_response(error); };
}

}  // namespace

class Protocol::Library : public httplib::Server {
 public:
  explicit Library(std::chrono::seconds idle_timeout) {
    svr_sock_ = 0;  // With no listening socket, the library would cut streams short.
    set_keep_alive_timeout(idle_timeout.count());
    set_keep_alive_max_count(std::numeric_limits<int>::max());
    set_pre_routing_handler([](const httplib::Request& request, httplib::Response& reply) {
      current_exchange->answer(request, reply);
      return HandlerResponse::Handled;
    });
    // The library gives every reply a length, which RFC 9110 forbids for these two.
    set_post_routing_handler([](const httplib::Request& /*request*/, httplib::Response& reply) {
      if (reply.status == 204 || reply.status == 304) reply.headers.erase("Content-Length");
    });
  }
  ~Library() override { svr_sock_ = INVALID_SOCKET; }

  // This is a template so that only the overload that this version of the library has is compiled.
  template <typename Self = Library>
  bool process(Exchange& exchange) {
    Self& self = *this;
    bool closed = false;
    current_exchange = &exchange;
    if constexpr (requires { self.process_request(exchange, false, closed, nullptr); }) {
      return self.process_request(exchange, false, closed, nullptr);
    } else {
      return self.process_request(exchange, "", 0, "", 0, false, closed, nullptr);
    }
  }
};

Protocol::Protocol(const net::ServerOptions& options, Handler handler)
    : library_(std::make_unique<Library>(
          std::chrono::duration_cast<std::chrono::seconds>(options.idle_timeout))),
      handler_(std::move(handler)),
      buffered_bodies_(Budget::Clock::time_point::max(), options.buffered_body_bytes) {}

Protocol::~Protocol() = default;

size_t Protocol::head_length(std::string_view input, size_t searched) const {
  return http::head_length(input, searched);
}

bool Protocol::serve(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler) {
  return answer(client, head_bytes, scheduler, handler_);
}

void Protocol::refuse(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler,
                      const Error& error) {
  answer(client, head_bytes, scheduler, refusing(error));
}

bool Protocol::answer(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler,
                      const Handler& handler) {
  RequestHead head;
  Handler refusal;
  try {
    head = scan_head(client.input().substr(0, head_bytes));
  } catch (const Error& error) {
    head = {.for_library = "GET / HTTP/1.1\r\n\r\n", .keep_alive = false};
    refusal = refusing(error);
  }
  client.consume(head_bytes);
  Exchange exchange(client, std::move(head), buffered_bodies_, scheduler,
                    refusal ? refusal : handler);
  const bool written = library_->process(exchange);
  return exchange.flush() && written && exchange.keep_alive();
}

}  // namespace zipgraph::http
