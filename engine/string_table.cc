#include "engine/string_table.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "base/bytes.h"
#include "base/error.h"
#include "gpu/device.h"

namespace zipgraph {
namespace {

constexpr size_t kInlineBytes = 8;

uint32_t tag_of(std::string_view text, uint64_t hash) {
  return static_cast<uint32_t>(hash >> 44 << 12 | text.size() << 1 | 1);
}

uint64_t inline_key(std::string_view text) {
  uint64_t key = 0;
  for (const char byte : text) key = key << 8 | static_cast<uint8_t>(byte);
  return key;
}

}  // namespace

StringTable::StringTable(ScratchSpace& space)
    : bytes_(space), ends_(space, 1), slots_(space, 1024) {}

size_t StringTable::slot_for(std::string_view text, uint64_t hash) const {
  const uint32_t tag = tag_of(text, hash);
  const size_t mask = slots_.size() - 1;
  for (size_t at = hash & mask;; at = (at + 1) & mask) {
    const Slot& slot = slots_[at];
    if (slot.tag == 0) return at;
    if (slot.tag != tag) continue;
    if (text.size() <= kInlineBytes ? slot.key == inline_key(text)
                                    : text == std::string_view(&bytes_[slot.key], text.size())) {
      return at;
    }
  }
}

uint32_t StringTable::find(std::string_view text) const {
  const Slot& slot = slots_[slot_for(text, checksum(text))];
  return slot.tag == 0 ? kAbsent : slot.number;
}

void StringTable::find_all(const StringColumn& texts, std::span<uint32_t> numbers) const {
  constexpr size_t kTaskTexts = 8192;
  constexpr size_t kInFlight = 32;
  gpu::run_tasks(divide_up(texts.size(), kTaskTexts), [&](uint64_t task) {
    const size_t end = std::min(texts.size(), (task + 1) * kTaskTexts);
    std::array<uint64_t, kInFlight> hashes;
    for (size_t first = task * kTaskTexts; first < end; first += kInFlight) {
      const size_t count = std::min(kInFlight, end - first);
      for (size_t i = 0; i < count; ++i) {
        hashes[i] = checksum(texts[first + i]);
        prefetch(&slots_[hashes[i] & (slots_.size() - 1)]);
      }
      for (size_t i = 0; i < count; ++i) {
        const Slot& slot = slots_[slot_for(texts[first + i], hashes[i])];
        numbers[first + i] = slot.tag == 0 ? kAbsent : slot.number;
      }
    }
  });
}

uint32_t StringTable::intern(std::string_view text) {
  const uint64_t hash = checksum(text);
  if (const Slot& slot = slots_[slot_for(text, hash)]; slot.tag != 0) return slot.number;
  if (size() + 1 == kAbsent) {
    fail(ErrorCode::resource_limit, "a segment holds at most {} nodes or types", size());
  }
  const auto number = static_cast<uint32_t>(size());
  bytes_.append(text);
  ends_.push_back(bytes_.size());
  insert(number, hash);
  if (size() * 10 > slots_.size() * 7) grow();
  return number;
}

void StringTable::insert(uint32_t number, uint64_t hash) {
  const std::string_view text = (*this)[number];
  slots_[slot_for(text, hash)] = {text.size() <= kInlineBytes ? inline_key(text) : ends_[number],
                                  tag_of(text, hash), number};
}

void StringTable::grow() {
  const size_t slots = slots_.size() * 2;
  slots_.release();
  slots_.grow_to(slots);
  for (uint32_t number = 0; number < size(); ++number) insert(number, checksum((*this)[number]));
}

ScratchVector<uint32_t> rank_strings(const StringTable& table, ScratchSpace& space) {
  const ScratchVector<uint32_t> order(space, table.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](uint32_t left, uint32_t right) { return table[left] < table[right]; });
  ScratchVector<uint32_t> ranks(space, table.size());
  for (uint32_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
  return ranks;
}

}  // namespace zipgraph
