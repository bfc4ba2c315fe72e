#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace zipgraph::net {

class Protocol;

// A client's input and output, as the code that serves one request sees them. receive() and send()
// wait, and return false when the client has gone or is too slow.
class ClientStream {
 public:
  virtual ~ClientStream() = default;

  // Returns the bytes that have arrived and are not consumed. They are valid until the next
  // receive().
  std::string_view input() const { return std::string_view(buffer_).substr(consumed_); }
  void consume(size_t bytes) { consumed_ += bytes; }

  // Adds at least one byte to input().
  [[nodiscard]] virtual bool receive() = 0;
  [[nodiscard]] virtual bool send(std::string_view bytes) = 0;
  // Returns whether the reply that is about to be sent must be the connection's last.
  virtual bool is_closing() const = 0;

  // Adds whatever has arrived to input(), up to a bound, without waiting.
  virtual void receive_available() {}
  // Makes `protocol` serve this client's later requests.
  void switch_to(std::shared_ptr<Protocol> protocol) { own_protocol_ = std::move(protocol); }

 protected:
  std::shared_ptr<Protocol> own_protocol_;  // Is null until switch_to().

  void add_input(std::string_view bytes) {
    buffer_.erase(0, consumed_);
    consumed_ = 0;
    buffer_ += bytes;
  }
  // Frees a large empty buffer, to keep an idle connection small.
  void trim_input() {
    if (!input().empty() || buffer_.capacity() <= 1024) return;
    std::string().swap(buffer_);
    consumed_ = 0;
  }

 private:
  std::string buffer_;
  size_t consumed_ = 0;
};

}  // namespace zipgraph::net
