#include "tests/support/files.h"

#include <cstdlib>
#include <filesystem>

#include "base/error.h"
#include "base/file_system.h"

namespace zipgraph::test {

TempDirectory::TempDirectory()
    : path_(std::filesystem::temp_directory_path() / "zipgraph-test-XXXXXX") {
  ZG_CHECK(::mkdtemp(path_.data()) != nullptr);
}

TempDirectory::~TempDirectory() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void write_file(const std::string& path, std::string_view bytes) {
  local_file_system().remove(path);
  local_file_system().open(path)->append(bytes);
}

std::string read_file(const std::string& path) { return local_file_system().read(path, 0); }

std::string data_directory() {
  const char* folder = std::getenv("ZIPGRAPH_DATA");
  return folder != nullptr ? folder : "";
}

}  // namespace zipgraph::test
