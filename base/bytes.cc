#include "base/bytes.h"

#include <xxhash.h>

#include "base/error.h"

namespace zipgraph {

uint64_t checksum(std::string_view bytes, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

void ByteReader::malformed() { fail(ErrorCode::internal, "the data is cut short or malformed"); }

}  // namespace zipgraph
