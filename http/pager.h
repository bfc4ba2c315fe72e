#pragma once

#include "http/service.h"

namespace zipgraph::http {

inline constexpr uint64_t kDefaultLimit = 100;
inline constexpr uint64_t kMaxLimit = 10'000;

// Opens the route's Listing, and replies with what was asked of it: a page, a stream, its count or
// its plan.
Response answer_listing(Service& service, const Call& call, const ReadSetting& setting);

}  // namespace zipgraph::http
