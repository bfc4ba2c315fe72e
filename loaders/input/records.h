#pragma once

#include <functional>
#include <string>

#include "loaders/input/partitions.h"

namespace zipgraph::loaders {

// One pass over the records of a file, a partition at a time. A position is a record's number in
// the current partition.
class RecordStream final : public Locator {
 public:
  // The first `skipped_bytes` of the text are left out.
  RecordStream(Session& session, Input& input, TextFile::Purpose purpose,
               const gpu::Dialect& dialect, size_t skipped_bytes = 0);

  // Moves to the next partition, and returns false at the end.
  bool next();
  const gpu::DelimitedParser& parser() const { return partition_->parser; }
  // Returns whether the whole partition is UTF-8, so that its rows need no checking.
  bool is_utf8() const { return partition_->is_utf8; }

  // Runs convert(items, parsed) on ranges of [0, count) in parallel, and then delivers the results
  // in order.
  void convert(size_t count, Endpoints endpoints,
               const std::function<void(Range, ParsedRows&)>& convert);

  const std::string& file() const override { return file_.name(); }
  uint64_t line(uint64_t position) override;
  std::string_view text(uint64_t position) const override { return parser().record_text(position); }

 private:
  Session& session_;
  TextFile file_;
  PartitionStream partitions_;
  const Partition* partition_ = nullptr;
  size_t counted_bytes_ = 0;  // Up to the last record whose line was asked for.
  uint64_t counted_lines_ = 0;
  std::vector<ParsedRows> parsed_parts_;
};

// Calls read(position, line, parsed) in parallel for each line that is not blank. An Error that it
// throws is recorded as that line's problem.
void read_lines(Session& session, Input& input, Endpoints endpoints,
                const std::function<void(uint64_t, std::string_view, ParsedRows&)>& read,
                size_t skipped_bytes = 0);

}  // namespace zipgraph::loaders
