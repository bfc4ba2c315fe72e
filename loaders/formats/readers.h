#pragma once

#include <span>
#include <string_view>

#include "loaders/session.h"

// Declares the readers of the formats that are not tables. `type` is given to edges that have none.
namespace zipgraph::loaders {

// Reads zipgraph's own JSON Lines, and those of APOC's export.
void read_json_lines(Session& session, Input& input, std::string_view type);

// Reads a JSON array of the objects that JSON Lines would hold, or a node-link document.
void read_json_document(Session& session, Input& input, std::string_view type);

void read_graphml(Session& session, Input& input, std::string_view type);
void read_gexf(Session& session, Input& input, std::string_view type);
void read_gml(Session& session, Input& input, std::string_view type);
void read_pajek(Session& session, Input& input, std::string_view type);

// Reads NetworkX's edge lists, whose lines end with a Python dict.
void read_networkx(Session& session, Input& input, std::string_view type);
bool is_networkx_line(std::string_view line);

// A file of N-Triples or Turtle.
struct RdfFile {
  Input* input;
  const LoadOptions* options;
  bool is_turtle;
};

// Takes all files at once, since any of them may describe a subject.
void read_rdf(Session& session, std::span<const RdfFile> files);

// `head` is the start of the file's text.
void read_matrix_market(Session& session, Input& input, std::string_view head,
                        std::string_view type);

// Reads ZipG's edge files.
void read_assoc(Session& session, Input& input);

}  // namespace zipgraph::loaders
