#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace zipgraph::loaders {

inline constexpr size_t kMaxRowBytes = size_t{128} << 20;  // Also bounds a line or an XML element.
inline constexpr size_t kMaxColumns = 100'000;
inline constexpr size_t kMaxNesting = 64;     // For documents and directories.
inline constexpr size_t kMaxFiles = 100'000;  // In one directory or archive.

enum class Format {
  automatic,
  csv,
  edge_list,
  gmark,
  assoc,
  json_lines,
  graphml,
  ntriples,
  matrix_market,
  networkx,
  json,
  turtle,
  gexf,
  gml,
  pajek,
};
std::string_view name_of(Format format);

enum class DuplicatePolicy { error, skip, merge };
enum class MissingPolicy {
  automatic,  // An error if the input has nodes of its own, else `create`.
  error,
  skip,
  create,
};
enum class Trim { automatic, all, none };
// Says which edges are also stored reversed.
enum class Mirror { none, undirected, all };

// A column of a table of nodes whose cells are the ids of other nodes. Each cell becomes an edge.
struct ForeignKey {
  std::string column;
  std::string id_space;
  std::string type;
  bool reverse = false;  // The edge points at the row's own node.
  bool keep = false;     // The column is a property too.
};

// Says how input is read. Options that are left empty are detected. docs/loading.md describes each.
struct LoadOptions {
  Format format = Format::automatic;
  std::string encoding;

  std::optional<char> delimiter;
  std::optional<char> quote = '"';
  std::optional<char> escape;
  std::optional<char> comment;
  char list_delimiter = ';';
  std::optional<uint64_t> skip_lines;
  Trim trim = Trim::automatic;
  bool pad_rows = false;
  bool spreadsheet = false;

  std::string columns;
  std::string node_columns;
  std::string edge_columns;
  std::string id_column;
  std::string label_column;
  std::string source_column;
  std::string target_column;
  std::string type_column;
  std::string time_column;
  bool lowercase_keys = false;
  bool keep_id = false;
  std::optional<std::string> id_space;
  std::optional<std::string> source_space;
  std::optional<std::string> target_space;
  // Only a mapping file sets these two. Each pair is a heading, and the one to read in its place.
  std::vector<std::pair<std::string, std::string>> headings;
  std::vector<ForeignKey> foreign_keys;

  bool infer = true;
  bool neo4j_types = false;
  std::vector<std::string> null_markers;
  std::optional<char> decimal_mark;
  std::string date_format;
  std::optional<int> utc_offset_minutes;
  std::optional<int> time_digits;  // The decimal places of a second that an edge's time keeps.

  DuplicatePolicy on_duplicate = DuplicatePolicy::error;
  MissingPolicy on_missing = MissingPolicy::automatic;
  Mirror mirror = Mirror::none;
};

// One of the LoadOptions by name, as a flag of `zipgraph load` and a parameter of POST /v1/import.
struct NamedOption {
  std::string_view name;
  std::string_view value_name;  // Empty for a switch, whose value is "true" or "false".
  std::string_view help;
  // Throws invalid_request for a bad value.
  void (*set)(LoadOptions& options, std::string_view value);

  // Returns the name as a URL or a mapping file spells it, with `_` for `-`.
  std::string parameter() const;
};

std::span<const NamedOption> named_options();

}  // namespace zipgraph::loaders
