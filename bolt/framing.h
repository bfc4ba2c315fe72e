#pragma once

#include "net/client_stream.h"

#include <optional>

#include "base/budget.h"

// A message travels as chunks, each with its length in two bytes, and then a length of 0.
namespace zipgraph::bolt {

// Reads the next message, and charges `memory` for it. Returns an empty one for a keep-alive, and
// nothing if the client has gone. Throws too_large past `max_bytes`.
std::optional<std::string> read_message(net::ClientStream& client, uint64_t max_bytes,
                                        Reservation& memory);

// Returns the length, with its framing, of the message that `input` starts with, or 0 if it is not
// all there.
size_t framed_length(std::string_view input);
// Returns whether one of the whole messages in `input` is RESET.
bool holds_reset(std::string_view input);

// Frames the bytes of `out` from `start` on, which must begin with two bytes of room, as one
// message.
void frame_message(std::string& out, size_t start);

}  // namespace zipgraph::bolt
