#include "engine/key_table.h"

#include "base/error.h"
#include "gpu/sort.h"
#include "gpu/staging.h"

namespace zipgraph {

KeyTable::KeyTable(ScratchSpace& space, uint64_t size, KeyField last_field)
    : size_(size),
      key_words_(std::max<uint64_t>(1, divide_up(last_field.offset + last_field.width, 64))),
      words_(space, size * key_words_) {
  ZG_CHECK(key_words_ <= gpu::kMaxKeyWords);
}

void KeyTable::sort(const gpu::Context& context) {
  gpu::with_key_type(key_words_, [&]<typename Key>(Key) {
    gpu::Staging staging(context);
    gpu::sort(context, staging.output(std::span(reinterpret_cast<Key*>(words_.data()), size_)));
    staging.finish();
  });
}

void for_each_slice(uint64_t count, const std::function<void(Range)>& visit) {
  constexpr uint64_t kSlice = 65536;
  gpu::run_tasks(divide_up(count, kSlice), [&](uint64_t slice) {
    visit({slice * kSlice, std::min(count, (slice + 1) * kSlice)});
  });
}

}  // namespace zipgraph
