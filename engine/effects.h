#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/snapshot.h"

// What a batch does, once its conditions are checked and its ids allocated. Effects name nodes by
// id, never by number or position, so they replay onto any arrangement of the same graph. Each is a
// tag byte and the arguments below in order, as base/bytes.h's strings and varints.
namespace zipgraph::effects {

std::string put_node(std::string_view id, std::string_view record);  // Tag 1, and so on.
std::string delete_node(std::string_view id);
std::string add_edge(std::string_view source, std::string_view type, std::string_view target,
                     int64_t time, std::string_view record);
std::string delete_edges(std::string_view source, std::string_view type, std::string_view target,
                         int64_t min_time, int64_t max_time);
std::string set_next_id(uint64_t next);

// Applies effects that are laid end to end.
void apply(std::string_view effects, Snapshot& snapshot);

}  // namespace zipgraph::effects
