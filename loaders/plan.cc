#include "loaders/plan.h"

#include "base/names.h"
#include "loaders/formats/detect_format.h"
#include "loaders/formats/lookalikes.h"
#include "loaders/input/containers.h"
#include "loaders/tables/detect_table.h"
#include "loaders/tables/first_row.h"
#include "loaders/tables/ldbc.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kHeadBytes = size_t{64} << 10;
constexpr size_t kMaxHeadBytes = size_t{16} << 20;
constexpr uint64_t kHeadLines = 64;
constexpr std::string_view kDefaultType = "edge";

constexpr std::pair<std::string LoadOptions::*, ColumnRole> kNamedColumns[] = {
    {&LoadOptions::id_column, ColumnRole::id},
    {&LoadOptions::label_column, ColumnRole::labels},
    {&LoadOptions::source_column, ColumnRole::source},
    {&LoadOptions::target_column, ColumnRole::target},
    {&LoadOptions::type_column, ColumnRole::type},
    {&LoadOptions::time_column, ColumnRole::time},
};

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

// A file to be planned, with what the user said about it.
struct Item {
  const Source* source;
  Input* input;
  const LoadOptions* options;
};

class Planner {
 public:
  explicit Planner(Session& session) : session_(session) {}

  Plan plan(std::span<const Source> sources) {
    for (const Source& source : sources) add_source(source);
    for (const Item& item : parts_) add_part(item);
    for (Table& table : plan_.tables) complete(table);
    check_named(session_.options, nullptr);
    for (const Source& source : sources) {
      if (source.options) check_named(*source.options, &session_.options);
    }
    note_shared_columns();
    return std::move(plan_);
  }

 private:
  void add_source(const Source& source) {
    const LoadOptions* options = source.options ? &*source.options : &session_.options;
    const size_t first_table = plan_.tables.size();
    const auto add_input = [&](Input& input) {
      // Files that were only found together belong together if the user says what they all hold.
      const bool may_follow = !input.was_found || source.role != Role::automatic;
      const bool is_alone = !may_follow || (source.inputs.size() == 1 && !input.was_found);
      add({&source, &input, options}, may_follow && plan_.tables.size() > first_table, is_alone);
    };
    for (const std::string& name : source.skipped) note_skipped(session_, name);
    for (const auto& input : source.inputs) {
      auto members = extract_archive(session_, *input, source.members);
      if (!members) {
        session_.progress.total_bytes += input->has_known_size() ? input->size() : 0;
        add_input(*input);
        continue;
      }
      if (members->empty()) note(*input, "warning: the archive holds no file to load");
      for (auto& member : *members) {
        session_.progress.total_bytes += member->size();
        add_input(*plan_.members.emplace_back(std::move(member)));
      }
    }
  }

  void note(const Input& input, std::string_view text) {
    session_.sink_writer.note(input.name(), 0, text);
  }

  Head head_of(const Item& item) {
    Session session = session_.switch_to(*item.options);
    return read_head(session, *item.input);
  }

  void add(const Item& item, bool follows_table, bool is_alone) {
    Head head = head_of(item);
    if (trim(head.text).empty() && head.text.size() < kMaxHeadBytes) {
      return note(*item.input, "warning: the file is empty, so nothing is loaded from it");
    }
    refuse_stand_in(head.text, *item.input);
    if (follows_table && !has_own_header(item, head.text)) return continue_table(item, head.text);
    if (is_alone && may_be_ldbc_part(head.text, *item.input, *item.options)) {
      return parts_.push_back(item);
    }
    add_file(item, std::move(head));
  }

  // Adds a file to the last table. A header that cannot be told from data is an error in a file
  // that was only found there, and a warning in one that the user listed.
  void continue_table(const Item& item, std::string_view head) {
    Table& table = plan_.tables.back();
    table.inputs.push_back(item.input);
    if (!skipped_lines_.empty() && head.starts_with(skipped_lines_)) {
      table.with_same_preamble.insert(item.input);
      return;
    }
    if (item.options->skip_lines == uint64_t{0}) return;
    const std::optional<std::string> row = other_header(head, table.layout);
    if (!row) return;
    const std::string doubt = fmt::format(
        "the first row, {}, looks like a header, but this file follows {} and has its columns; if "
        "it is a header, give the file by itself; if it is data, give --skip-lines 0",
        quote(*row), table.inputs[0]->name());
    if (item.input->was_found) {
      fail(ErrorCode::invalid_request, "{}: {}", item.input->name(), doubt);
    }
    note(*item.input, "warning: " + doubt);
  }

  // The file that has the header may come after this one, so this waits for all the others.
  void add_part(const Item& item) {
    Head head = head_of(item);
    Table* first = first_ldbc_part(plan_.tables, head.text, *item.input);
    if (first == nullptr) return add_file(item, std::move(head));
    first->inputs.push_back(item.input);
    note(*item.input, "no header, so it is read under that of " + first->inputs[0]->name());
  }

  void add_file(const Item& item, Head head) {
    const auto& [source, input, options] = item;
    const Format format = detect_format(head.text, *input, source->role, *options);
    if (format == Format::csv || format == Format::edge_list || format == Format::gmark) {
      return add_table(item, head);
    }
    if (!source->labels.empty() || options->id_space || options->source_space ||
        options->target_space || !options->headings.empty() || !options->foreign_keys.empty()) {
      fail(ErrorCode::invalid_request,
           "{}: only a table can be given a label, an id space, headings or foreign keys, and this "
           "is {}",
           input->name(), name_of(format));
    }
    if (format != Format::matrix_market) head.text = std::string();
    plan_.documents.push_back({format, input, head.encoding,
                               source->type.empty() ? std::string(kDefaultType) : source->type,
                               options, std::move(head.text)});
  }

  static bool has_own_header(const Item& item, std::string_view head) {
    try {
      const TableLayout layout = detect_table(head, item.source->role, *item.options);
      // A lone row such as user1,user2 is an edge, since a header would be of no use here.
      const bool is_lone_edge =
          layout.header.ends == Ends::numbered && trim(head.substr(layout.data_offset)).empty();
      return layout.names_roles && !is_lone_edge;
    } catch (const Error&) {
      return false;
    }
  }

  void add_table(const Item& item, const Head& head) {
    const auto& [source, input, options] = item;
    try {
      plan_.tables.push_back({detect_table(head.text, source->role, *options),
                              {input},
                              head.encoding,
                              source->labels,
                              source->type,
                              options,
                              source->options.has_value()});
    } catch (const Error& error) {
      fail(error.code(), "{}:{}", input->name(), error.what());
    }
    const TableLayout& layout = plan_.tables.back().layout;
    const bool has_skipped = layout.has_given_columns && options->skip_lines;
    skipped_lines_ = head.text.substr(0, has_skipped ? layout.data_offset : 0);
    if (source->role == Role::automatic && layout.has_given_columns &&
        layout.header.role == Role::nodes) {
      assumed_nodes_.push_back(input);
    }
  }

  void note_shared_columns() {
    for (size_t i = 1; i < assumed_nodes_.size(); ++i) {
      note(*assumed_nodes_[i],
           "--columns makes this a table of nodes too; if it holds edges, give "
           "--edges and --edge-columns");
    }
  }

  void complete(Table& table) {
    Header& header = table.layout.header;
    if (header.role == Role::edges) {
      table.labels.clear();
      if (table.type.empty()) table.type = ldbc_type(table).value_or(std::string(kDefaultType));
      return;
    }
    if (header.find(ColumnRole::id)->id_space.empty()) join_ldbc_space(table, plan_.tables);
    for (const Column& column : header.columns) {
      if (!column.label.empty()) table.labels.push_back(column.label);
    }
    for (const std::string& label : table.labels) check_name(NameKind::label, label);
  }

  // Throws if no table has a column that an option names. The column need not be in every table,
  // but one that an input of a mapping file does not inherit must be in that input.
  void check_named(const LoadOptions& options, const LoadOptions* inherited) const {
    for (const auto& named : kNamedColumns) {
      const std::string& name = options.*named.first;
      if (name.empty() || (inherited != nullptr && name == inherited->*named.first)) continue;
      const auto has_it = [&](const Table& table) {
        const Column* column = table.layout.header.find(named.second);
        return (inherited == nullptr || table.options == &options) && column != nullptr &&
               same_word(column->name, name);
      };
      if (std::any_of(plan_.tables.begin(), plan_.tables.end(), has_it)) continue;
      fail(ErrorCode::invalid_request, "no table has a column {} to take the {} from", quote(name),
           name_of(named.second));
    }
  }

  Session& session_;
  Plan plan_;
  std::string skipped_lines_;  // What --skip-lines drops above the last table's given columns.
  std::vector<Item> parts_;    // Files that may continue one of LDBC's tables.
  std::vector<const Input*> assumed_nodes_;  // Tables that only --columns makes nodes.
};

}  // namespace

Plan plan_load(Session& session, std::span<const Source> sources) {
  return Planner(session).plan(sources);
}

}  // namespace zipgraph::loaders
