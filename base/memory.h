#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace zipgraph {

// Returns the machine's memory, or the lowest limit of this process's control group and its
// ancestors if that is less. Tests give a `root` that holds their own proc/ and sys/.
uint64_t available_memory_bytes(const std::string& root = "");

// Tells the kernel that these mapped bytes are about to be read in order.
void advise_reading(std::string_view bytes);

}  // namespace zipgraph
