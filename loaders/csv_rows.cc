#include "loaders/csv_rows.h"

#include <charconv>
#include <filesystem>

#include "base/error.h"
#include "base/utf8.h"
#include "gpu/csv/parse.h"
#include "loaders/input/decode.h"
#include "loaders/input/input.h"

namespace zipgraph::loaders {

namespace {

std::string decoded_name(std::string_view url) {
  if (!url.starts_with("file:/"))
    fail(ErrorCode::invalid_request, "LOAD CSV reads only file:/// names, and not {}", quote(url));
  std::string name;
  for (size_t at = url.find_first_not_of('/', url.find('/')); at < url.size(); ++at) {
    const std::string_view digits = url.substr(at + 1, 2);
    uint8_t byte = 0;
    const bool is_escape =
        url[at] == '%' && digits.size() == 2 &&
        std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.end();
    name += is_escape ? static_cast<char>(byte) : url[at];
    at += is_escape ? 2 : 0;
  }
  return name;
}

// The error does not tell a file outside the directory from one that does not exist. A name that
// leaves the directory and comes back is refused too, since it would tell what lies outside.
std::string path_inside(const std::string& directory, const std::string& url) {
  const std::string name = decoded_name(url);
  const std::filesystem::path relative = std::filesystem::path(name).lexically_normal();
  const bool leaves = relative.empty() || relative.is_absolute() || *relative.begin() == "..";
  std::error_code error;
  const std::filesystem::path root = std::filesystem::canonical(directory, error);
  const std::filesystem::path path =
      error ? root : std::filesystem::canonical(root / relative, error);
  if (leaves || error || name.find('\0') != std::string::npos ||
      std::ranges::mismatch(root, path).in1 != root.end() ||
      !std::filesystem::is_regular_file(path, error)) {
    fail(ErrorCode::invalid_request, "there is no file {} in the import directory", quote(name));
  }
  return path;
}

class CsvRows {
 public:
  CsvRows(const std::string& path, std::string url, char separator)
      : url_(std::move(url)),
        input_(path, ""),
        text_(input_.open(Pass::last), ""),
        parser_({gpu::cpu_device(), unlimited_}, {.delimiter = separator, .quote = '"'}) {
    parser_.parse(block_);
  }

  bool read(std::vector<std::optional<std::string>>& fields) {
    while (record_ == parser_.record_count()) {
      if (!parse_more()) return false;
    }
    ++rows_;
    if (!is_utf8(parser_.record_text(record_))) refuse("is not UTF-8");
    fields.clear();
    std::string buffer;
    for (size_t column = 0; column < parser_.field_count(record_); ++column) {
      const gpu::Cell cell = parser_.cell(record_, column, /*trim=*/false);
      if (cell.form == gpu::CellForm::malformed) refuse("has text after a closing quote");
      fields.push_back(parser_.field_text(record_, column).empty()
                           ? std::nullopt
                           : std::optional<std::string>(parser_.text_of(cell, buffer)));
    }
    ++record_;
    return true;
  }

 private:
  bool parse_more() {
    constexpr size_t kBlockBytes = size_t{256} << 10;
    constexpr size_t kMostRowBytes = size_t{16} << 20;
    block_.erase(0, parser_.parsed_bytes());
    if (has_ended_ && block_.find_first_not_of("\r\n") == std::string::npos) return false;
    if (has_ended_ || block_.size() > kMostRowBytes) {
      ++rows_;
      refuse(has_ended_ ? "has a quote that is never closed"
                        : "is longer than 16 MiB, or has a quote that is never closed");
    }
    const size_t wanted = std::max(kBlockBytes, block_.size());
    has_ended_ = read_into(text_, block_, wanted) < wanted;
    if (has_ended_) block_ += '\n';
    parser_.parse(block_);
    record_ = 0;
    return true;
  }

  [[noreturn]] void refuse(std::string_view fault) const {
    fail(ErrorCode::invalid_request, "row {} of {} {}", rows_, quote(url_), fault);
  }

  std::string url_;
  Input input_;
  TextStream text_;
  Budget unlimited_;
  gpu::DelimitedParser parser_;
  std::string block_;
  size_t record_ = 0;
  uint64_t rows_ = 0;
  bool has_ended_ = false;
};

}  // namespace

ReadCsvRow open_csv_rows(const std::string& directory, const std::string& url, char separator) {
  if (separator == ' ')
    fail(ErrorCode::invalid_request, "LOAD CSV cannot take a space as its FIELDTERMINATOR");
  return [rows = std::make_shared<CsvRows>(path_inside(directory, url), url, separator)](
             auto& fields) { return rows->read(fields); };
}

}  // namespace zipgraph::loaders
