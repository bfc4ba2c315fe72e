#include "loaders/records.h"

#include "base/names.h"
#include "loaders/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kLeastPieceItems = 256;

}  // namespace

RecordStream::RecordStream(Session& session, Input& input, TextFile::Purpose purpose,
                           const gpu::Dialect& dialect, size_t skipped_bytes)
    : session_(session),
      file_(session, input, purpose),
      parser_(session.environment.context, dialect),
      skipped_bytes_(skipped_bytes) {}

bool RecordStream::next() {
  drop(parser_.parsed_bytes());
  while (!ended_) {
    file_.show_progress();
    // A row longer than a partition is parsed again only each time that its text has doubled.
    const size_t wanted = std::min(2 * text_.size(), kMaxRowBytes);
    do {
      read_more();
    } while (!ended_ && text_.size() <= wanted);
    parser_.parse(text_);
    if (parser_.record_count() != 0) return true;
    drop(std::min(text_.find_first_not_of("\r\n"), text_.size()));
    check_unfinished();
  }
  if (const size_t rest = text_.find_first_not_of(" \t\r\n"); rest != std::string::npos) {
    fail_at(file(), line_at(rest),
            fmt::format("a quote is never closed in the row that starts {}; --quote none reads "
                        "quotes as text, and --escape reads \\\" as a quote",
                        quote(std::string_view(text_).substr(rest, 40))));
  }
  file_.finish();
  return false;
}

void RecordStream::read_more() {
  const size_t size = session_.environment.partition_bytes;
  if (reading_.valid()) {
    reading_.get();
  } else {
    file_.read(ahead_, size);
  }
  text_ += ahead_;
  ended_ = ahead_.size() < size;
  if (ended_) {
    text_ += '\n';
  } else {
    reading_ = std::async(std::launch::async, [this, size] { file_.read(ahead_, size); });
  }
  const size_t skipped = std::min(skipped_bytes_, text_.size());
  skipped_bytes_ -= skipped;
  if (skipped != 0) drop(skipped);
}

void RecordStream::check_unfinished() {
  if (text_.size() > kMaxRowBytes) {
    fail_at(
        file(), first_line_,
        fmt::format("the row is longer than {} MiB; is a quote left open?", kMaxRowBytes >> 20));
  }
  if (parser_.unfinished_fields() > kMaxColumns) {
    fail_at(file(), first_line_, fmt::format("the row has more than {} columns", kMaxColumns));
  }
}

void RecordStream::drop(size_t bytes) {
  if (bytes == 0) return;
  first_line_ = line_at(bytes);
  follows_cr_ = text_[bytes - 1] == '\r';
  text_.erase(0, bytes);
  counted_bytes_ = 0;
}

uint64_t RecordStream::line_at(size_t offset) {
  if (offset < counted_bytes_) {
    counted_bytes_ = 0;
    counted_line_ = first_line_;
  }
  const bool follows_cr = counted_bytes_ == 0 ? follows_cr_ : text_[counted_bytes_ - 1] == '\r';
  counted_line_ += count_line_ends(
      std::string_view(text_).substr(counted_bytes_, offset - counted_bytes_), follows_cr);
  counted_bytes_ = offset;
  return counted_line_;
}

uint64_t RecordStream::line(uint64_t position) {
  return line_at(text(position).data() - text_.data());
}

bool RecordStream::is_utf8() const {
  return zipgraph::is_utf8(std::string_view(text_).substr(0, parser_.parsed_bytes()));
}

void RecordStream::convert(size_t count, Endpoints endpoints,
                           const std::function<void(Range, Piece&)>& convert) {
  const size_t parts = std::min<size_t>(gpu::thread_count(), divide_up(count, kLeastPieceItems));
  while (pieces_.size() < parts) pieces_.emplace_back(session_.options.mirror);
  gpu::run_tasks(parts, [&](uint64_t part) {
    convert({count * part / parts, count * (part + 1) / parts}, pieces_[part]);
  });
  for (size_t part = 0; part < parts; ++part) {
    session_.feeder.deliver(pieces_[part], *this, endpoints);
  }
}

void read_lines(Session& session, Input& input, Endpoints endpoints,
                const std::function<void(uint64_t, std::string_view, Piece&)>& read,
                size_t skipped_bytes) {
  RecordStream stream(session, input, TextFile::Purpose::loading, {}, skipped_bytes);
  while (stream.next()) {
    const bool is_utf8 = stream.is_utf8();
    stream.convert(stream.parser().record_count(), endpoints, [&](Range lines, Piece& piece) {
      for (uint64_t position = lines.begin; position < lines.end; ++position) {
        piece.attempt(position, [&] {
          if (!is_utf8) check_utf8(stream.text(position));
          read(position, stream.text(position), piece);
        });
      }
    });
  }
}

}  // namespace zipgraph::loaders
