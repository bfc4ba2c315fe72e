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
inline constexpr size_t kMaxNesting = 64;  // For JSON and XML.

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

  bool infer = true;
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
};

std::span<const NamedOption> named_options();

}  // namespace zipgraph::loaders
