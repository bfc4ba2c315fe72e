#pragma once

#include <string_view>

#include "http/message.h"

// Compresses replies for the clients that accept it.
namespace zipgraph::http {

// Returns whether the reply is large enough to be worth compressing.
bool is_compressible(const Response& response);
// Returns "zstd", "gzip", or an empty string for neither.
std::string_view choose_coding(std::string_view accept_encoding);
// Compresses the body, and each later part of a stream, in a coding that choose_coding() returned.
// The scheduler must outlive the response.
void compress(Response& response, std::string_view coding, net::Scheduler& scheduler);

}  // namespace zipgraph::http
