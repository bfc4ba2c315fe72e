#pragma once

#include <string>
#include <string_view>

#include "base/descriptor.h"

namespace zipgraph::cli {

// A file that appears whole or not at all. "-" means standard output, which like a pipe or a device
// is written directly.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  void commit();

 private:
  std::string path_;
  std::string partial_path_;
  Descriptor file_;
};

}  // namespace zipgraph::cli
