#include "loaders/plan.h"

#include <filesystem>

#include "base/names.h"
#include "loaders/tables/detect_table.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kHeadBytes = size_t{64} << 10;
constexpr size_t kMaxHeadBytes = size_t{16} << 20;
constexpr uint64_t kHeadLines = 64;
constexpr std::string_view kDefaultType = "edge";

struct Head {
  std::string text;
  std::string encoding;
};

Head read_head(Session& session, Input& input) {
  TextFile file(session, input, TextFile::Purpose::examining);
  Head head;
  const uint64_t lines = kHeadLines + session.options.skip_lines.value_or(0);
  // Matrix Market's size comes after any number of comments.
  const auto ends_in_comment = [&] {
    return head.text.compare(head.text.find_last_of("\r\n", head.text.size() - 3) + 1, 1, "%") == 0;
  };
  for (std::string block; head.text.size() < kMaxHeadBytes;) {
    const size_t wanted = std::max(kHeadBytes, head.text.size());
    file.read(block, wanted);
    head.text += block;
    if (block.size() < wanted) head.text += '\n';
    if (block.size() < wanted || (count_line_ends(head.text) >= lines && !ends_in_comment())) break;
  }
  head.encoding = file.encoding();
  return head;
}

// Returns the file's name up to its first dot.
std::string stem_of(const Input& input) {
  const std::string name = std::filesystem::path(input.path()).filename();
  return name.substr(0, name.find('.'));
}

std::string_view first_statement(std::string_view text) {
  while (true) {
    text = trim(text);
    const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    if (!line.starts_with('#') && !line.starts_with("//") && !line.starts_with("```")) return line;
    text.remove_prefix(line.size());
  }
}

bool looks_like_assoc(std::string_view line, const Input& input) {
  for (int i = 0; i < 4; ++i) {
    if (!is_digits(take_word(line))) return false;
  }
  return !trim(line).empty() || lower(input.path()).find(".assoc") != std::string::npos;
}

Format detect_format(std::string_view head, const Input& input) {
  const std::string_view line = first_statement(head);
  if (same_word(line.substr(0, 14), "%%MatrixMarket")) return Format::matrix_market;
  if (line.starts_with('{') || line.starts_with("[{") || line == "[") return Format::json_lines;
  if (line.starts_with("<?") || line.starts_with("<!") || line.starts_with("<graphml")) {
    return Format::graphml;
  }
  const bool starts_with_term = line.starts_with('<') || line.starts_with("_:");
  if (line.starts_with("@base") || line.starts_with("@prefix") ||
      (starts_with_term && line.find('<', 1) != std::string_view::npos &&
       line.find('.', line.rfind('>')) != std::string_view::npos)) {
    return Format::ntriples;
  }
  if (line.starts_with('<') && line.ends_with('>') && line.find(">,") == std::string_view::npos) {
    return Format::graphml;
  }
  return looks_like_assoc(line, input) ? Format::assoc : Format::csv;
}

class Planner {
 public:
  explicit Planner(Session& session) : session_(session), options_(session.options) {}

  Plan plan(std::span<const Source> sources) {
    for (const Source& source : sources) {
      const size_t first_table = plan_.tables.size();
      for (const auto& input : source.inputs) {
        add(source, *input, plan_.tables.size() > first_table);
      }
    }
    for (Table& table : plan_.tables) complete(table);
    check_named(options_.id_column, ColumnRole::id);
    check_named(options_.label_column, ColumnRole::labels);
    check_named(options_.source_column, ColumnRole::source);
    check_named(options_.target_column, ColumnRole::target);
    check_named(options_.type_column, ColumnRole::type);
    check_named(options_.time_column, ColumnRole::time);
    return std::move(plan_);
  }

 private:
  void add(const Source& source, Input& input, bool follows_table) {
    Head head = read_head(session_, input);
    if (trim(head.text).empty() && head.text.size() < kMaxHeadBytes) {
      return session_.sink_writer.note(input.name(), 0, "the file is empty");
    }
    if (follows_table && !has_own_header(head.text, source.role)) {
      return plan_.tables.back().inputs.push_back(&input);
    }
    const bool has_columns = !options_.columns.empty() || options_.delimiter;
    Format format = options_.format;
    if (format == Format::automatic) {
      format = detect_format(head.text, input);
      if (format == Format::assoc &&
          (has_columns || !options_.edge_columns.empty() || source.role == Role::nodes)) {
        format = Format::csv;
      }
    }
    if (format == Format::csv || format == Format::edge_list || format == Format::gmark) {
      return add_table(source, input, head);
    }
    if (!source.labels.empty()) {
      fail(ErrorCode::invalid_request, "{}: only a table can be given a label, and this is {}",
           input.name(), name_of(format));
    }
    if (format != Format::matrix_market) head.text.clear();
    plan_.documents.push_back({format, &input, head.encoding,
                               source.type.empty() ? std::string(kDefaultType) : source.type,
                               std::move(head.text)});
  }

  bool has_own_header(std::string_view head, Role role) const {
    try {
      return detect_table(head, role, options_).names_roles;
    } catch (const Error&) {
      return false;
    }
  }

  void add_table(const Source& source, Input& input, const Head& head) {
    try {
      plan_.tables.push_back({detect_table(head.text, source.role, options_),
                              {&input},
                              head.encoding,
                              source.labels,
                              source.type});
    } catch (const Error& error) {
      fail(error.code(), "{}:{}", input.name(), error.what());
    }
  }

  void complete(Table& table) {
    Header& header = table.layout.header;
    if (header.role == Role::edges) {
      table.labels.clear();
      if (table.type.empty()) table.type = type_in_name(table);
      return;
    }
    if (header.find(ColumnRole::id)->id_space.empty()) join_ldbc_space(table);
    for (const Column& column : header.columns) {
      if (!column.label.empty()) table.labels.push_back(column.label);
    }
    for (const std::string& label : table.labels) check_name(NameKind::label, label);
  }

  // LDBC names a file of edges for its ends and its type: person_knows_person_0_0.csv.
  std::string type_in_name(const Table& table) {
    const Header& header = table.layout.header;
    const std::vector<std::string> parts = split_list(stem_of(*table.inputs[0]), '_');
    if (parts.size() < 3 || parts[0].empty() || parts[1].empty() ||
        header.find(ColumnRole::type) != nullptr ||
        !same_word(parts[0], header.find(ColumnRole::source)->id_space) ||
        !same_word(parts[2], header.find(ColumnRole::target)->id_space)) {
      return std::string(kDefaultType);
    }
    return parts[1];
  }

  // LDBC's edges name the id spaces, and its node files only hint at them by their own names.
  void join_ldbc_space(Table& table) {
    const std::string stem = stem_of(*table.inputs[0]);
    const std::string hint =
        table.labels.empty() ? stem.substr(0, stem.find('_')) : table.labels[0];
    for (const Table& edges : plan_.tables) {
      if (!edges.layout.header.is_ldbc) continue;
      for (const Column& end : edges.columns()) {
        if (end.id_space.empty() || !same_word(end.id_space, hint)) continue;
        table.layout.header.find(ColumnRole::id)->id_space = end.id_space;
        if (table.labels.empty()) table.labels.push_back(end.id_space);
        return;
      }
    }
  }

  // Throws if no table has the column that an option names. The column need not be in every table.
  void check_named(const std::string& name, ColumnRole role) const {
    const auto has_it = [&](const Table& table) {
      const Column* column = table.layout.header.find(role);
      return column != nullptr && same_word(column->name, name);
    };
    if (name.empty() || std::any_of(plan_.tables.begin(), plan_.tables.end(), has_it)) return;
    fail(ErrorCode::invalid_request, "no table has a column {} to take the {} from", quote(name),
         name_of(role));
  }

  Session& session_;
  const LoadOptions& options_;
  Plan plan_;
};

}  // namespace

Plan plan_load(Session& session, std::span<const Source> sources) {
  return Planner(session).plan(sources);
}

}  // namespace zipgraph::loaders
