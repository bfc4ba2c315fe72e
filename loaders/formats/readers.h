#pragma once

#include <span>
#include <string_view>

#include "loaders/session.h"

// Declares the readers of the formats that are not tables. `type` is given to edges that have none.
namespace zipgraph::loaders {

// Reads zipgraph's own JSON Lines, and those of APOC's export.
void read_json_lines(Session& session, Input& input, std::string_view type);

void read_graphml(Session& session, Input& input, std::string_view type);

// Takes all files at once, since any of them may describe a subject.
void read_ntriples(Session& session, std::span<Input* const> inputs);

// `head` is the start of the file's text.
void read_matrix_market(Session& session, Input& input, std::string_view head,
                        std::string_view type);

// Reads ZipG's edge files.
void read_assoc(Session& session, Input& input);

// Keeps a file's own id for an edge as the property `id`, or as `_id` if that is taken.
void keep_edge_id(Edge& edge, std::string id, uint64_t position, ParsedRows& parsed);

}  // namespace zipgraph::loaders
