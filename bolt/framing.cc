#include "bolt/framing.h"

#include "base/error.h"
#include "bolt/structure_tags.h"

namespace zipgraph::bolt {

namespace {

constexpr size_t kLengthBytes = 2;
constexpr size_t kMostChunkBytes = UINT16_MAX;

size_t chunk_length(std::string_view input) {
  return size_t{static_cast<uint8_t>(input[0])} << 8 | static_cast<uint8_t>(input[1]);
}

std::string length_bytes(size_t length) {
  return {static_cast<char>(length >> 8), static_cast<char>(length)};
}

bool await_input(net::ClientStream& client, size_t bytes) {
  while (client.input().size() < bytes) {
    if (!client.receive()) return false;
  }
  return true;
}

}  // namespace

std::optional<std::string> read_message(net::ClientStream& client, uint64_t max_bytes,
                                        Reservation& memory) {
  std::string message;
  while (await_input(client, kLengthBytes)) {
    const size_t length = chunk_length(client.input());
    if (message.size() + length > max_bytes)
      fail(ErrorCode::too_large, "a message has at most {} bytes", max_bytes);
    if (!await_input(client, kLengthBytes + length)) break;
    if (message.size() + length > kMostChunkBytes) memory.resize(message.size() + length);
    message += client.input().substr(kLengthBytes, length);
    client.consume(kLengthBytes + length);
    if (length == 0) return message;
  }
  return std::nullopt;
}

size_t framed_length(std::string_view input) {
  for (size_t at = 0; at + kLengthBytes <= input.size();) {
    const size_t length = chunk_length(input.substr(at));
    at += kLengthBytes + length;
    if (length == 0) return at;
  }
  return 0;
}

bool holds_reset(std::string_view input) {
  constexpr char kReset[] = {0, 2, '\xB0', static_cast<char>(Request::reset), 0, 0};
  for (size_t length = framed_length(input); length != 0; length = framed_length(input)) {
    if (input.substr(0, length) == std::string_view(kReset, sizeof kReset)) return true;
    input.remove_prefix(length);
  }
  return false;
}

void frame_message(std::string& out, size_t start) {
  const size_t length = out.size() - start - kLengthBytes;
  length_bytes(std::min(length, kMostChunkBytes)).copy(&out[start], kLengthBytes);
  if (length > kMostChunkBytes) {
    const std::string rest = out.substr(start + kLengthBytes + kMostChunkBytes);
    out.resize(out.size() - rest.size());
    for (size_t at = 0; at < rest.size(); at += kMostChunkBytes) {
      const std::string_view chunk = std::string_view(rest).substr(at, kMostChunkBytes);
      out.append(length_bytes(chunk.size())).append(chunk);
    }
  }
  out.append(kLengthBytes, '\0');
}

}  // namespace zipgraph::bolt
