#include "loaders/load.h"

#include <filesystem>

#include "base/names.h"
#include "loaders/formats/readers.h"
#include "loaders/input/containers.h"
#include "loaders/plan.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

bool exists(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

// Tells the advice which id spaces the nodes have, and which only the edges name.
void find_id_spaces(const Plan& plan, Advice& advice) {
  for (const Table& table : plan.tables) {
    const Header& header = table.layout.header;
    for (const auto& [column, key] : header.foreign_keys) {
      advice.unknown_spaces.insert(key.id_space);
    }
    if (header.role == Role::nodes) {
      advice.node_spaces.insert(header.find(ColumnRole::id)->id_space);
      continue;
    }
    for (const ColumnRole end : {ColumnRole::source, ColumnRole::target}) {
      advice.unknown_spaces.insert(header.find(end)->id_space);
    }
  }
  if (!plan.documents.empty()) advice.unknown_spaces.erase("");
  for (const std::string& space : advice.node_spaces) advice.unknown_spaces.erase(space);
}

// Runs `read` under a file's own options, and warns if it finds nothing.
void read_file(const Session& load, const Input& input, const LoadOptions& options,
               const std::function<void(Session&)>& read) {
  Session session = load.switch_to(options);
  const uint64_t before = session.sink_writer.item_count();
  read(session);
  if (session.sink_writer.item_count() != before) return;
  session.sink_writer.note(input.name(), 0, "warning: the file has no nodes or edges");
}

// Returns an earlier table of nodes that shares this one's id space, but seems to hold other
// things.
const Table* rival_of(const Table& table, const Plan& plan) {
  const Column& id = *table.layout.header.find(ColumnRole::id);
  for (const Table* other = plan.tables.data(); other != &table; ++other) {
    const Column* other_id = other->layout.header.find(ColumnRole::id);
    if (other_id == nullptr || other_id->id_space != id.id_space) continue;
    const auto is_same = [](const Column& a, const Column& b) { return a.heading == b.heading; };
    if (other->labels != table.labels ||
        !std::ranges::equal(other->columns(), table.columns(), is_same)) {
      return other;
    }
  }
  return nullptr;
}

void load_tables(Session& session, Plan& plan, Role role, const Report& report) {
  SinkWriter& writer = session.sink_writer;
  const auto duplicates = [&] { return report.skipped_duplicates + report.merged_duplicates; };
  for (Table& table : plan.tables) {
    if (table.layout.header.role != role) continue;
    if (role == Role::nodes) writer.expect_nodes();
    const Input& input = *table.inputs[0];
    const uint64_t before = duplicates();
    writer.advice().id_is_guessed = table.layout.header.took_first_as_id;
    read_file(session, input, *table.options, [&](Session& own) { load_table(own, table); });
    writer.advice().id_is_guessed = false;
    if (duplicates() == before) continue;
    if (const Table* rival = rival_of(table, plan)) {
      writer.note(
          input.name(), 0,
          fmt::format(
              "warning: repeated ids were taken for one node; if this table and {} hold different "
              "things, give each its own id space in a --mapping file",
              rival->inputs[0]->name()));
    } else if (table.layout.header.took_first_as_id) {
      writer.note(input.name(), 0,
                  "warning: the first column repeats, so the rows may be edges; see --edges");
    }
  }
}

void read_document(Session& session, const Document& document) {
  Input& input = *document.input;
  switch (document.format) {
    case Format::json_lines:
      return read_json_lines(session, input, document.type);
    case Format::json:
      return read_json_document(session, input, document.type);
    case Format::graphml:
      return read_graphml(session, input, document.type);
    case Format::gexf:
      return read_gexf(session, input, document.type);
    case Format::gml:
      return read_gml(session, input, document.type);
    case Format::pajek:
      return read_pajek(session, input, document.type);
    case Format::matrix_market:
      return read_matrix_market(session, input, document.head, document.type);
    case Format::networkx:
      return read_networkx(session, input, document.type);
    default:
      ZG_CHECK(document.format == Format::assoc);
      return read_assoc(session, input);
  }
}

void describe_document(const Session& session, const Document& document) {
  session.describe(*document.input,
                   fmt::format("{}, {}", name_of(document.format), document.encoding));
}

void load_documents(Session& session, const Plan& plan, std::initializer_list<Format> formats) {
  for (const Format format : formats) {
    for (const Document& document : plan.documents) {
      if (document.format != format) continue;
      describe_document(session, document);
      read_file(session, *document.input, *document.options,
                [&](Session& own) { read_document(own, document); });
    }
  }
}

void load_rdf(Session& session, const Plan& plan) {
  std::vector<RdfFile> files;
  for (const Document& document : plan.documents) {
    if (document.format != Format::ntriples && document.format != Format::turtle) continue;
    describe_document(session, document);
    files.push_back({document.input, document.options, document.format == Format::turtle});
  }
  if (files.empty()) return;
  read_file(session, *files[0].input, session.options, [&](Session& own) { read_rdf(own, files); });
}

}  // namespace

Source open_source(Role role, const std::string& argument, const std::string& scratch_directory) {
  Source source = {role};
  std::string paths = argument;
  const size_t equals = argument.find('=');
  if (role != Role::automatic && equals != std::string::npos && !exists(argument)) {
    const std::string name = argument.substr(0, equals);
    paths = argument.substr(equals + 1);
    if (role == Role::edges) check_name(NameKind::type, source.type = name);
    if (role == Role::nodes) source.labels = split_list(name, ':');
  }
  for (const std::string& path : exists(paths) ? std::vector{paths} : split_list(paths, ',')) {
    add_path(source, path, scratch_directory);
  }
  return source;
}

void load(std::span<const Source> sources, const LoadOptions& options,
          const Environment& environment, GraphSink& sink, Report& report) {
  SinkWriter sink_writer(options, environment, sink, report);
  Progress progress;
  Session session = {options, environment, sink_writer, progress};
  Plan plan = plan_load(session, sources);
  if (environment.planned) environment.planned(plan);
  find_id_spaces(plan, sink_writer.advice());
  load_tables(session, plan, Role::nodes, report);
  load_documents(session, plan,
                 {Format::json_lines, Format::json, Format::graphml, Format::gexf, Format::gml,
                  Format::pajek});
  load_rdf(session, plan);
  load_documents(session, plan, {Format::matrix_market});
  sink_writer.deliver_held_edges();
  load_tables(session, plan, Role::edges, report);
  load_documents(session, plan, {Format::assoc, Format::networkx});
  for (const Source& source : sources) {
    for (const auto& input : source.inputs) report.input_bytes += input->size();
  }
}

}  // namespace zipgraph::loaders
