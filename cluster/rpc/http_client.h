#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/mutex.h"
#include "cluster/options.h"

namespace zipgraph::cluster {

// Throws invalid_request unless `url` has the form http://host:port or https://host:port.
void check_url(const std::string& url);

struct Traffic {
  uint64_t requests = 0;
  uint64_t bytes = 0;  // Counts the bodies of requests and replies.
};

// Sends POST requests over kept-alive connections, through libcurl. It follows no redirect and uses
// no proxy. Thread-safe.
class HttpClient {
 public:
  struct Reply {
    long status = 0;   // 0 if no whole reply came.
    std::string body;  // Holds the reason for the failure if `status` is 0.
    // libcurl sends a request again if a kept connection ends before any reply.
    int times_sent = 0;
  };
  // Receives the body of a 200 reply as it arrives. An exception from it ends the call, and wait()
  // rethrows that.
  using Sink = std::function<void(std::string_view)>;

  // `headers` are whole lines.
  HttpClient(TlsFiles tls, const std::vector<std::string>& headers);
  ~HttpClient();

  // A set of calls that run concurrently, on the thread that waits for them. Destroying the set
  // closes its unfinished calls, which cancels their work at the other end.
  class Calls;

  Reply post(const std::string& url, std::string body, std::chrono::milliseconds timeout);
  Traffic traffic() const { return {requests_, bytes_}; }

 private:
  struct Headers;
  struct Connections;

  const TlsFiles tls_;
  std::unique_ptr<Headers> headers_;
  Mutex mutex_;
  std::vector<std::unique_ptr<Connections>> idle_ ZG_GUARDED_BY(mutex_);
  std::atomic<uint64_t> requests_ = 0;
  std::atomic<uint64_t> bytes_ = 0;
};

class HttpClient::Calls {
 public:
  explicit Calls(HttpClient& client);
  Calls(const Calls&) = delete;
  ~Calls();

  // Returns the call's number. A timeout of 0 means no timeout.
  size_t start(const std::string& url, std::string body, std::chrono::milliseconds timeout = {},
               Sink sink = {});
  // Returns after `most`, or as soon as a call has ended or made progress.
  void wait(std::chrono::milliseconds most);
  void cancel(size_t call, std::string reason);
  // Returns null while the call is running.
  Reply* reply(size_t call);

 private:
  struct Call;

  bool advance();
  void end(Call& call, Reply reply);

  HttpClient& client_;
  std::unique_ptr<Connections> connections_;
  std::vector<std::unique_ptr<Call>> calls_;
};

}  // namespace zipgraph::cluster
