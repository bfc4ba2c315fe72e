#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "loaders/environment.h"
#include "loaders/input/decode.h"
#include "loaders/options.h"
#include "loaders/sink_writer.h"

namespace zipgraph::loaders {

struct Progress {
  uint64_t total_bytes = 0;
  uint64_t finished_bytes = 0;
};

// What the readers of one load share, and the options for the file at hand.
struct Session {
  const LoadOptions& options;
  const Environment& environment;
  SinkWriter& sink_writer;
  Progress& progress;

  // Returns the session for a file that has these options, and makes the SinkWriter follow them.
  Session switch_to(const LoadOptions& file_options) const;
  void show_progress(const Input& input, uint64_t position) const;
  void describe(const Input& input, std::string_view text) const;
};

[[noreturn]] void fail_at(std::string_view file, uint64_t line, std::string_view message);

// One pass over an input as UTF-8. Its errors name the file.
class TextFile {
 public:
  // Only a `loading` pass counts towards progress and leaves notes.
  enum class Purpose { examining, loading };

  TextFile(Session& session, Input& input, Purpose purpose);

  // Replaces `block` by the next `size` bytes, or fewer at the end. Any thread may call it, but
  // only one at a time.
  void read(std::string& block, size_t size);
  // Only the thread that runs the load may call these two.
  void show_progress() const;
  void finish();

  const std::string& name() const { return input_.name(); }
  const std::string& encoding() const { return stream_->encoding(); }

 private:
  Session& session_;
  Input& input_;
  Purpose purpose_;
  std::optional<TextStream> stream_;
  uint64_t text_bytes_ = 0;
};

}  // namespace zipgraph::loaders
