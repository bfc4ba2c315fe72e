#pragma once

#include "engine/files/checkpoint.h"

namespace zipgraph {

// A database's latest state, and where its log ends.
struct Recovered {
  Manifest manifest;
  Snapshot snapshot;
  LogReader last_log;  // Positioned at the end of its last good frame.
  LogReader::Tail tail;
};

// Reads a database's latest state without changing any file. Safe beside a writer.
Recovered recover(const Directory& directory);

}  // namespace zipgraph
