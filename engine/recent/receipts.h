#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

#include "engine/recent/patricia_trie.h"

namespace zipgraph {

// A note that a write leaves under a key of its client's choice, so that a repeat of the write can
// be recognised. It is committed with the write, and is no part of the graph.
struct Receipt {
  using Time = std::chrono::sys_time<std::chrono::milliseconds>;

  std::string key;
  Time expiry;
  std::string contents;

  static Time now();
};

// The receipts of a database. A copy is cheap, and never changes.
class Receipts {
 public:
  Receipts() = default;
  // Reads what encode() wrote.
  explicit Receipts(std::string_view encoded);

  // Returns null if there is no such receipt, or it has expired.
  const Receipt* find(std::string_view key) const;
  // These estimate the memory of all receipts, and of the expired ones. The second stops counting
  // once it has reached `enough`.
  uint64_t bytes() const { return bytes_; }
  uint64_t expired_bytes(uint64_t enough) const;

  // Adds or replaces a receipt, and drops a few expired ones.
  void put(Receipt receipt);
  void drop_expired(uint64_t most = kNone);

  // Returns each receipt's key, expiry (a signed varint) and contents.
  std::string encode() const;

 private:
  Range expired() const;
  void erase(const Receipt& receipt);

  PatriciaTrie<Receipt> by_key_;
  PatriciaTrie<Receipt> by_expiry_;
  uint64_t bytes_ = 0;
};

}  // namespace zipgraph
