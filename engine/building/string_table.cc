#include "engine/building/string_table.h"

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
  return static_cast<uint32_t>(hash << 12 | text.size() << 1 | 1);
}

// Packs a short string into a word that differs for any two strings of one length. The loads
// overlap, so no loop is needed.
uint64_t inline_key(std::string_view text) {
  const auto byte = [&](size_t at) { return uint64_t{static_cast<uint8_t>(text[at])}; };
  const size_t size = text.size();
  if (size < 4) return size == 0 ? 0 : byte(0) << 16 | byte(size / 2) << 8 | byte(size - 1);
  uint32_t first = 0;
  uint32_t last = 0;
  std::memcpy(&first, text.data(), 4);
  std::memcpy(&last, text.data() + size - 4, 4);
  return uint64_t{first} << 32 | last;
}

uint64_t hash_of(std::string_view text) {
  if (text.size() > kInlineBytes) return checksum(text);
  uint64_t hash = hash_word(inline_key(text) ^ text.size());
  hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93;
  return hash ^ hash >> 32;
}

}  // namespace

StringTable::StringTable(ScratchSpace& space)
    : space_(&space), bytes_(space), ends_(space, 1), table_(ScratchVector<Slot>(space, 1024)) {}

inline uint32_t StringTable::find(std::string_view text, uint64_t hash) const {
  const uint32_t tag = tag_of(text, hash);
  const Slot& found = (*table_)[table_->find(hash, [&](const Slot& slot) {
    if (slot.tag != tag) return false;
    return text.size() <= kInlineBytes ? slot.key == inline_key(text)
                                       : text == std::string_view(&bytes_[slot.key], text.size());
  })];
  return found.is_free() ? kAbsent : found.number;
}

uint32_t StringTable::find(std::string_view text) const { return find(text, hash_of(text)); }

void StringTable::find_all(const StringColumn& texts, std::span<uint32_t> numbers) const {
  constexpr size_t kTaskTexts = 8192;
  constexpr size_t kInFlight = 64;
  gpu::run_tasks(divide_up(texts.size(), kTaskTexts), [&](uint64_t task) {
    const size_t end = std::min(texts.size(), (task + 1) * kTaskTexts);
    std::array<uint64_t, kInFlight> hashes;
    for (size_t first = task * kTaskTexts; first < end; first += kInFlight) {
      const size_t count = std::min(kInFlight, end - first);
      for (size_t i = 0; i < count; ++i) {
        hashes[i] = hash_of(texts[first + i]);
        table_->prefetch(hashes[i]);
      }
      for (size_t i = 0; i < count; ++i) {
        numbers[first + i] = find(texts[first + i], hashes[i]);
      }
    }
  });
}

uint32_t StringTable::intern(std::string_view text) {
  const uint64_t hash = hash_of(text);
  if (const uint32_t known = find(text, hash); known != kAbsent) return known;
  if (size() + 1 == kAbsent) {
    fail(ErrorCode::resource_limit, "a segment holds at most {} nodes or types", size());
  }
  const auto number = static_cast<uint32_t>(size());
  bytes_.append(text);
  ends_.push_back(bytes_.size());
  insert(number, hash);
  if (table_->is_crowded()) grow();
  return number;
}

void StringTable::insert(uint32_t number, uint64_t hash) {
  const std::string_view text = (*this)[number];
  const uint64_t key = text.size() <= kInlineBytes ? inline_key(text) : ends_[number];
  table_->insert(hash, {key, tag_of(text, hash), number});
}

// The table is built again from the strings, so that the old and the new never coexist.
void StringTable::grow() {
  const size_t slots = table_->slot_count() * 2;
  table_.reset();
  table_.emplace(ScratchVector<Slot>(*space_, slots));
  for (uint32_t number = 0; number < size(); ++number) insert(number, hash_of((*this)[number]));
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
