#pragma once

#include <array>
#include <future>
#include <string>

#include "gpu/csv/parse.h"
#include "loaders/session.h"

namespace zipgraph::loaders {

// Some whole records of a file, parsed, and then the start of the next.
struct Partition {
  std::string text;
  gpu::DelimitedParser parser;
  bool is_utf8 = false;  // If so, its rows need no checking.
  uint64_t first_line = 1;
  bool follows_cr = false;
};

// A pipeline of three stages: while the caller works on one partition, the next is parsed, and the
// one after is read and decoded.
class PartitionStream {
 public:
  // The first `skipped_bytes` of the text are left out.
  PartitionStream(const Environment& environment, TextFile& file, const gpu::Dialect& dialect,
                  size_t skipped_bytes);

  // Null at the end, and valid until the next call. Throws for a row past the limits and for a
  // quote left open.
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
  // These come last and in this order, so that each is awaited before what it uses goes.
  std::future<void> reading_;
  std::future<bool> parsing_;
};

}  // namespace zipgraph::loaders
