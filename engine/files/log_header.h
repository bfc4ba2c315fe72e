#pragma once

#include <cstdint>
#include <string_view>

namespace zipgraph {

// Every log file starts with a header of this size. engine/files/write_log.h describes its fields.
inline constexpr uint64_t kLogHeaderBytes = 32;
inline constexpr std::string_view kLogMagic = "ZIPGWLOG";

}  // namespace zipgraph
