#include "loaders/input/containers.h"

#include <filesystem>

#include "base/names.h"
#include "loaders/input/archive_reader.h"
#include "loaders/input/decompress.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

constexpr size_t kTarHeaderBytes = 512;
constexpr size_t kCopyBytes = size_t{64} << 10;
constexpr size_t kMaxMemberNameBytes = 4096;
// An archive may fill this much of the disk, plus kMaxExpansion times its own size.
constexpr uint64_t kFreeExtractedBytes = uint64_t{1} << 30;
constexpr uint64_t kMaxExpansion = 1000;

bool is_zip(std::string_view head) {
  return head.starts_with("PK\3\4") || head.starts_with("PK\5\6");
}

bool is_hidden(std::string_view name) {
  return (name.starts_with('.') && name != "." && name != "..") || name == "__MACOSX";
}

bool holds_no_data(const fs::path& path) {
  if (std::any_of(path.begin(), path.end(),
                  [](const fs::path& part) { return is_hidden(part.native()); })) {
    return true;
  }
  const std::string name = path.filename();
  const std::string extension = path.extension();
  const std::string stem = name.substr(0, name.find('.'));
  // In lower case, source.txt and citation.txt may well be data.
  const bool is_prose =
      is_one_of(extension, {"", ".txt"}) &&
      (is_one_of(stem, {"license", "licence", "copying", "changelog", "_success"}) ||
       stem == "SOURCE" || stem == "NOTICE" || stem == "CITATION");
  return is_prose || same_word(stem, "readme") || same_word(name, "thumbs.db") ||
         is_one_of(extension,
                   {".md",   ".rst", ".pdf", ".html",   ".bib", ".cff",    ".png",       ".jpg",
                    ".jpeg", ".gif", ".svg", ".crc",    ".md5", ".sha256", ".py",        ".ipynb",
                    ".r",    ".sh",  ".sql", ".cypher", ".yml", ".yaml",   ".properties"});
}

void sort_by_name(std::span<std::unique_ptr<Input>> inputs) {
  const auto stem = [](const Input& input) {
    const std::string_view path = input.own_path();
    return path.substr(0, path.find('.', path.rfind('/') + 1));
  };
  std::stable_sort(inputs.begin(), inputs.end(), [&](const auto& a, const auto& b) {
    const auto order = compare_ids(stem(*a), stem(*b));
    return order != 0 ? order < 0 : a->own_path() < b->own_path();
  });
}

void add_directory(Source& source, const fs::path& directory, const std::string& scratch_directory,
                   size_t depth) {
  if (depth > kMaxNesting) {
    fail(ErrorCode::invalid_request, "directories nest more than {} deep", kMaxNesting);
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(directory)) {
    if (source.inputs.size() + source.skipped.size() >= kMaxFiles) {
      fail(ErrorCode::invalid_request, "{} holds more than {} files", printable(directory.native()),
           kMaxFiles);
    }
    std::error_code ignored;
    const bool is_wanted = !holds_no_data(entry.path().filename()) &&
                           !fs::equivalent(entry, scratch_directory, ignored);
    if (is_wanted && entry.is_directory() && !entry.is_symlink()) {
      add_directory(source, entry, scratch_directory, depth + 1);
    } else if (is_wanted && (entry.is_regular_file() || !entry.exists())) {
      source.inputs.push_back(std::make_unique<Input>(entry.path(), scratch_directory));
      source.inputs.back()->was_found = true;
    } else {
      source.skipped.push_back(printable(entry.path().native()));
    }
  }
}

// Lends a stream to code that wants to own one, and counts what is read.
class Metered final : public ByteStream {
 public:
  Metered(ByteStream& stream, std::function<void(size_t)> count)
      : stream_(stream), count_(std::move(count)) {}

  size_t read(char* bytes, size_t size) override {
    const size_t done = stream_.read(bytes, size);
    count_(done);
    return done;
  }

 private:
  ByteStream& stream_;
  std::function<void(size_t)> count_;
};

class Extractor {
 public:
  Extractor(Session& session, Input& input, const std::vector<std::string>& wanted)
      : session_(session),
        input_(input),
        wanted_(wanted),
        file_(std::make_shared<Descriptor>(temporary_file(session.environment.scratch_directory))) {
  }

  std::vector<std::unique_ptr<Input>> extract(bool is_zip_file) {
    const std::unique_ptr<ByteStream> whole = input_.open(session_.environment.pass);
    Metered stream(
        *whole, [this, total = uint64_t{0}](size_t bytes) mutable { check_size(total += bytes); });
    if (is_zip_file) {
      const Descriptor zip = temporary_file(session_.environment.scratch_directory);
      copy(stream, zip);
      ArchiveReader reader(zip);
      read_members(reader);
    } else {
      ArchiveReader reader(stream, ArchiveReader::Kind::tar);
      read_members(reader);
      check_padding(stream);
    }
    for (const std::string& name : wanted_) {
      const auto is_it = [&](const auto& member) { return member->member() == name; };
      if (std::any_of(members_.begin(), members_.end(), is_it)) continue;
      fail(ErrorCode::invalid_request, "the archive has no member {}", quote(name));
    }
    if (wanted_.empty()) sort_by_name(members_);
    return std::move(members_);
  }

 private:
  void check_size(uint64_t bytes) const {
    session_.environment.context.budget.check();
    if (const uint64_t most = session_.environment.max_text_bytes; bytes > most) {
      fail(ErrorCode::too_large, "the archive holds more than {} bytes", most);
    }
    if (bytes > kFreeExtractedBytes + kMaxExpansion * input_.size()) {
      fail(ErrorCode::too_large,
           "the archive expands more than {} times; unpack it, and load the directory",
           kMaxExpansion);
    }
  }

  static void copy(ByteStream& from, const Descriptor& to) {
    for (std::string block; read_into(from, block, kCopyBytes) != 0; block.clear()) {
      write_all(to.get(), block, "a temporary file");
    }
  }

  // Reading to the end also verifies the checksum of a compressed tar file.
  static void check_padding(ByteStream& rest) {
    for (std::string block; read_into(rest, block, kCopyBytes) != 0; block.clear()) {
      if (block.find_first_not_of('\0') == std::string::npos) continue;
      fail(ErrorCode::invalid_request, "the tar data is followed by something else");
    }
  }

  void read_members(ArchiveReader& reader) {
    for (size_t count = 1; const auto member = reader.next(); ++count) {
      const std::string& name = member->name;
      if (count > kMaxFiles || name.size() > kMaxMemberNameBytes) {
        fail(ErrorCode::invalid_request, "an archive may have {} members, with names of {} bytes",
             kMaxFiles, kMaxMemberNameBytes);
      }
      if (name == "[Content_Types].xml" || name.starts_with("xl/workbook") || name == "mimetype") {
        fail(ErrorCode::invalid_request,
             "this is an xlsx workbook or another office document; save each sheet as CSV");
      }
      const bool is_wanted = wanted_.empty()
                                 ? !holds_no_data(name)
                                 : std::find(wanted_.begin(), wanted_.end(), name) != wanted_.end();
      if (is_wanted && member->is_file) {
        read_member(reader, name);
      } else if (wanted_.empty() && !member->is_directory) {
        note_skipped(session_, input_.name() + "/" + printable(name));
      }
    }
  }

  // A member is stored decompressed, so that one limit covers the text of all members.
  void read_member(ArchiveReader& reader, const std::string& name) {
    const uint64_t offset = text_bytes_;
    try {
      const std::unique_ptr<ByteStream> text = decompress(std::make_unique<Metered>(
          reader, [this](size_t bytes) { check_size(member_bytes_ += bytes); }));
      Metered metered(*text, [this](size_t bytes) { check_size(text_bytes_ += bytes); });
      copy(metered, *file_);
    } catch (const Error& error) {
      fail(error.code(), "{}: {}", printable(name), error.what());
    }
    members_.push_back(std::make_unique<Input>(input_, name, file_, offset, text_bytes_ - offset));
  }

  Session& session_;
  Input& input_;
  const std::vector<std::string>& wanted_;
  std::shared_ptr<const Descriptor> file_;
  uint64_t member_bytes_ = 0;
  uint64_t text_bytes_ = 0;
  std::vector<std::unique_ptr<Input>> members_;
};

}  // namespace

void add_path(Source& source, const std::string& path, const std::string& scratch_directory) {
  if (std::error_code ignored; path == "-" || !fs::is_directory(path, ignored)) {
    return source.inputs.push_back(std::make_unique<Input>(path, scratch_directory));
  }
  const size_t first = source.inputs.size();
  try {
    add_directory(source, path, scratch_directory, 1);
  } catch (const fs::filesystem_error& error) {
    fail(ErrorCode::invalid_request, "cannot read {}: {}", printable(error.path1().native()),
         error.code().message());
  }
  if (source.inputs.size() == first) {
    fail(ErrorCode::invalid_request, "the directory {} holds no file to load", printable(path));
  }
  sort_by_name(std::span(source.inputs).subspan(first));
}

void note_skipped(Session& session, const std::string& name) {
  session.sink_writer.note(name, 0, "skipped, as it does not look like a file of data");
}

bool is_archive(std::string_view head) {
  const std::string_view magic = head.substr(std::min<size_t>(head.size(), 257));
  return is_zip(head) || magic.starts_with("ustar\0"sv) || magic.starts_with("ustar  \0"sv);
}

std::optional<std::vector<std::unique_ptr<Input>>> extract_archive(
    Session& session, Input& input, const std::vector<std::string>& wanted) {
  try {
    std::string head;
    read_into(*input.open(Pass::not_last), head, kTarHeaderBytes);
    if (is_archive(head)) return Extractor(session, input, wanted).extract(is_zip(head));
    if (!wanted.empty()) fail(ErrorCode::invalid_request, "only an archive has members");
    return std::nullopt;
  } catch (const Error& error) {
    fail(error.code(), "{}: {}", input.name(), error.what());
  }
}

}  // namespace zipgraph::loaders
