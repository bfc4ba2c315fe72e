#include "engine/recent/receipts.h"

#include <algorithm>

#include "base/bytes.h"

namespace zipgraph {
namespace {

// Returns a key whose byte order is that of the times.
std::string expiry_key(Receipt::Time expiry, std::string_view key) {
  const auto milliseconds = std::max<int64_t>(expiry.time_since_epoch().count(), 0);
  std::string bytes;
  for (int shift = 56; shift >= 0; shift -= 8) bytes += static_cast<char>(milliseconds >> shift);
  return bytes.append(key);
}

uint64_t memory_of(const Receipt& receipt) {
  constexpr uint64_t kNodeBytes = 320;  // The receipt itself, and its nodes in the two tries.
  return kNodeBytes + 3 * receipt.key.size() + receipt.contents.size();
}

}  // namespace

Receipt::Time Receipt::now() {
  return std::chrono::time_point_cast<Time::duration>(std::chrono::system_clock::now());
}

Receipts::Receipts(std::string_view encoded) {
  for (ByteReader in(encoded); !in.done();) {
    put({std::string(in.string()), Receipt::Time(Receipt::Time::duration(in.signed_varint())),
         std::string(in.string())});
  }
}

const Receipt* Receipts::find(std::string_view key) const {
  const Receipt* found = by_key_.find(key);
  return found != nullptr && found->expiry >= Receipt::now() ? found : nullptr;
}

Range Receipts::expired() const { return {0, by_expiry_.rank(expiry_key(Receipt::now(), {}))}; }

uint64_t Receipts::expired_bytes(uint64_t enough) const {
  const uint64_t count = expired().size();
  uint64_t bytes = 0;
  for (uint64_t i = 0; i < count && bytes < enough; ++i) bytes += memory_of(by_expiry_.at(i));
  return bytes;
}

void Receipts::put(Receipt receipt) {
  constexpr uint64_t kDroppedForEachPut = 64;
  if (const Receipt* earlier = by_key_.find(receipt.key)) erase(*earlier);
  const auto entry = std::make_shared<const Receipt>(std::move(receipt));
  by_key_.assign(entry->key, entry);
  by_expiry_.assign(expiry_key(entry->expiry, entry->key), entry);
  bytes_ += memory_of(*entry);
  drop_expired(kDroppedForEachPut);
}

void Receipts::drop_expired(uint64_t most) {
  for (uint64_t left = std::min(most, expired().size()); left != 0; --left) erase(by_expiry_.at(0));
}

// `receipt` lives in the tries, so the second of them keeps it alive until its last key is built.
void Receipts::erase(const Receipt& receipt) {
  bytes_ -= memory_of(receipt);
  by_key_.erase(receipt.key);
  by_expiry_.erase(expiry_key(receipt.expiry, receipt.key));
}

std::string Receipts::encode() const {
  std::string bytes;
  by_expiry_.for_each([&](const Receipt& receipt) {
    put_string(bytes, receipt.key);
    put_signed(bytes, receipt.expiry.time_since_epoch().count());
    put_string(bytes, receipt.contents);
  });
  return bytes;
}

}  // namespace zipgraph
