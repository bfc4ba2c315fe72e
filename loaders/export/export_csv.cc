#include <cmath>
#include <map>

#include "base/error.h"
#include "loaders/export/export.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kRoleColumns = 4;

class CsvWriter {
 public:
  CsvWriter(bool for_spreadsheet, Output& output)
      : for_spreadsheet_(for_spreadsheet), output_(output) {}

  // Finds the columns and their types. A key that holds several kinds of value becomes a column of
  // JSON.
  void collect_keys(const Properties& properties) {
    for (const auto& [key, value] : properties) {
      const Scalar scalar = scalar_for(value);
      Scalar& column = columns_.try_emplace(key, scalar).first->second;
      if (column != scalar) column = Scalar::json;
    }
    if (columns_.size() + kRoleColumns > kMaxColumns) {
      fail(ErrorCode::invalid_request, "CSV cannot carry more than {} keys; JSON Lines can",
           kMaxColumns - kRoleColumns);
    }
  }

  void write_header(std::string_view roles) {
    if (for_spreadsheet_) output_.text() += "\uFEFF";
    output_.text() += roles;
    for (const auto& [key, scalar] : columns_) next().write_text(property_heading(key, scalar));
    output_.end_line();
  }

  void write(const Node& node) {
    write_text(node.id);
    std::string labels;
    bool is_padded = false;
    for (const std::string& label : node.labels) {
      append_list_item(labels, label, ';');
      is_padded |= trim(label) != label;
    }
    next();
    if (!labels.empty()) write_text(labels, is_padded);
    write_properties(node.properties);
  }

  void write(const Edge& edge) {
    write_text(edge.source);
    next().write_text(edge.type);
    next().write_text(edge.target);
    next().output_.text() += std::to_string(edge.time);
    write_properties(edge.properties);
  }

 private:
  CsvWriter& next() {
    output_.text() += ',';
    return *this;
  }

  void write_properties(const Properties& properties) {
    auto property = properties.begin();
    for (const auto& [key, scalar] : columns_) {
      next();
      if (property == properties.end() || property->first != key) continue;
      const Value& value = property++->second;
      if (scalar == Scalar::integer ||
          (scalar == Scalar::real && std::isfinite(value.as<double>()))) {
        output_.text() += write_value(value, scalar);
      } else {
        write_text(write_value(value, scalar));
      }
    }
    output_.end_line();
  }

  // A leading apostrophe is guarded too, so that the loader can always remove one.
  static bool needs_guard(std::string_view text) {
    const auto starts_with = [](std::string_view cell, std::string_view any) {
      return !cell.empty() && any.find(cell[0]) != std::string_view::npos;
    };
    return starts_with(text, "'\t\r\n") || starts_with(trim(text), "=+-@");
  }

  void write_text(std::string_view text, bool must_quote = false) {
    std::string& out = output_.text();
    const bool guarded = for_spreadsheet_ && needs_guard(text);
    // A spreadsheet may split at other delimiters than the comma.
    const bool quoted = must_quote || text.empty() || trim(text).size() != text.size() ||
                        text.find_first_of(",;\t\"\r\n") != std::string_view::npos;
    if (quoted) out += '"';
    if (guarded) out += '\'';
    for (const char byte : text) out.append(byte == '"' ? 2 : 1, byte);
    if (quoted) out += '"';
  }

  bool for_spreadsheet_;
  Output& output_;
  std::map<std::string, Scalar> columns_;
};

}  // namespace

void export_csv(const GraphSource& graph, Role part, bool for_spreadsheet, Output& output) {
  CsvWriter writer(for_spreadsheet, output);
  if (part == Role::nodes) {
    graph.for_each_node([&](const Node& node) { writer.collect_keys(node.properties); });
    writer.write_header(":ID,:LABEL");
    graph.for_each_node([&](const Node& node) { writer.write(node); });
  } else {
    graph.for_each_edge([&](const Edge& edge) { writer.collect_keys(edge.properties); });
    writer.write_header(":START_ID,:TYPE,:END_ID,:TIME");
    graph.for_each_edge([&](const Edge& edge) { writer.write(edge); });
  }
  output.flush();
}

}  // namespace zipgraph::loaders
