#pragma once

#include <memory>

#include "loaders/input/byte_stream.h"

namespace zipgraph::loaders {

// Decompresses gzip or zstd, recognised by their first bytes, and passes text through. Other
// archives and binary formats are refused with an error that names them. A compressed stream that
// is damaged or cut short is refused too.
std::unique_ptr<ByteStream> decompress(std::unique_ptr<ByteStream> source);

}  // namespace zipgraph::loaders
