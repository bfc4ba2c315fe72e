#pragma once

#include "engine/files/checkpoint.h"

namespace zipgraph {

struct Recovered {
  Manifest manifest;
  Snapshot snapshot;
  LogReader last_log;  // At the end of its last good frame.
  LogReader::Tail tail;
};

// Reads a database's latest state without changing any file. Safe beside a writer.
Recovered recover(const Directory& directory);

}  // namespace zipgraph
