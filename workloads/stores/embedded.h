#pragma once

#include "engine/database.h"
#include "workloads/driver/operation.h"

namespace zipgraph::workloads {

// Returns a store that calls the C++ library, as a program that embeds it would. It takes every
// verb but `match`.
Store embedded_store(Database& database, gpu::Device& device);

}  // namespace zipgraph::workloads
