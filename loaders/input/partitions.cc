#include "loaders/input/partitions.h"

#include "base/names.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

std::launch ahead_of_time() {
  return gpu::thread_count() > 1 ? std::launch::async : std::launch::deferred;
}

// Makes `to` the text that follows the first `bytes` of `from`. They may be the same.
void carry_over(const Partition& from, size_t bytes, Partition& to) {
  to.first_line = from.first_line +
                  count_line_ends(std::string_view(from.text).substr(0, bytes), from.follows_cr);
  to.follows_cr = bytes == 0 ? from.follows_cr : from.text[bytes - 1] == '\r';
  to.text.assign(from.text, bytes);
}

}  // namespace

PartitionStream::PartitionStream(const Environment& environment, TextFile& file,
                                 const gpu::Dialect& dialect, size_t skipped_bytes)
    : file_(file),
      partition_bytes_(environment.partition_bytes),
      skipped_bytes_(skipped_bytes),
      partitions_{{{.parser = {environment.context, dialect}},
                   {.parser = {environment.context, dialect}}}} {}

const Partition* PartitionStream::next() {
  const auto fill_next = [this] { return fill(partitions_[filling_], partitions_[1 - filling_]); };
  if (!(parsing_.valid() ? parsing_.get() : fill_next())) return nullptr;
  filling_ = 1 - filling_;
  if (!ended_) parsing_ = std::async(ahead_of_time(), fill_next);
  return &partitions_[1 - filling_];
}

bool PartitionStream::fill(Partition& partition, const Partition& previous) {
  std::string& text = partition.text;
  carry_over(previous, previous.parser.parsed_bytes(), partition);
  while (!ended_) {
    // A row longer than a partition is parsed again only each time that its text has doubled.
    const size_t wanted = std::min(2 * text.size(), kMaxRowBytes);
    do {
      read_more(partition);
    } while (!ended_ && text.size() <= wanted);
    partition.parser.parse(text);
    if (partition.parser.record_count() != 0) {
      partition.is_utf8 =
          is_utf8(std::string_view(text).substr(0, partition.parser.parsed_bytes()));
      return true;
    }
    carry_over(partition, std::min(text.find_first_not_of("\r\n"), text.size()), partition);
    check_unfinished(partition);
  }
  const size_t rest = text.find_first_not_of(" \t\r\n");
  if (rest == std::string::npos) return false;
  carry_over(partition, rest, partition);
  fail_at(file_.name(), partition.first_line,
          fmt::format("a quote is never closed in the row that starts {}; --quote none reads "
                      "quotes as text, and --escape reads \\\" as a quote",
                      quote(text.substr(0, 40))));
}

void PartitionStream::read_more(Partition& partition) {
  const auto read = [this] { file_.read(ahead_, partition_bytes_); };
  reading_.valid() ? reading_.get() : read();
  partition.text += ahead_;
  ended_ = ahead_.size() < partition_bytes_;
  if (ended_) {
    partition.text += '\n';
  } else {
    reading_ = std::async(ahead_of_time(), read);
  }
  const size_t skipped = std::min(skipped_bytes_, partition.text.size());
  skipped_bytes_ -= skipped;
  if (skipped != 0) carry_over(partition, skipped, partition);
}

void PartitionStream::check_unfinished(const Partition& partition) const {
  if (partition.text.size() > kMaxRowBytes) {
    fail_at(
        file_.name(), partition.first_line,
        fmt::format("the row is longer than {} MiB; is a quote left open?", kMaxRowBytes >> 20));
  }
  if (partition.parser.unfinished_fields() > kMaxColumns) {
    fail_at(file_.name(), partition.first_line,
            fmt::format("the row has more than {} columns", kMaxColumns));
  }
}

}  // namespace zipgraph::loaders
