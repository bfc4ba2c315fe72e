#pragma once

#include "http/service.h"

namespace zipgraph::http {

inline constexpr uint64_t kDefaultLimit = 100;
inline constexpr uint64_t kMaxLimit = 10'000;

// Answers a call to a route with a ReadHandler or a ListHandler. For the latter it opens the
// route's Listing, and replies with what the call asks for: a page, a stream, the count or the
// plan.
Response answer_read(Service& service, const Call& call, const ReadSetting& setting);

}  // namespace zipgraph::http
