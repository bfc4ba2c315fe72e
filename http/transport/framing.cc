#include "http/transport/framing.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

#include "base/error.h"
#include "base/split.h"

namespace zipgraph::http {
namespace {

constexpr auto kTokenBytes = [] {
  std::array<bool, 256> table{};
  for (const char symbol : std::string_view("!#$%&'*+-.^_`|~0123456789")) table.at(symbol) = true;
  for (char letter = 'a'; letter <= 'z'; ++letter) table.at(letter) = table.at(letter - 32) = true;
  return table;
}();

bool is_token_byte(unsigned char byte) { return kTokenBytes[byte]; }
bool is_token(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_token_byte);
}
bool has_control(std::string_view text) {
  return std::any_of(text.begin(), text.end(), [](unsigned char byte) {
    return (byte < ' ' && byte != '\t') || byte == 127;
  });
}

[[noreturn]] void malformed(std::string_view reason) {
  fail(ErrorCode::invalid_request, "malformed HTTP: {}", reason);
}

std::string_view take_line(std::string_view& text) {
  std::string_view line = take_until(text, '\n');
  if (!line.ends_with('\r')) malformed("a line does not end in CRLF (or this is TLS)");
  line.remove_suffix(1);
  if (has_control(line)) malformed("a line holds a control character");
  return line;
}

class HeadScanner {
 public:
  RequestHead scan(std::string_view text) {
    request_line(take_line(text));
    for (size_t count = 0;; ++count) {
      const std::string_view line = take_line(text);
      if (line.empty()) break;
      if (count == kMaxHeaders) malformed(fmt::format("more than {} headers", kMaxHeaders));
      header(line);
    }
    if (head_.chunked && has_length_) malformed("both Content-Length and Transfer-Encoding");
    if (head_.chunked && head_.is_http_1_0) malformed("Transfer-Encoding in HTTP/1.0");
    if (!has_host_ && !head_.is_http_1_0) malformed("no Host header");
    if (!target_host_.empty()) head_.host = target_host_;
    if (asks_to_close_) head_.keep_alive = false;
    return std::move(head_);
  }

 private:
  void request_line(std::string_view line) {
    static constexpr std::array<std::string_view, 7> kMethods = {
        "GET", "POST", "PUT", "DELETE", "PATCH", "HEAD", "OPTIONS"};
    const std::string_view method = take_until(line, ' ');
    head_.target = take_until(line, ' ');
    if (!is_token(method) || (line != "HTTP/1.1" && line != "HTTP/1.0")) {
      malformed("the request line is not METHOD TARGET HTTP/1.1; are spaces percent-encoded?");
    }
    if (std::find(kMethods.begin(), kMethods.end(), method) == kMethods.end()) {
      fail(ErrorCode::method_not_allowed, "no route takes the method {}", quote(method));
    }
    if (!head_.target.starts_with('/') && (method != "OPTIONS" || head_.target != "*"))
      absolute_target();
    head_.is_http_1_0 = line == "HTTP/1.0";
    head_.keep_alive = !head_.is_http_1_0;
    head_.for_library.append(method).append(" / ").append(line).append("\r\n\r\n");
  }

  // Takes the host out of a target such as http://host/path, which clients send to proxies.
  void absolute_target() {
    std::string_view rest = head_.target;
    const std::string_view scheme = take_until(rest, ':');
    if ((!equals_ignoring_case(scheme, "http") && !equals_ignoring_case(scheme, "https")) ||
        !rest.starts_with("//")) {
      malformed("the target starts with neither / nor http://");
    }
    rest.remove_prefix(2);
    target_host_ = rest.substr(0, rest.find_first_of("/?"));
    if (target_host_.empty() || target_host_.find('@') != std::string::npos) {
      malformed("the target has no host, or has a user's name");
    }
    rest.remove_prefix(target_host_.size());
    head_.target = (rest.starts_with('/') ? "" : "/") + std::string(rest);
  }

  void header(std::string_view line) {
    if (line.size() + 2 > kMaxHeaderBytes) {
      fail(ErrorCode::too_large, "a header is longer than {} bytes", kMaxHeaderBytes);
    }
    const std::string_view name = line.substr(0, line.find(':'));
    if (name.size() == line.size() || !is_token(name)) malformed("a header is not NAME: VALUE");
    const std::string_view value = trim_blanks(line.substr(name.size() + 1));
    const auto is = [&](std::string_view known) { return equals_ignoring_case(name, known); };

    if (is("content-length")) {
      content_length(value);
    } else if (is("transfer-encoding")) {
      once(head_.chunked, name);
      if (!equals_ignoring_case(value, "chunked")) malformed("Transfer-Encoding must be chunked");
    } else if (is("content-encoding")) {
      once(has_encoding_, name);
      content_encoding(value);
    } else if (is("expect")) {
      if (!equals_ignoring_case(value, "100-continue")) malformed("Expect must be 100-continue");
      head_.expects_continue = !head_.is_http_1_0;
    } else if (is("connection")) {
      connection(value);
    } else if (is("host")) {
      once(has_host_, name);
      head_.host = value;
    } else if (is("origin")) {
      once(has_origin_, name);
      head_.origin = value;
    } else if (is("authorization")) {
      once(has_authorization_, name);
      head_.authorization = value;
    } else if (is("idempotency-key")) {
      once(has_idempotency_key_, name);
      head_.idempotency_key = not_empty(name, value);
    } else if (is("if-match")) {
      add_to_list(head_.if_match, not_empty(name, value));
    } else if (is("if-none-match")) {
      add_to_list(head_.if_none_match, value);
    } else if (is("accept")) {
      add_to_list(head_.accept, value);
    } else if (is("accept-encoding")) {
      add_to_list(head_.accept_encoding, value);
    } else if (is("access-control-request-headers")) {
      add_to_list(head_.access_control_request_headers, value);
    }
  }

  static void add_to_list(std::string& list, std::string_view value) {
    list.append(list.empty() ? "" : ", ").append(value);
  }

  // Taking such a header for absent would drop the protection that its sender expects.
  static std::string_view not_empty(std::string_view name, std::string_view value) {
    if (value.empty()) malformed(fmt::format("the {} header is empty", name));
    return value;
  }

  static void once(bool& seen, std::string_view name) {
    if (std::exchange(seen, true)) malformed(fmt::format("more than one {} header", name));
  }

  void content_length(std::string_view value) {
    once(has_length_, "Content-Length");
    const char* last = value.data() + value.size();
    const auto [end, error] = std::from_chars(value.data(), last, head_.content_length);
    if (value.empty() || end != last) malformed("Content-Length is not a number");
    if (error != std::errc()) head_.content_length = std::numeric_limits<uint64_t>::max();
  }

  void content_encoding(std::string_view value) {
    head_.gzip = equals_ignoring_case(value, "gzip") || equals_ignoring_case(value, "x-gzip");
    if (!head_.gzip && !equals_ignoring_case(value, "identity")) {
      fail(ErrorCode::invalid_request, "Content-Encoding must be gzip, not {}", quote(value));
    }
  }

  void connection(std::string_view options) {
    while (!options.empty()) {
      const std::string_view option = trim_blanks(take_until(options, ','));
      if (equals_ignoring_case(option, "close")) asks_to_close_ = true;
      if (equals_ignoring_case(option, "keep-alive")) head_.keep_alive = true;
    }
  }

  RequestHead head_;
  std::string target_host_;
  bool has_length_ = false;
  bool has_encoding_ = false;
  bool has_host_ = false;
  bool has_origin_ = false;
  bool has_authorization_ = false;
  bool has_idempotency_key_ = false;
  bool asks_to_close_ = false;
};

}  // namespace

size_t head_length(std::string_view input, size_t searched) {
  if (input.empty() || input == "\r") return 0;
  if (input[0] != '\r' && !is_token_byte(input[0])) return input.size();
  for (size_t at = input.find('\n', searched); at != std::string_view::npos;
       at = input.find('\n', at + 1)) {
    const std::string_view before = input.substr(0, at);
    if (before.ends_with("\n\r") || !before.ends_with('\r')) return at + 1;
  }
  return input.size() > kMaxHeadBytes ? input.size() : 0;
}

RequestHead scan_head(std::string_view text) {
  if (text.size() > kMaxHeadBytes) {
    fail(ErrorCode::too_large, "the request's line and headers exceed {} bytes", kMaxHeadBytes);
  }
  if (text.starts_with("\r\n")) text.remove_prefix(2);  // Some clients send a CRLF after a body.
  return HeadScanner().scan(text);
}

uint64_t parse_chunk_size(std::string_view line) {
  uint64_t size = 0;
  const auto [end, error] = std::from_chars(line.data(), line.data() + line.size(), size, 16);
  const std::string_view extension = trim_blanks(line.substr(end - line.data()));
  if (error != std::errc() || (!extension.empty() && extension[0] != ';') || has_control(line)) {
    malformed("a chunk does not start with its size");
  }
  return size;
}

}  // namespace zipgraph::http
