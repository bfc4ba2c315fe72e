#include "loaders/input/decode.h"

#include <cerrno>
#include <cstring>

#include "base/error.h"
#include "base/names.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

using namespace std::string_view_literals;

// The block size is fixed, so that every pass over a file detects the same encoding.
constexpr size_t kTextBlockBytes = size_t{64} << 10;

constexpr std::pair<std::string_view, std::string_view> kByteOrderMarks[] = {
    {"\xEF\xBB\xBF", "UTF-8"}, {"\xFF\xFE\0\0"sv, "UTF-32LE"}, {"\0\0\xFE\xFF"sv, "UTF-32BE"},
    {"\xFF\xFE", "UTF-16LE"},  {"\xFE\xFF", "UTF-16BE"},
};

std::string_view unmarked_utf16(std::string_view head) {
  if (head.size() < 4) return {};
  if (head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0) return "UTF-16LE";
  if (head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0) return "UTF-16BE";
  return {};
}

std::string_view declared_in_xml(std::string_view head) {
  if (!head.starts_with("<?xml")) return {};
  head = head.substr(0, head.find("?>"));
  const size_t begin = head.find_first_of("\"'", head.find("encoding"));
  if (begin == std::string_view::npos) return {};
  const std::string_view name =
      head.substr(begin + 1, head.find(head[begin], begin + 1) - begin - 1);
  // A declaration that can be read as bytes is not in UTF-16, whatever it says.
  return lower(name).starts_with("utf") ? "UTF-8" : name;
}

bool is_high(char byte) { return (byte & 0x80) != 0; }

bool is_ascii(std::string_view text) {
  uint64_t seen = 0;
  for (uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    seen |= word;
  }
  return (seen & 0x8080808080808080) == 0 && std::none_of(text.begin(), text.end(), is_high);
}

// Western text has its accents singly or in pairs. Other scripts' code pages give long runs.
bool looks_western(std::string_view text) {
  size_t high = 0;
  size_t in_long_runs = 0;
  for (size_t at = 0, run = 0; at < text.size(); ++at) {
    run = is_high(text[at]) ? run + 1 : 0;
    if (run == 0) continue;
    if (utf8_length(text.substr(at)) != 0) return false;
    if ("\x81\x8D\x8F\x90\x9D"sv.find(text[at]) != std::string_view::npos) return false;
    ++high;
    if (run >= 3) ++in_long_runs;
  }
  return in_long_runs * 8 <= high;
}

}  // namespace

TextStream::TextStream(std::unique_ptr<ByteStream> source, const std::string& encoding)
    : source_(std::move(source)) {
  read_into(*source_, raw_, 256);
  std::string name = encoding;
  if (name.empty()) name = unmarked_utf16(raw_);
  if (name.empty()) name = declared_in_xml(raw_);
  for (const auto& [mark, marked] : kByteOrderMarks) {
    if (!raw_.starts_with(mark)) continue;
    raw_.erase(0, mark.size());
    name = marked;
    break;
  }
  if (is_one_of(name, {"utf-8", "utf8"})) {
    mode_ = Mode::utf8;
  } else if (!name.empty()) {
    start_converting(name, Mode::converting);
  }
}

TextStream::~TextStream() {
  if (converter_ != nullptr) ::iconv_close(converter_);
}

void TextStream::start_converting(const std::string& encoding, Mode mode) {
  // A slash would start iconv's own options, such as //IGNORE.
  const bool plain = encoding.find_first_of("/\0"sv) == std::string::npos;
  iconv_t converter = plain ? ::iconv_open("UTF-8", encoding.c_str()) : nullptr;
  if (converter == nullptr || reinterpret_cast<intptr_t>(converter) == -1) {
    fail(ErrorCode::invalid_request, "the encoding {} is unknown; `iconv -l` lists the known ones",
         quote(encoding));
  }
  converter_ = converter;
  encoding_ = encoding;
  mode_ = mode;
}

size_t TextStream::read(char* bytes, size_t size) {
  size_t done = 0;
  while (done < size) {
    if (taken_ == decoded_.size()) {
      if (ended_) break;
      if (mode_ == Mode::utf8 && raw_.empty()) {
        return done + source_->read(bytes + done, size - done);
      }
      refill();
    }
    const size_t copied = decoded_.copy(bytes + done, size - done, taken_);
    taken_ += copied;
    done += copied;
  }
  return done;
}

void TextStream::refill() {
  lines_ += count_line_ends(decoded_, follows_cr_);
  follows_cr_ = decoded_.ends_with('\r');
  taken_ = 0;
  ended_ = read_into(*source_, raw_, kTextBlockBytes) < kTextBlockBytes;
  // A decision must not rest on half of a character.
  for (int i = 0; i < 4 && !ended_ && is_high(raw_.back()); ++i) {
    ended_ = read_into(*source_, raw_, 1) == 0;
  }
  decide(raw_);
  if (converter_ != nullptr) return convert();
  std::swap(decoded_, raw_);
  raw_.clear();
}

void TextStream::decide(std::string_view block) {
  if (mode_ == Mode::ascii_so_far && !is_ascii(block)) {
    mode_ = Mode::utf8;
    if (looks_western(block)) start_converting("Windows-1252", Mode::western);
  } else if (mode_ == Mode::western && !looks_western(block)) {
    fail(ErrorCode::invalid_request,
         "the text began like Windows-1252, but is something else after line {}; name its encoding "
         "with --encoding",
         lines_ + 1);
  }
}

void TextStream::convert() {
  constexpr size_t kMostGrowth = 12;
  decoded_.resize(raw_.size() * kMostGrowth + 16);
  char* in = raw_.data();
  char* out = decoded_.data();
  size_t in_left = raw_.size();
  size_t out_left = decoded_.size();
  const bool stopped = ::iconv(converter_, &in, &in_left, &out, &out_left) == ~size_t{0};
  const bool failed = stopped && (errno != EINVAL || ended_);
  // Some code pages hold a letter back in case an accent follows.
  if (ended_) ::iconv(converter_, nullptr, nullptr, &out, &out_left);
  decoded_.resize(decoded_.size() - out_left);
  raw_.erase(0, raw_.size() - in_left);
  if (failed) {
    fail(ErrorCode::invalid_request, "line {}: the bytes {} are not {}; check --encoding",
         lines_ + count_line_ends(decoded_, follows_cr_) + 1, quote(raw_.substr(0, 4)), encoding_);
  }
}

}  // namespace zipgraph::loaders
