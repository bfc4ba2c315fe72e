#include "cluster/rpc/http_client.h"

#include <curl/curl.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "base/error.h"

namespace zipgraph::cluster {
namespace {

constexpr size_t kMaxReplyBytes = size_t{1} << 30;
constexpr long kConnectMilliseconds = 2000;
constexpr long kKeptConnections = 256;  // For each of the threads that call at one time.

template <typename T>
T* allocated(T* pointer) {
  if (pointer == nullptr) throw std::bad_alloc();
  return pointer;
}

}  // namespace

void check_url(const std::string& url) {
  const size_t start = url.starts_with("http://")    ? 7
                       : url.starts_with("https://") ? 8
                                                     : url.size();
  const auto is_plain = [](unsigned char byte) {
    return std::isalnum(byte) != 0 ||
           std::string_view(".-_:[]").find(byte) != std::string_view::npos;
  };
  if (start == url.size() || !std::ranges::all_of(std::string_view(url).substr(start), is_plain)) {
    fail(ErrorCode::invalid_request, "{} is not like http://HOST:PORT or https://HOST:PORT",
         quote(url));
  }
}

struct HttpClient::Headers {
  ~Headers() { curl_slist_free_all(list); }
  curl_slist* list = nullptr;
};

// A multi handle keeps its connections open.
struct HttpClient::Connections {
  Connections() { curl_multi_setopt(multi, CURLMOPT_MAXCONNECTS, kKeptConnections); }
  Connections(const Connections&) = delete;
  ~Connections() { curl_multi_cleanup(multi); }
  CURLM* multi = allocated(curl_multi_init());
};

struct HttpClient::Calls::Call {
  static size_t receive(char* bytes, size_t /*one*/, size_t size, void* own) {
    Call& call = *static_cast<Call*>(own);
    call.received_bytes += size;
    try {
      if (call.sink && call.status() == 200) {
        call.sink({bytes, size});
      } else if (call.received_bytes > kMaxReplyBytes) {
        fail(ErrorCode::resource_limit, "a server's reply is over {} bytes", kMaxReplyBytes);
      } else {
        call.reply.body.append(bytes, size);
      }
      return size;
    } catch (...) {
      call.failure = std::current_exception();
      return 0;
    }
  }

  static int count_sending(void* own, char* /*address*/, char* /*own_address*/, int /*port*/,
                           int /*own_port*/) {
    ++static_cast<Call*>(own)->times_sent;
    return CURL_PREREQFUNC_OK;
  }

  long status() const {
    long code = 0;
    curl_easy_getinfo(handle.get(), CURLINFO_RESPONSE_CODE, &code);
    return code;
  }

  std::string request;
  Sink sink;
  Reply reply;
  uint64_t received_bytes = 0;
  int times_sent = 0;
  std::exception_ptr failure;
  std::array<char, CURL_ERROR_SIZE> message{};
  // It is null once the call has ended.
  std::unique_ptr<CURL, void (*)(CURL*)> handle{allocated(curl_easy_init()), curl_easy_cleanup};
};

HttpClient::HttpClient(TlsFiles tls, const std::vector<std::string>& headers)
    : tls_(std::move(tls)), headers_(std::make_unique<Headers>()) {
  static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
  if (started != CURLE_OK) fail(ErrorCode::internal, "libcurl: {}", curl_easy_strerror(started));
  // libcurl would otherwise wait a round trip before it sends a large body.
  headers_->list = allocated(curl_slist_append(nullptr, "Expect:"));
  for (const std::string& line : headers)
    allocated(curl_slist_append(headers_->list, line.c_str()));
}

HttpClient::~HttpClient() = default;

HttpClient::Reply HttpClient::post(const std::string& url, std::string body,
                                   std::chrono::milliseconds timeout) {
  Calls calls(*this);
  const size_t call = calls.start(url, std::move(body), timeout);
  while (calls.reply(call) == nullptr) calls.wait(timeout);
  return std::move(*calls.reply(call));
}

HttpClient::Calls::Calls(HttpClient& client) : client_(client) {
  if (const MutexLock lock(client_.mutex_); !client_.idle_.empty()) {
    connections_ = std::move(client_.idle_.back());
    client_.idle_.pop_back();
  }
  if (!connections_) connections_ = std::make_unique<Connections>();
}

HttpClient::Calls::~Calls() {
  for (const std::unique_ptr<Call>& call : calls_) end(*call, {});
  const MutexLock lock(client_.mutex_);
  client_.idle_.push_back(std::move(connections_));
}

size_t HttpClient::Calls::start(const std::string& url, std::string body,
                                std::chrono::milliseconds timeout, Sink sink) {
  Call& call = *calls_.emplace_back(std::make_unique<Call>(std::move(body), std::move(sink)));
  const auto set = [&](CURLoption option, auto value) {
    const CURLcode result = curl_easy_setopt(call.handle.get(), option, value);
    if (result != CURLE_OK) fail(ErrorCode::internal, "libcurl: {}", curl_easy_strerror(result));
  };
  set(CURLOPT_URL, url.c_str());
  set(CURLOPT_PROXY, "");
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_HTTP_VERSION, long{CURL_HTTP_VERSION_1_1});
  set(CURLOPT_HTTPHEADER, client_.headers_->list);
  set(CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(call.request.size()));
  set(CURLOPT_POSTFIELDS, call.request.data());
  set(CURLOPT_CONNECTTIMEOUT_MS, kConnectMilliseconds);
  set(CURLOPT_TIMEOUT_MS, static_cast<long>(timeout.count()));
  set(CURLOPT_WRITEFUNCTION, &Call::receive);
  set(CURLOPT_WRITEDATA, &call);
  set(CURLOPT_PREREQFUNCTION, &Call::count_sending);
  set(CURLOPT_PREREQDATA, &call);
  set(CURLOPT_ERRORBUFFER, call.message.data());
  const TlsFiles& tls = client_.tls_;
  if (!tls.authority.empty()) {
    set(CURLOPT_CAINFO, tls.authority.c_str());
    set(CURLOPT_CAPATH, static_cast<const char*>(nullptr));  // Trust nothing else.
#if LIBCURL_VERSION_NUM >= 0x075700
    set(CURLOPT_CA_CACHE_TIMEOUT, 0L);  // Otherwise a renewed file would be ignored for a day.
#endif
  }
  if (!tls.certificate.empty()) {
    set(CURLOPT_SSLCERT, tls.certificate.c_str());
    set(CURLOPT_SSLKEY, tls.key.c_str());
  }
  if (curl_multi_add_handle(connections_->multi, call.handle.get()) != CURLM_OK)
    throw std::bad_alloc();
  ++client_.requests_;
  return calls_.size() - 1;
}

void HttpClient::Calls::wait(std::chrono::milliseconds most) {
  if (advance() || most.count() == 0) return;
  curl_multi_poll(connections_->multi, nullptr, 0, static_cast<int>(most.count()), nullptr);
  advance();
}

// Returns whether a call has ended.
bool HttpClient::Calls::advance() {
  int count = 0;
  if (const CURLMcode result = curl_multi_perform(connections_->multi, &count);
      result != CURLM_OK) {
    fail(ErrorCode::internal, "libcurl: {}", curl_multi_strerror(result));
  }
  bool has_ended = false;
  while (const CURLMsg* news = curl_multi_info_read(connections_->multi, &count)) {
    Call& call = **std::ranges::find(calls_, news->easy_handle,
                                     [](const auto& each) { return each->handle.get(); });
    const CURLcode result = news->data.result;
    end(call, result == CURLE_OK ? Reply{call.status(), std::move(call.reply.body)}
                                 : Reply{0, call.message[0] != 0 ? call.message.data()
                                                                 : curl_easy_strerror(result)});
    if (call.failure) std::rethrow_exception(call.failure);
    has_ended = true;
  }
  return has_ended;
}

void HttpClient::Calls::end(Call& call, Reply reply) {
  if (!call.handle) return;
  curl_multi_remove_handle(connections_->multi, call.handle.get());
  call.handle.reset();
  call.reply = std::move(reply);
  call.reply.times_sent = call.times_sent;
  client_.bytes_ += call.request.size() + call.received_bytes;
}

void HttpClient::Calls::cancel(size_t call, std::string reason) {
  end(*calls_[call], {0, std::move(reason)});
}

HttpClient::Reply* HttpClient::Calls::reply(size_t call) {
  return calls_[call]->handle ? nullptr : &calls_[call]->reply;
}

}  // namespace zipgraph::cluster
