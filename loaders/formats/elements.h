#pragma once

#include <string>
#include <string_view>

#include "loaders/session.h"

// What the readers of documents share in building nodes and edges.
namespace zipgraph::loaders {

// Keeps a file's own id for an edge as the property `id`, or as `_id` if that is taken.
void keep_edge_id(Edge& edge, std::string id, uint64_t position, ParsedRows& parsed);

// Makes a string property `type` the edge's type, and an integer property `time` its time.
void take_edge_fields(Edge& edge);

// Adds a property. Throws if the key has another value already.
void put_once(Properties& properties, const std::string& key, const Value& value);

// Returns a number that a format writes with a point: an integer if it looks like one, or else a
// float. An integer beyond 64 bits is kept as text, with a note. Throws for anything else.
Value plain_number(std::string_view text, uint64_t position, ParsedRows& parsed);

// Returns whether a file with so many entries may declare so many nodes that none of them mentions.
// Without a bound, a short file could ask for billions.
bool may_imply_nodes(uint64_t nodes, uint64_t entries);

// Removes a word from the front of `text`, and returns it as a count. `what` names it in the error.
uint64_t take_count(std::string_view& text, std::string_view what);

// The rows of a reader that works on one thread, and whose positions are line numbers.
class SerialRows {
 public:
  SerialRows(Session& session, const Input& input, Endpoints endpoints)
      : parsed(session.options.mirror),
        session_(session),
        locator_(input.name()),
        endpoints_(endpoints) {}

  void deliver() { session_.sink_writer.deliver(parsed, locator_, endpoints_); }
  bool is_full() const { return parsed.bytes() > session_.environment.partition_bytes; }
  void deliver_if_full() {
    if (is_full()) deliver();
  }

  ParsedRows parsed;

 private:
  Session& session_;
  LineLocator locator_;
  Endpoints endpoints_;
};

}  // namespace zipgraph::loaders
