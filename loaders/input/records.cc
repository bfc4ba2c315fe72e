#include "loaders/input/records.h"

#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kLeastItemsPerTask = 256;

}  // namespace

RecordStream::RecordStream(Session& session, Input& input, TextFile::Purpose purpose,
                           const gpu::Dialect& dialect, size_t skipped_bytes)
    : session_(session),
      file_(session, input, purpose),
      partitions_(session.environment, file_, dialect, skipped_bytes) {}

bool RecordStream::next() {
  file_.show_progress();
  partition_ = partitions_.next();
  counted_bytes_ = counted_lines_ = 0;
  if (partition_ == nullptr) file_.finish();
  return partition_ != nullptr;
}

// A record never starts between a CR and its LF, so counting can resume at any of them.
uint64_t RecordStream::line(uint64_t position) {
  const std::string_view all = partition_->text;
  const size_t offset = text(position).data() - all.data();
  if (offset < counted_bytes_) counted_bytes_ = counted_lines_ = 0;
  counted_lines_ += count_line_ends(all.substr(counted_bytes_, offset - counted_bytes_),
                                    counted_bytes_ == 0 && partition_->follows_cr);
  counted_bytes_ = offset;
  return partition_->first_line + counted_lines_;
}

void RecordStream::convert(size_t count, Endpoints endpoints,
                           const std::function<void(Range, ParsedRows&)>& convert) {
  const size_t parts = std::min<size_t>(gpu::thread_count(), divide_up(count, kLeastItemsPerTask));
  while (parsed_parts_.size() < parts) parsed_parts_.emplace_back(session_.options.mirror);
  gpu::run_tasks(parts, [&](uint64_t part) {
    convert({count * part / parts, count * (part + 1) / parts}, parsed_parts_[part]);
  });
  for (size_t part = 0; part < parts; ++part) {
    session_.sink_writer.deliver(parsed_parts_[part], *this, endpoints);
  }
}

void read_lines(Session& session, Input& input, Endpoints endpoints,
                const std::function<void(uint64_t, std::string_view, ParsedRows&)>& read,
                size_t skipped_bytes) {
  RecordStream stream(session, input, TextFile::Purpose::loading, {}, skipped_bytes);
  while (stream.next()) {
    const bool is_utf8 = stream.is_utf8();
    stream.convert(stream.parser().record_count(), endpoints, [&](Range lines, ParsedRows& parsed) {
      for (uint64_t position = lines.begin; position < lines.end; ++position) {
        parsed.attempt(position, [&] {
          if (!is_utf8) check_utf8(stream.text(position));
          read(position, stream.text(position), parsed);
        });
      }
    });
  }
}

}  // namespace zipgraph::loaders
