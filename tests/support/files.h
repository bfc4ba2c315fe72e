#pragma once

#include <string>
#include <string_view>

namespace zipgraph::test {

// A new directory, removed with all that it holds.
class TempDirectory {
 public:
  TempDirectory();
  TempDirectory(const TempDirectory&) = delete;
  ~TempDirectory();

  const std::string& path() const { return path_; }
  std::string operator/(std::string_view name) const { return path_ + "/" + std::string(name); }

 private:
  std::string path_;
};

void write_file(const std::string& path, std::string_view bytes);
std::string read_file(const std::string& path);

// Returns the folder of public data sets that ZIPGRAPH_DATA names, or "", in which case a test
// should skip itself.
std::string data_directory();

}  // namespace zipgraph::test
