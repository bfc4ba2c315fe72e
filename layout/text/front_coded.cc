#include "layout/text/front_coded.h"

#include <algorithm>

#include "base/error.h"

namespace zipgraph::layout {

void FrontCoded::append_to(std::string& out, uint64_t i) const {
  const size_t start = out.size();
  const uint8_t* at = bytes.data + buckets[i / kBucketStrings];
  for (uint64_t step = 0; step <= i % kBucketStrings; ++step) {
    const Entry entry = entry_at(at);
    at = entry.rest.end();
    out.resize(start + entry.shared);
    out.append(reinterpret_cast<const char*>(entry.rest.data), entry.rest.size);
  }
}

void FrontCodedBuilder::add(std::string_view text) {
  ZG_CHECK(text.size() < 32768 && (size_ == 0 || last_ < text));
  if (size_++ % FrontCoded::kBucketStrings == 0) {
    buckets_.push_back(bytes_.size());
    last_.clear();
  }
  const size_t shared =
      std::mismatch(text.begin(), text.end(), last_.begin(), last_.end()).first - text.begin();
  for (const size_t length : {shared, text.size() - shared}) {
    if (length >= 128) bytes_.push_back(128 + (length >> 8));
    bytes_.push_back(length & 0xFF);
  }
  bytes_.insert(bytes_.end(), text.begin() + shared, text.end());
  last_ = text;
}

FrontCoded FrontCodedBuilder::finish(Arena& arena) {
  return {size_, arena.keep(std::move(bytes_)), build_packed_ints(buckets_, arena)};
}

}  // namespace zipgraph::layout
