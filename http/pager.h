#pragma once

#include "http/service.h"

namespace zipgraph::http {

inline constexpr uint64_t kDefaultLimit = 100;
inline constexpr uint64_t kMaxLimit = 10'000;

// Answers a call to a route with a ReadHandler or a ListHandler. For the latter it opens the
// route's Listing, and replies with what the call asks for: a page, a stream, the count or the
// plan.
Response answer_read(Service& service, const Call& call, const ReadSetting& setting);

// These two do the same for any route. The first opens the Listing by `open`, unless the call's
// cursor finds it paused. The second takes a result whose Listing is open.
using OpenListing = std::function<std::unique_ptr<Listing>(const View&, KeyBinder&)>;
Response answer_listing(Service& service, const Call& call, const ReadSetting& setting,
                        const OpenListing& open);
Response answer_result(Service& service, const Call& call, const ReadSetting& setting,
                       std::unique_ptr<OpenResult> result);

// Returns the call's limit. Throws if that is out of range.
uint64_t read_limit(const Call& call, bool streams);
// Writes the members of a page, up to its warnings.
void write_page(JsonWriter& json, const Listing& listing, const StringColumn& items, size_t count);
void write_plan(JsonWriter& json, const query::Plan& plan);

}  // namespace zipgraph::http
