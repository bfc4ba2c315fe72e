#pragma once

#include <functional>
#include <future>
#include <string>

#include "gpu/parse.h"
#include "loaders/session.h"

namespace zipgraph::loaders {

// Streams a file through the parser in partitions of whole records, reading the next while the
// caller works on this one. A position is a record's number in the current partition.
class RecordStream final : public Locator {
 public:
  // The first `skipped_bytes` of the text are left out.
  RecordStream(Session& session, Input& input, TextFile::Purpose purpose,
               const gpu::Dialect& dialect, size_t skipped_bytes = 0);

  // Moves to the next partition. Throws for a row past the limits and for a quote left open.
  bool next();
  const gpu::DelimitedParser& parser() const { return parser_; }
  // Whether the whole partition is UTF-8, so that its rows need no checking.
  bool is_utf8() const;

  // Runs convert(items, piece) on parts of [0, count) in parallel, then delivers in order.
  void convert(size_t count, Endpoints endpoints,
               const std::function<void(Range, Piece&)>& convert);

  const std::string& file() const override { return file_.name(); }
  uint64_t line(uint64_t position) override;
  std::string_view text(uint64_t position) const override { return parser_.record_text(position); }

 private:
  uint64_t line_at(size_t offset);
  void drop(size_t bytes);
  void read_more();
  void check_unfinished();

  Session& session_;
  TextFile file_;
  gpu::DelimitedParser parser_;
  size_t skipped_bytes_;
  std::string text_;
  bool ended_ = false;
  bool follows_cr_ = false;
  uint64_t first_line_ = 1;
  size_t counted_bytes_ = 0;  // The last place whose line was asked for.
  uint64_t counted_line_ = 1;
  std::vector<Piece> pieces_;
  std::string ahead_;
  std::future<void> reading_;  // Last, so that it is awaited before what it uses goes.
};

// Calls read(position, line, piece) in parallel for each line that is not blank. What it throws is
// that line's problem.
void read_lines(Session& session, Input& input, Endpoints endpoints,
                const std::function<void(uint64_t, std::string_view, Piece&)>& read,
                size_t skipped_bytes = 0);

}  // namespace zipgraph::loaders
