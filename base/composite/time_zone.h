#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// Offsets from UTC, and the named time zones of ICU's copy of the IANA database.
namespace zipgraph {

// Whether the text has the size and the characters of a zone's name. The zone may not exist.
bool is_zone_name(std::string_view name);

// These two return a zone's offset in seconds, and throw invalid_request for an unknown zone.
int32_t zone_offset_at(const std::string& zone, int64_t utc_seconds);
// A local time that a change of the clocks skips or repeats gets the offset from before the change.
int32_t zone_offset_at_local(const std::string& zone, int64_t local_seconds);

// Writes an offset as Z, +01:00 or +00:53:28.
std::string format_offset(int32_t seconds);

}  // namespace zipgraph
