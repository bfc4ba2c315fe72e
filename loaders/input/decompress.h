#pragma once

#include <memory>

#include "loaders/input/byte_stream.h"

namespace zipgraph::loaders {

// Undoes gzip or zstd, known by their first bytes, and passes text through. Other archives and
// binary formats are refused by name, and so is a compressed stream that is damaged or cut short.
std::unique_ptr<ByteStream> decompress(std::unique_ptr<ByteStream> source);

}  // namespace zipgraph::loaders
