#include "loaders/load.h"

#include <filesystem>

#include "base/names.h"
#include "loaders/formats/readers.h"
#include "loaders/plan.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

bool exists(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

void load_tables(Session& session, Plan& plan, Role role) {
  for (Table& table : plan.tables) {
    if (table.layout.header.role != role) continue;
    if (role == Role::nodes) session.sink_writer.expect_nodes();
    load_table(session, table);
  }
}

void load_documents(Session& session, const Plan& plan, Format format) {
  std::vector<Input*> triples;
  for (const auto& [found, input, encoding, type, head] : plan.documents) {
    if (found != format) continue;
    session.describe(*input, fmt::format("{}, {}", name_of(format), encoding));
    if (format == Format::json_lines) read_json_lines(session, *input, type);
    if (format == Format::graphml) read_graphml(session, *input, type);
    if (format == Format::matrix_market) read_matrix_market(session, *input, head, type);
    if (format == Format::assoc) read_assoc(session, *input);
    if (format == Format::ntriples) triples.push_back(input);
  }
  if (!triples.empty()) read_ntriples(session, triples);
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
    source.inputs.push_back(std::make_unique<Input>(path, scratch_directory));
  }
  return source;
}

void load(std::span<const Source> sources, const LoadOptions& options,
          const Environment& environment, GraphSink& sink, Report& report) {
  SinkWriter sink_writer(options, environment, sink, report);
  Session session = {options, environment, sink_writer};
  for (const Source& source : sources) {
    for (const auto& input : source.inputs) {
      if (input->has_known_size()) session.total_bytes += input->size();
    }
  }
  Plan plan = plan_load(session, sources);
  load_tables(session, plan, Role::nodes);
  for (const Format format :
       {Format::json_lines, Format::graphml, Format::ntriples, Format::matrix_market}) {
    load_documents(session, plan, format);
  }
  sink_writer.deliver_held_edges();
  load_tables(session, plan, Role::edges);
  load_documents(session, plan, Format::assoc);
  for (const Source& source : sources) {
    for (const auto& input : source.inputs) report.input_bytes += input->size();
  }
}

}  // namespace zipgraph::loaders
