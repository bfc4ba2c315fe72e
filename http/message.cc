#include "http/message.h"

#include <array>

#include "base/json_writer.h"

namespace zipgraph::http {

size_t StringBody::read(std::span<char> into) {
  const size_t size = rest_.copy(into.data(), into.size());
  rest_.remove_prefix(size);
  return size;
}

std::string StringBody::read_all(uint64_t max_bytes) {
  if (rest_.size() > max_bytes) refuse_large_body(max_bytes);
  return std::string(std::exchange(rest_, {}));
}

void refuse_large_body(uint64_t max_bytes) {
  fail(ErrorCode::too_large, "the request's body is larger than {} bytes", max_bytes);
}

int status_of(ErrorCode code) {
  static constexpr std::array<int, 13> kStatuses = {400, 401, 403, 404, 405, 409, 413,
                                                    422, 500, 503, 504, 507, 412};
  return kStatuses.at(static_cast<size_t>(code));
}

Response error_response(const Error& error) {
  Response response{.status = status_of(error.code())};
  JsonWriter json(response.body);
  json.begin_object().key("error").begin_object();
  json.key("code").string(name_of(error.code())).key("message").string(error.what());
  if (!error.detail().empty()) json.key("detail").string(error.detail());
  json.end_object().end_object();
  if (error.code() == ErrorCode::unavailable && error.detail() != kOutcomeUnknown)
    response.headers.emplace_back("Retry-After", "1");
  if (error.code() == ErrorCode::unauthorized) {
    response.headers.emplace_back("WWW-Authenticate", "Bearer");
  }
  return response;
}

}  // namespace zipgraph::http
