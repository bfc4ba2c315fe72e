#pragma once

#include <memory>

#include "loaders/input/byte_stream.h"

namespace zipgraph::loaders {

// Decompresses gzip, zstd, bzip2 or xz, recognised by their first bytes, and passes anything else
// through. Known binary formats are refused with an error that names them. A compressed stream that
// is damaged or cut short is refused too.
std::unique_ptr<ByteStream> decompress(std::unique_ptr<ByteStream> source);

}  // namespace zipgraph::loaders
