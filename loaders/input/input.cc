#include "loaders/input/input.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "base/error.h"
#include "loaders/input/decompress.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

[[noreturn]] void cannot_read(int error_number, std::string_view name) {
  fail(ErrorCode::invalid_request, "cannot read {}: {}", name,
       std::generic_category().message(error_number));
}

Descriptor open_to_read(const std::string& path, std::string_view name) {
  Descriptor file(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                              : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) cannot_read(errno, name);
  return file;
}

struct stat status_of(const Descriptor& file, std::string_view name) {
  struct stat status = {};
  if (::fstat(file.get(), &status) != 0) cannot_read(errno, name);
  if (S_ISDIR(status.st_mode)) cannot_read(EISDIR, name);
  return status;
}

}  // namespace

Descriptor temporary_file(const std::string& directory) {
  std::string path = directory + "/input-XXXXXX";
  Descriptor file(::mkostemp(path.data(), O_CLOEXEC));
  if (file.get() < 0) fail_system(errno, "create a temporary file in", directory);
  ::unlink(path.c_str());
  return file;
}

void write_all(int descriptor, std::string_view bytes, std::string_view name) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_system(errno, "write to", name);
    if (written > 0) bytes.remove_prefix(written);
  }
}

class Input::Stream final : public ByteStream {
 public:
  Stream(Input& input, Pass pass) : input_(input), pass_(pass) {
    input.position_ = 0;
    // The file is opened anew for each pass, so that a load of thousands of files holds few
    // descriptors.
    if (!input.is_pipe_ && input.file_.get() < 0 && !input.extracted_) {
      own_ = open_to_read(input.path_, input.name_);
    }
  }

  size_t read(char* bytes, size_t size) override {
    size_t done = 0;
    while (done < size) {
      const ssize_t got = read_some(bytes + done, size - done);
      if (got < 0 && errno == EINTR) continue;
      if (got < 0) fail(ErrorCode::invalid_request, "{}", std::generic_category().message(errno));
      if (got == 0) break;
      done += got;
      input_.position_ += got;
    }
    return done;
  }

 private:
  ssize_t read_some(char* bytes, size_t size) {
    if (input_.extracted_) {
      return ::pread(input_.extracted_->get(), bytes,
                     std::min<uint64_t>(size, input_.size_ - input_.position_),
                     static_cast<off_t>(input_.offset_ + input_.position_));
    }
    if (!input_.is_pipe_ || input_.position_ < input_.size_) {
      const Descriptor& file = own_.get() >= 0 ? own_ : input_.file_;
      return ::pread(file.get(), bytes, size, static_cast<off_t>(input_.position_));
    }
    if (input_.pipe_.get() < 0) return 0;
    const ssize_t got = ::read(input_.pipe_.get(), bytes, size);
    if (got == 0) input_.pipe_ = Descriptor();
    if (got <= 0) return got;
    if (pass_ == Pass::not_last) {
      if (input_.file_.get() < 0) input_.file_ = temporary_file(input_.scratch_directory_);
      write_all(input_.file_.get(), {bytes, static_cast<size_t>(got)}, "a temporary file");
    }
    input_.size_ += got;
    return got;
  }

  Input& input_;
  Pass pass_;
  Descriptor own_;
};

Input::Input(const std::string& path, std::string scratch_directory)
    : path_(path == "-" ? "" : path),
      name_(path == "-" ? "standard input" : printable(path)),
      scratch_directory_(std::move(scratch_directory)) {
  Descriptor file = open_to_read(path, name_);
  const struct stat status = status_of(file, name_);
  is_pipe_ = path == "-" || !S_ISREG(status.st_mode);
  if (is_pipe_) {
    pipe_ = std::move(file);
  } else {
    size_ = status.st_size;
  }
}

Input::Input(Descriptor file, std::string name)
    : name_(std::move(name)), file_(std::move(file)), size_(status_of(file_, name_).st_size) {}

Input::Input(const Input& archive, const std::string& member,
             std::shared_ptr<const Descriptor> file, uint64_t offset, uint64_t size)
    : was_found(true),
      path_(archive.path_),
      member_(member),
      name_(archive.name_ + "/" + printable(member)),
      extracted_(std::move(file)),
      offset_(offset),
      size_(size) {}

std::string Input::stem() const {
  const std::string file = own_path().substr(own_path().rfind('/') + 1);
  return file.substr(0, file.find('.'));
}

std::unique_ptr<ByteStream> Input::open(Pass pass) {
  if (extracted_) return std::make_unique<Stream>(*this, pass);
  return decompress(std::make_unique<Stream>(*this, pass));
}

}  // namespace zipgraph::loaders
