#pragma once

#include <string>
#include <string_view>

#include "http/route.h"

// A cursor is a payload and a checksum in URL-safe base64. The checksum also covers the query, so a
// cursor that is damaged or belongs to another query is refused. A cursor is not secret: a forged
// one can only ask for what its bearer could ask anyway.
namespace zipgraph::http {

// Returns a hash that is equal for calls that differ only in paging, or in the order of an object's
// keys.
uint64_t fingerprint(const Call& call);

std::string seal_cursor(uint64_t query, std::string_view payload);
// Returns the payload, or throws invalid_request.
std::string open_cursor(uint64_t query, std::string_view cursor);
[[noreturn]] void refuse_cursor();

}  // namespace zipgraph::http
