#pragma once

// Reading a mapped file raises SIGBUS if the file has been truncated, or if its disk or its file
// server fails. The read cannot be resumed, but the file can be named.
namespace zipgraph {

enum class FaultFormat { text, json };

// From now on such a fault writes one line that names the file to standard error, and ends the
// process with status 1. Any other SIGBUS is left to the handler that was there before. This takes
// over a signal of the whole process, so the library never calls it. A later call only changes the
// format.
void exit_on_mapping_faults(FaultFormat format);

// Throws an Error that names the file mapped at `address`, which a system call could not read.
// Returns if no file is mapped there.
void fail_if_mapped(const void* address);

}  // namespace zipgraph
