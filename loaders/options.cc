#include "loaders/options.h"

#include <array>
#include <charconv>

#include "base/calendar.h"
#include "base/error.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

using Text = std::string_view;

constexpr std::array<Text, 15> kFormats = {"auto",  "csv",     "edgelist", "gmark", "assoc",
                                           "jsonl", "graphml", "ntriples", "mtx",   "networkx",
                                           "json",  "turtle",  "gexf",     "gml",   "pajek"};

[[noreturn]] void refuse(Text value, Text wanted) {
  fail(ErrorCode::invalid_request, "{} is not {}", quote(value), wanted);
}

template <typename Choice, typename Names = std::initializer_list<Text>>
Choice choice(Text value, const Names& names) {
  std::string listed;
  int position = 0;
  for (const Text name : names) {
    if (same_word(value, name)) return static_cast<Choice>(position);
    listed += fmt::format("{}{}", position++ == 0 ? "" : ", ", name);
  }
  refuse(value, "one of " + listed);
}

bool flag(Text value) { return choice<bool>(value, {"false", "true"}); }

char character(Text value) {
  if (value == "tab" || value == "\\t") return '\t';
  if (value == "space") return ' ';
  if (value.size() != 1 || (value[0] & 0x80) != 0 || value == "\n" || value == "\r") {
    refuse(value, "one ASCII character, `tab` or `space`");
  }
  return value[0];
}

uint64_t count(Text value) {
  uint64_t number = 0;
  const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), number);
  if (error != std::errc() || end != value.data() + value.size()) refuse(value, "a count");
  return number;
}

void set_format(LoadOptions& options, Text value) {
  if (same_word(value, "tsv") && !options.delimiter) options.delimiter = '\t';
  options.format = same_word(value, "tsv") ? Format::csv : choice<Format>(value, kFormats);
}

void set_date_format(LoadOptions& options, Text value) {
  if (value != "dmy" && value != "mdy" && value.find('%') == Text::npos) {
    refuse(value, "dmy, mdy or a pattern such as %d/%m/%Y");
  }
  options.date_format = value;
}

void set_timezone(LoadOptions& options, Text value) {
  options.utc_offset_minutes = same_word(value, "utc") ? 0 : parse_utc_offset(value);
  if (!options.utc_offset_minutes) refuse(value, "UTC or an offset such as +02:00");
}

template <std::string LoadOptions::* kField>
void set_text(LoadOptions& options, Text value) {
  options.*kField = value;
}

template <auto kField>
void set_space(LoadOptions& options, Text value) {
  check_utf8(value);
  options.*kField = value;
}

template <bool LoadOptions::* kField>
void set_flag(LoadOptions& options, Text value) {
  options.*kField = flag(value);
}

template <auto kField>
void set_character(LoadOptions& options, Text value) {
  options.*kField = character(value);
}

using O = LoadOptions;

constexpr NamedOption kOptions[] = {
    {"format", "NAME",
     "csv, tsv, edgelist, networkx, gmark, assoc, jsonl, json, graphml, gexf, gml, pajek, "
     "ntriples, turtle or mtx",
     set_format},
    {"encoding", "NAME", "The text's encoding, such as windows-1251", set_text<&O::encoding>},
    {"delimiter", "CHAR", "Between fields; `tab`, or `space` for runs of blanks",
     set_character<&O::delimiter>},
    {"quote", "CHAR", "Around fields, or `none` (default: \")",
     [](O& o, Text v) { o.quote = v == "none" ? std::nullopt : std::optional(character(v)); }},
    {"escape", "CHAR", "Before a quote inside quotes, besides doubling it",
     set_character<&O::escape>},
    {"comment", "CHAR", "Starts a line to ignore", set_character<&O::comment>},
    {"list-delimiter", "CHAR", "Between labels and list items (default: ;)",
     set_character<&O::list_delimiter>},
    {"skip-lines", "N", "The lines above a table", [](O& o, Text v) { o.skip_lines = count(v); }},
    {"trim", "WHAT", "Spaces around cells to remove: auto, all or none",
     [](O& o, Text v) { o.trim = choice<Trim>(v, {"auto", "all", "none"}); }},
    {"pad-rows", "", "Read a short row's missing cells as empty", set_flag<&O::pad_rows>},
    {"spreadsheet", "", "Undo `export --spreadsheet`", set_flag<&O::spreadsheet>},
    {"columns", "LIST", "The header of tables that have none, such as id,name,age:int",
     set_text<&O::columns>},
    {"node-columns", "LIST", "The same, for node tables only", set_text<&O::node_columns>},
    {"edge-columns", "LIST", "The same, for edge tables only", set_text<&O::edge_columns>},
    {"id-column", "NAME", "The column of node ids", set_text<&O::id_column>},
    {"label-column", "NAME", "The column of labels", set_text<&O::label_column>},
    {"source-column", "NAME", "The column of edge sources", set_text<&O::source_column>},
    {"target-column", "NAME", "The column of edge targets", set_text<&O::target_column>},
    {"type-column", "NAME", "The column of edge types", set_text<&O::type_column>},
    {"time-column", "NAME", "The column of edge times", set_text<&O::time_column>},
    {"id-space", "NAME", "A prefix for the ids of node tables", set_space<&O::id_space>},
    {"source-space", "NAME", "The id space of edge sources", set_space<&O::source_space>},
    {"target-space", "NAME", "The id space of edge targets", set_space<&O::target_space>},
    {"keep-id", "", "Keep a table's id column as a property too", set_flag<&O::keep_id>},
    {"lowercase-keys", "", "Lower the case of column names", set_flag<&O::lowercase_keys>},
    {"neo4j-types", "",
     "Read point, time and duration columns as such, and keep the zones of datetime columns",
     set_flag<&O::neo4j_types>},
    {"no-infer", "", "Keep undeclared columns as strings",
     [](O& o, Text v) { o.infer = !flag(v); }},
    {"null", "TEXT", "A cell that means absent, such as NA; repeatable",
     [](O& o, Text v) { o.null_markers.emplace_back(v); }},
    {"decimal", "MARK", "The decimal mark: point or comma",
     [](O& o, Text v) { o.decimal_mark = ".,.,"[choice<int>(v, {"point", "comma", ".", ","})]; }},
    {"date-format", "FORMAT", "dmy, mdy, or a strptime pattern", set_date_format},
    {"timezone", "OFFSET", "Of times that name none: UTC, or such as +02:00", set_timezone},
    {"time-unit", "UNIT", "Edge times are seconds or dates; store them in s, ms, us or ns",
     [](O& o, Text v) { o.time_digits = 3 * choice<int>(v, {"s", "ms", "us", "ns"}); }},
    {"on-duplicate", "ACTION", "For a repeated node id: error, skip or merge",
     [](O& o, Text v) { o.on_duplicate = choice<DuplicatePolicy>(v, {"error", "skip", "merge"}); }},
    {"on-missing", "ACTION", "For an edge to an unknown node: error, skip or create",
     [](O& o, Text v) {
       o.on_missing = choice<MissingPolicy>(v, {"auto", "error", "skip", "create"});
     }},
    {"mirror", "EDGES", "Also store these edges reversed: none, undirected or all",
     [](O& o, Text v) { o.mirror = choice<Mirror>(v, {"none", "undirected", "all"}); }},
};

}  // namespace

std::string_view name_of(Format format) { return kFormats.at(static_cast<size_t>(format)); }

std::string NamedOption::parameter() const {
  std::string spelt(name);
  std::replace(spelt.begin(), spelt.end(), '-', '_');
  return spelt;
}

std::span<const NamedOption> named_options() { return kOptions; }

}  // namespace zipgraph::loaders
