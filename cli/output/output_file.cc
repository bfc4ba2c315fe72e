#include "cli/output/output_file.h"

#include <fcntl.h>

#include <cerrno>
#include <filesystem>

#include "base/error.h"
#include "base/file_system.h"
#include "loaders/input/input.h"

namespace zipgraph::cli {

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  std::error_code ignored;
  const auto status = std::filesystem::symlink_status(path_, ignored);
  if (path_ == "-") {
    path_ = "standard output";
    file_ = Descriptor(::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
  } else if (exists(status) && !is_regular_file(status)) {
    file_ = Descriptor(::open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  } else {
    partial_path_ = fmt::format("{}.{}.partial", path_, ::getpid());
    file_ =
        Descriptor(::open(partial_path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  }
  if (file_.get() < 0) fail_system(errno, "write to", path_);
}

OutputFile::~OutputFile() {
  if (!partial_path_.empty()) ::unlink(partial_path_.c_str());
}

void OutputFile::write(std::string_view bytes) { loaders::write_all(file_.get(), bytes, path_); }

void OutputFile::commit() {
  if (partial_path_.empty()) return;
  if (::fdatasync(file_.get()) != 0) fail_system(errno, "write to", path_);
  local_file_system().rename(partial_path_, path_);
  partial_path_.clear();
}

}  // namespace zipgraph::cli
