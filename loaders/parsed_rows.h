#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "base/value.h"
#include "engine/graph_sink.h"
#include "loaders/options.h"

namespace zipgraph::loaders {

// An edge whose properties are a record (base/record.h).
struct EdgeRow {
  std::string_view source;
  std::string_view type;
  std::string_view target;
  int64_t time = 0;
  std::string_view record;
  bool undirected = false;
};

// The nodes, edges and problems that one thread has parsed from some consecutive rows. Each item
// carries its row's position, from which a Locator (loaders/sink_writer.h) finds the line if a
// message needs it.
class ParsedRows {
 public:
  struct Remark {
    uint64_t position;
    std::string message;
    uint64_t count = 1;
  };

  explicit ParsedRows(Mirror mirror) : mirror_(mirror) {}

  // These throw for a bad id or type and then add nothing. The caller must have checked that the
  // text is UTF-8.
  void add_node(uint64_t position, std::string_view id, std::string_view record);
  void add_edge(uint64_t position, const EdgeRow& edge);
  // These check all names and values.
  void add(uint64_t position, const Node& node);
  void add(uint64_t position, const Edge& edge, bool undirected = false);

  // Runs `read`, and keeps what it throws as that row's problem.
  template <typename Read>
  void attempt(uint64_t position, Read read) {
    try {
      read();
    } catch (const Error& error) {
      problems.push_back({position, error.what()});
    }
  }
  // Adds a note for the report. Equal notes are merged and counted.
  void note(uint64_t position, std::string_view message);

  size_t bytes() const;
  // Empties this object, but keeps its memory for reuse.
  void clear();

  NodeBatch nodes;
  EdgeBatch edges;
  std::vector<uint64_t> node_positions;
  std::vector<uint64_t> edge_positions;
  std::vector<Remark> problems;
  std::vector<Remark> notes;

 private:
  uint32_t type_number(std::string_view type);
  void append(uint64_t position, const EdgeRow& edge, uint32_t type);

  Mirror mirror_;
  std::map<std::string, uint32_t, std::less<>> type_numbers_;
};

}  // namespace zipgraph::loaders
