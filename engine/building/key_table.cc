#include "engine/building/key_table.h"

#include "base/error.h"
#include "gpu/sort/chunked_sort.h"
#include "gpu/sort/sort.h"

namespace zipgraph {
namespace {

constexpr uint64_t kLeastChunkBytes = uint64_t{256} << 10;

}  // namespace

KeyTable::KeyTable(ScratchSpace& space, uint64_t size, KeyField last_field)
    : space_(space),
      size_(size),
      key_words_(std::max<uint64_t>(1, divide_up(last_field.offset + last_field.width, 64))),
      words_(space, size * key_words_) {
  ZG_CHECK(key_words_ <= gpu::kMaxKeyWords);
}

void KeyTable::sort(const gpu::Context& context) {
  // The sort's second array uses the half of a build's memory that is otherwise for compressing.
  gpu::sort_in_chunks(context, words_, key_words_, space_,
                      std::max(space_.memory_bytes(), kLeastChunkBytes));
}

void for_each_slice(uint64_t count, const std::function<void(Range)>& visit) {
  constexpr uint64_t kSlice = 65536;
  gpu::run_tasks(divide_up(count, kSlice), [&](uint64_t slice) {
    visit({slice * kSlice, std::min(count, (slice + 1) * kSlice)});
  });
}

}  // namespace zipgraph
