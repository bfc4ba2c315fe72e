#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/scratch.h"
#include "loaders/advice.h"
#include "loaders/environment.h"
#include "loaders/parsed_rows.h"

namespace zipgraph::loaders {

// Turns a position in ParsedRows into the file, line and text that a message shows.
class Locator {
 public:
  virtual ~Locator() = default;
  virtual const std::string& file() const = 0;
  virtual uint64_t line(uint64_t position) = 0;
  // Returns "" if the row's text is no longer in memory.
  virtual std::string_view text(uint64_t position) const = 0;
};

// A Locator for readers whose positions are line numbers.
class LineLocator final : public Locator {
 public:
  explicit LineLocator(std::string file) : file_(std::move(file)) {}
  const std::string& file() const override { return file_; }
  uint64_t line(uint64_t position) override { return position; }
  std::string_view text(uint64_t) const override { return {}; }

 private:
  std::string file_;
};

// What becomes of an edge whose endpoint is not a node yet.
enum class Endpoints {
  by_policy,
  may_follow,  // The edge is held until deliver_held_edges(), since the node may come later.
  implied,     // The node is created, since the format has no other way to give nodes.
  // As may_follow, but the edge is a foreign key, and is left out if its row's node is.
  in_node_rows,
};

// Passes parsed rows to the sink, applies the policies for duplicates, missing nodes and bad rows,
// and fills in the report.
class SinkWriter {
 public:
  SinkWriter(const LoadOptions& options, const Environment& environment, GraphSink& sink,
             Report& report);
  SinkWriter(const SinkWriter&) = delete;
  // Writes the notes into the report.
  ~SinkWriter();

  // Applies these options' policies from now on. They must outlive the load.
  void follow(const LoadOptions& options) { options_ = &options; }

  // Passes the rows to the sink, and empties `parsed`.
  void deliver(ParsedRows& parsed, Locator& locator, Endpoints endpoints = Endpoints::by_policy);
  // Makes sure that id(0) to id(count - 1) are nodes.
  void imply_nodes(uint64_t count, const std::function<std::string(uint64_t)>& id);
  // Delivers the edges that were held back, once all nodes are in.
  void deliver_held_edges();
  // Records that the input has nodes of its own, even if they turn out to be none.
  void expect_nodes() { has_nodes_ = true; }

  // `line` is 0 for a note on the whole file.
  void note(const std::string& file, uint64_t line, std::string_view message, uint64_t count = 1);

  ScratchSpace& scratch() { return scratch_; }
  Advice& advice() { return advice_; }
  // Returns how many nodes, edges and bad rows have come so far.
  uint64_t item_count() const { return item_count_; }

 private:
  struct Note {
    std::string file;
    uint64_t line;
    std::string message;
    uint64_t count;
  };
  // A problem that the sink found, and the row to show if the file's text is gone.
  struct Refusal {
    uint64_t position;
    std::string message;
    std::string row;
  };

  struct HeldFile {
    std::string name;
    const LoadOptions* options;
  };

  // Returns the rows that were left out.
  std::vector<size_t> deliver_nodes(const ParsedRows& parsed, std::vector<Refusal>& refusals);
  void deliver_edges(const ParsedRows& parsed, Locator& locator, Endpoints endpoints,
                     std::vector<Refusal>& refusals);
  void note_cause(const ParsedRows& parsed, GraphSink::MissingNode missing, Locator& locator);
  void hold_back(const ParsedRows& parsed, size_t row, Locator& locator);
  void refuse(std::vector<Refusal>& refusals, Locator& locator);

  const LoadOptions* options_;
  const Environment& environment_;
  GraphSink& sink_;
  Report& report_;
  Advice advice_;
  bool has_nodes_ = false;
  uint64_t item_count_ = 0;
  std::vector<Note> notes_;
  uint64_t unlisted_notes_ = 0;
  ScratchSpace scratch_;
  ScratchVector<char> held_edges_;
  std::vector<HeldFile> held_files_;
};

}  // namespace zipgraph::loaders
