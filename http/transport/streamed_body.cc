#include "http/transport/streamed_body.h"

#include <zlib.h>

#include <algorithm>

namespace zipgraph::http {
namespace {

constexpr size_t kBodyBlockBytes = size_t{64} << 10;

}  // namespace

class StreamedBody::Inflater {
 public:
  Inflater() {
    constexpr int kGzipWindow = 16 + MAX_WBITS;
    if (inflateInit2(&stream_, kGzipWindow) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  // Returns whether the input is between gzip members, of which a body may have several.
  bool at_boundary() const { return at_boundary_; }

  // Shortens `input` by what it used, and returns the bytes written.
  size_t step(std::string_view& input, std::span<char> output) {
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<Bytef*>(output.data());
    stream_.avail_out = output.size();
    const int status = ::inflate(&stream_, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      fail(ErrorCode::invalid_request, "the body is not valid gzip: {}",
           stream_.msg != nullptr ? stream_.msg : "it is cut short");
    }
    input.remove_prefix(input.size() - stream_.avail_in);
    const size_t written = output.size() - stream_.avail_out;
    at_boundary_ = status == Z_STREAM_END;
    if (at_boundary_) inflateReset(&stream_);
    return written;
  }

 private:
  z_stream stream_{};
  bool at_boundary_ = true;
};

StreamedBody::StreamedBody(net::ClientStream& client, const RequestHead& head, Budget& buffered)
    : client_(client),
      room_bytes_(buffered.memory_bytes()),
      reservation_(buffered),
      inflater_(head.gzip ? std::make_unique<Inflater>() : nullptr),
      remaining_(head.content_length),
      more_chunks_(head.chunked),
      owes_continue_(head.expects_continue) {}

StreamedBody::~StreamedBody() = default;

size_t StreamedBody::read(std::span<char> into) {
  if (inflater_) return inflate(into.first(std::min(into.size(), kBodyBlockBytes)));
  const size_t size = framed_bytes().copy(into.data(), into.size());
  consume(size);
  return size;
}

std::string StreamedBody::read_all(uint64_t max_bytes) {
  if (remaining_ > max_bytes) refuse_large_body(max_bytes);
  max_bytes_ = max_bytes;
  std::string text;
  size_t size = 0;
  while (inflater_ || !framed_bytes().empty()) {
    if (size == text.size()) {
      // Memory is reserved for what has arrived, never for what a header announces.
      const size_t room = size + (inflater_ ? kBodyBlockBytes : framed_bytes().size());
      reserve(room - size);
      text.resize(room);
    }
    const size_t added = read(std::span(text).subspan(size));
    if (added == 0) break;
    size += added;
    if (size > max_bytes) refuse_large_body(max_bytes);
  }
  text.resize(size);
  return text;
}

// One request may take all the room, so that none is refused for ever.
void StreamedBody::reserve(uint64_t bytes) {
  try {
    reservation_.resize(std::min(reservation_.bytes() + bytes, room_bytes_));
  } catch (const Error&) {
    fail(ErrorCode::unavailable, "the server holds too many request bodies; try again");
  }
}

bool StreamedBody::finish() {
  if (broken_ || more_chunks_ || remaining_ > kBodyBlockBytes) return false;
  if (remaining_ > 0 && owes_continue_) return false;
  try {
    while (remaining_ > 0) consume(framed_bytes().size());
  } catch (const Error&) {
    return false;
  }
  return true;
}

size_t StreamedBody::inflate(std::span<char> into) {
  while (true) {
    std::string_view input = framed_bytes();
    if (input.empty() && inflater_->at_boundary()) return 0;
    const size_t offered = input.size();
    const size_t written = inflater_->step(input, into);
    consume(offered - input.size());
    if (written > 0) return written;
  }
}

// Returns the next bytes of the body, still compressed if it is, or none at its end.
std::string_view StreamedBody::framed_bytes() {
  if (broken_) fail(ErrorCode::invalid_request, "the request's body is broken");
  broken_ = true;  // This stays set if the next lines throw.
  if (remaining_ == 0 && more_chunks_) start_chunk();
  if (remaining_ > 0 && client_.input().empty()) receive();
  broken_ = false;
  return client_.input().substr(0, remaining_);
}

void StreamedBody::consume(size_t bytes) {
  client_.consume(bytes);
  remaining_ -= bytes;
  count(bytes);
}

// Bounds a body that is mostly framing, or gzip that inflates to nothing.
void StreamedBody::count(size_t bytes) {
  received_bytes_ += bytes;
  if (received_bytes_ / 8 > std::max<uint64_t>(max_bytes_, kBodyBlockBytes))
    refuse_large_body(max_bytes_);
}

void StreamedBody::start_chunk() {
  if (!std::exchange(first_chunk_, false) && !take_line().empty()) {
    fail(ErrorCode::invalid_request, "malformed HTTP: a chunk is longer than its size");
  }
  remaining_ = parse_chunk_size(take_line());
  if (remaining_ > max_bytes_) refuse_large_body(max_bytes_);
  if (remaining_ > 0) return;
  for (size_t trailers = 0; !take_line().empty(); ++trailers) {
    if (trailers == kMaxHeaders) fail(ErrorCode::invalid_request, "too many trailers");
  }
  more_chunks_ = false;
}

std::string_view StreamedBody::take_line() {
  size_t end = 0;
  while ((end = client_.input().find('\n')) == std::string_view::npos &&
         client_.input().size() <= kMaxHeaderBytes) {
    receive();
  }
  const std::string_view line = client_.input().substr(0, end);
  if (end > kMaxHeaderBytes || line.empty() || line.find('\r') != end - 1) {
    fail(ErrorCode::invalid_request, "malformed HTTP: a chunk's line does not end in CRLF");
  }
  client_.consume(end + 1);
  count(end + 1);
  return line.substr(0, end - 1);
}

void StreamedBody::receive() {
  const bool invited =
      !std::exchange(owes_continue_, false) || client_.send("HTTP/1.1 100 Continue\r\n\r\n");
  if (!invited || !client_.receive()) {
    fail(ErrorCode::invalid_request, "the request's body ended early or came too slowly");
  }
}

}  // namespace zipgraph::http
