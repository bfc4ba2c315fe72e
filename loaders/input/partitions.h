#pragma once

#include <array>
#include <future>
#include <string>

#include "gpu/csv/parse.h"
#include "loaders/session.h"

namespace zipgraph::loaders {

// A stretch of a file's text: some whole records, which are parsed, and then the start of the next
// record.
struct Partition {
  std::string text;
  gpu::DelimitedParser parser;
  bool is_utf8 = false;  // If set, its rows need no UTF-8 check.
  uint64_t first_line = 1;
  bool follows_cr = false;
};

// Reads a file in partitions, as a pipeline of three stages: while the caller works on one
// partition, the next is parsed, and the one after is read and decoded.
class PartitionStream {
 public:
  // The first `skipped_bytes` of the text are left out.
  PartitionStream(const Environment& environment, TextFile& file, const gpu::Dialect& dialect,
                  size_t skipped_bytes);

  // Returns the next partition, valid until the next call, or null at the end. Throws for a row
  // past the limits and for a quote left open.
  const Partition* next();

 private:
  bool fill(Partition& partition, const Partition& previous);
  void read_more(Partition& partition);
  void check_unfinished(const Partition& partition) const;

  TextFile& file_;
  size_t partition_bytes_;
  size_t skipped_bytes_;
  std::array<Partition, 2> partitions_;
  size_t filling_ = 0;
  bool ended_ = false;
  std::string ahead_;
  // These must come last and in this order, so that each is awaited before what it uses is
  // destroyed.
  std::future<void> reading_;
  std::future<bool> parsing_;
};

}  // namespace zipgraph::loaders
