#include "loaders/input/decompress.h"

#include <zlib.h>
#include <zstd.h>

#include <span>

#include "base/error.h"
#include "loaders/input/archive_reader.h"

namespace zipgraph::loaders {
namespace {

using namespace std::string_view_literals;

constexpr size_t kMagicBytes = 10;
constexpr size_t kCompressedBlockBytes = size_t{128} << 10;

class Plain final : public ByteStream {
 public:
  Plain(std::unique_ptr<ByteStream> source, std::string head)
      : source_(std::move(source)), head_(std::move(head)) {}

  size_t read(char* bytes, size_t size) override {
    const size_t copied = head_.copy(bytes, size);
    head_.erase(0, copied);
    return copied + source_->read(bytes + copied, size - copied);
  }

 private:
  std::unique_ptr<ByteStream> source_;
  std::string head_;
};

// Reads frame after frame, as `cat a.gz b.gz` and parallel compressors leave them.
class Compressed : public ByteStream {
 public:
  Compressed(std::unique_ptr<ByteStream> source, std::string head)
      : source_(std::move(source)), block_(std::move(head)), rest_(block_) {}
  Compressed(const Compressed&) = delete;

  size_t read(char* bytes, size_t size) final {
    std::span<char> room(bytes, size);
    while (!room.empty()) {
      if (rest_.empty()) {
        block_.clear();
        read_into(*source_, block_, kCompressedBlockBytes);
        rest_ = block_;
        if (rest_.empty() && frame_ended_) break;
      }
      const bool starved = rest_.empty();
      const size_t room_before = room.size();
      frame_ended_ = step(rest_, room);
      if (starved && !frame_ended_ && room.size() == room_before) {
        fail(ErrorCode::invalid_request, "the compressed data is cut short");
      }
    }
    return size - room.size();
  }

 private:
  // Advances both arguments, and returns whether a frame has ended.
  virtual bool step(std::string_view& input, std::span<char>& room) = 0;

  std::unique_ptr<ByteStream> source_;
  std::string block_;
  std::string_view rest_;
  bool frame_ended_ = false;
};

class Gzip final : public Compressed {
 public:
  Gzip(std::unique_ptr<ByteStream> source, std::string head)
      : Compressed(std::move(source), std::move(head)) {
    constexpr int kGzipWrapper = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipWrapper) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

 private:
  bool step(std::string_view& input, std::span<char>& room) override {
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<Bytef*>(room.data());
    stream_.avail_out = room.size();
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
      fail(ErrorCode::invalid_request, "the gzip data is damaged: {}",
           stream_.msg != nullptr ? stream_.msg : zError(status));
    }
    input.remove_prefix(input.size() - stream_.avail_in);
    room = room.last(stream_.avail_out);
    if (status == Z_STREAM_END) inflateReset(&stream_);
    return status == Z_STREAM_END;
  }

  z_stream stream_ = {};
};

class Zstd final : public Compressed {
 public:
  using Compressed::Compressed;

 private:
  bool step(std::string_view& input, std::span<char>& room) override {
    if (!context_) throw std::bad_alloc();
    ZSTD_inBuffer in = {input.data(), input.size(), 0};
    ZSTD_outBuffer out = {room.data(), room.size(), 0};
    const size_t status = ZSTD_decompressStream(context_.get(), &out, &in);
    if (ZSTD_isError(status) != 0) {
      fail(ErrorCode::invalid_request, "the zstd data cannot be read: {}",
           ZSTD_getErrorName(status));
    }
    input.remove_prefix(in.pos);
    room = room.subspan(out.pos);
    return status == 0;
  }

  std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

// Reads bzip2 or xz.
class Filtered final : public ByteStream {
 public:
  Filtered(std::unique_ptr<ByteStream> source, ArchiveReader::Kind kind)
      : source_(std::move(source)),
        reader_(*source_, kind),
        has_text_(reader_.next().has_value()) {}

  size_t read(char* bytes, size_t size) override {
    const size_t done = has_text_ ? reader_.read(bytes, size) : 0;
    if (done < size && std::exchange(has_text_, false)) reader_.check_end();
    return done;
  }

 private:
  std::unique_ptr<ByteStream> source_;
  ArchiveReader reader_;
  bool has_text_;
};

void refuse_binary(std::string_view head) {
  const auto refuse = [](std::string_view what, std::string_view remedy) {
    fail(ErrorCode::invalid_request, "this is {}; {}", what, remedy);
  };
  if (head.starts_with("\xD0\xCF\x11\xE0")) refuse("an Excel workbook", "save each sheet as CSV");
  if (head.starts_with("PAR1\x15")) {
    refuse("a Parquet file",
           "convert it to CSV, as with DuckDB's COPY (FROM 'a.parquet') TO 'a.csv'");
  }
  if (head.starts_with("ARROW1\0"sv)) refuse("an Arrow or Feather file", "convert it to CSV");
  if (head.starts_with("SQLite for")) refuse("an SQLite database", "export its tables as CSV");
  if (head.starts_with("7z\xBC\xAF") || head.starts_with("Rar!\x1A")) {
    refuse("a 7z or RAR archive", "unpack it, and load the directory");
  }
}

}  // namespace

std::unique_ptr<ByteStream> decompress(std::unique_ptr<ByteStream> source) {
  std::string head;
  read_into(*source, head, kMagicBytes);
  if (head.starts_with("\x1F\x8B")) return std::make_unique<Gzip>(std::move(source), head);
  // pzstd starts with a skippable frame.
  if (head.starts_with("\x28\xB5\x2F\xFD") || head.starts_with("\x50\x2A\x4D\x18")) {
    return std::make_unique<Zstd>(std::move(source), head);
  }
  refuse_binary(head);
  auto whole = std::make_unique<Plain>(std::move(source), head);
  if (head.starts_with("\xFD\x37zXZ\0"sv)) {
    return std::make_unique<Filtered>(std::move(whole), ArchiveReader::Kind::xz);
  }
  // The second mark is that of a stream with no text.
  if (head.starts_with("BZh") && (head.ends_with("1AY&SY") || head.ends_with("\x17rE8P\x90"))) {
    return std::make_unique<Filtered>(std::move(whole), ArchiveReader::Kind::bzip2);
  }
  return whole;
}

}  // namespace zipgraph::loaders
