#include "loaders/sink_writer.h"

#include <algorithm>

#include "base/json_writer.h"
#include "base/record.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kMaxListedNotes = 200;

std::string_view record_of(const EdgeBatch& edges, size_t row) {
  return edges.records.empty() ? std::string_view() : edges.records[row];
}

std::string node_as_json(const NodeBatch& nodes, size_t row) {
  Node node = decode_record(nodes.records[row]);
  node.id = nodes.ids[row];
  std::string text;
  JsonWriter(text).node(node);
  return text;
}

std::string edge_as_json(const EdgeBatch& edges, size_t row) {
  std::string text;
  JsonWriter(text).edge({std::string(edges.sources[row]), edges.type_names[edges.types[row]],
                         std::string(edges.targets[row]), edges.times[row],
                         decode_record(record_of(edges, row)).properties});
  return text;
}

// Returns whether the edge is the reverse that mirroring added after a row, and so not a row of its
// own.
bool is_mirrored(const ParsedRows& parsed, size_t row) {
  const EdgeBatch& edges = parsed.edges;
  return row != 0 && parsed.edge_positions[row] == parsed.edge_positions[row - 1] &&
         edges.sources[row] == edges.targets[row - 1] &&
         edges.targets[row] == edges.sources[row - 1];
}

// Returns the edges of `parsed`, except those that come from the same rows as these nodes.
ParsedRows edges_apart_from(const ParsedRows& parsed, const std::vector<size_t>& nodes) {
  std::set<uint64_t> positions;
  for (const size_t node : nodes) positions.insert(parsed.node_positions[node]);
  const EdgeBatch& edges = parsed.edges;
  ParsedRows kept(Mirror::none);
  for (size_t row = 0; row < edges.size(); ++row) {
    if (positions.contains(parsed.edge_positions[row])) continue;
    kept.add_edge(parsed.edge_positions[row],
                  {edges.sources[row], edges.type_names[edges.types[row]], edges.targets[row],
                   edges.times[row], record_of(edges, row)});
  }
  return kept;
}

}  // namespace

SinkWriter::SinkWriter(const LoadOptions& options, const Environment& environment, GraphSink& sink,
                       Report& report)
    : options_(&options),
      environment_(environment),
      sink_(sink),
      report_(report),
      scratch_(environment.scratch_directory, environment.memory_bytes),
      held_edges_(scratch_) {}

SinkWriter::~SinkWriter() {
  for (const Note& note : notes_) {
    std::string text = note.file;
    if (note.line != 0) text += ":" + std::to_string(note.line);
    text += ": " + note.message;
    if (note.count > 1) text += " (" + std::to_string(note.count) + " times)";
    report_.notes.push_back(std::move(text));
  }
  if (unlisted_notes_ != 0) {
    report_.notes.push_back(std::to_string(unlisted_notes_) + " more notes");
  }
}

void SinkWriter::note(const std::string& file, uint64_t line, std::string_view message,
                      uint64_t count) {
  for (Note& note : notes_) {
    if (note.file != file || note.message != message) continue;
    note.count += count;
    return;
  }
  // Warnings have room of their own, so that notes on many skipped files cannot hide them.
  if (notes_.size() < (message.starts_with("warning:") ? 2 : 1) * kMaxListedNotes) {
    notes_.push_back({file, line, std::string(message), count});
  } else {
    unlisted_notes_ += count;
  }
}

void SinkWriter::deliver(ParsedRows& parsed, Locator& locator, Endpoints endpoints) {
  environment_.context.budget.check();
  for (const ParsedRows::Remark& remark : parsed.notes) {
    note(locator.file(), locator.line(remark.position), remark.message, remark.count);
  }
  std::vector<Refusal> refusals;
  refusals.reserve(parsed.problems.size());
  for (ParsedRows::Remark& problem : parsed.problems) {
    refusals.push_back({problem.position, std::move(problem.message)});
  }
  item_count_ += parsed.nodes.size() + parsed.edges.size() + refusals.size();
  const std::vector<size_t> left_out = deliver_nodes(parsed, refusals);
  if (endpoints == Endpoints::in_node_rows) {
    deliver_edges(edges_apart_from(parsed, left_out), locator, Endpoints::may_follow, refusals);
  } else {
    deliver_edges(parsed, locator, endpoints, refusals);
  }
  refuse(refusals, locator);
  parsed.clear();
}

std::vector<size_t> SinkWriter::deliver_nodes(const ParsedRows& parsed,
                                              std::vector<Refusal>& refusals) {
  if (parsed.nodes.size() == 0) return {};
  const DuplicatePolicy policy = options_->on_duplicate;
  std::vector<size_t> duplicates = sink_.add_nodes(
      parsed.nodes, policy == DuplicatePolicy::merge ? OnDuplicate::merge : OnDuplicate::refuse);
  if (policy == DuplicatePolicy::skip) report_.skipped_duplicates += duplicates.size();
  if (policy == DuplicatePolicy::merge) {
    report_.merged_duplicates += std::exchange(duplicates, {}).size();
  }
  if (policy != DuplicatePolicy::error) return duplicates;
  for (const size_t row : duplicates) {
    refusals.push_back({parsed.node_positions[row], advice_.for_duplicate(parsed.nodes.ids[row]),
                        node_as_json(parsed.nodes, row)});
    if (!environment_.reject) break;
  }
  return duplicates;
}

void SinkWriter::deliver_edges(const ParsedRows& parsed, Locator& locator, Endpoints endpoints,
                               std::vector<Refusal>& refusals) {
  if (parsed.edges.size() == 0) return;
  MissingPolicy policy = options_->on_missing;
  if (policy == MissingPolicy::automatic) {
    policy = has_nodes_ ? MissingPolicy::error : MissingPolicy::create;
  }
  const bool creates = endpoints == Endpoints::implied ||
                       (endpoints == Endpoints::by_policy && policy == MissingPolicy::create);
  const EdgeBatch& edges = parsed.edges;
  const auto missing =
      sink_.add_edges(edges, creates ? OnMissingNode::create : OnMissingNode::refuse);
  if (creates) {
    if (endpoints == Endpoints::implied) return;
    report_.created_nodes += missing.size();
    for (const GraphSink::MissingNode node : missing) note_cause(parsed, node, locator);
    return;
  }
  for (const auto [row, is_target] : missing) {
    if (endpoints == Endpoints::may_follow) {
      hold_back(parsed, row, locator);
    } else if (policy == MissingPolicy::skip) {
      ++report_.skipped_edges;
      note_cause(parsed, {row, is_target}, locator);
    } else if (options_->mirror == Mirror::none || !is_mirrored(parsed, row)) {
      refusals.push_back(
          {parsed.edge_positions[row],
           advice_.for_missing((is_target ? edges.targets : edges.sources)[row], is_target),
           edge_as_json(edges, row)});
      if (!environment_.reject) break;
    }
  }
}

void SinkWriter::note_cause(const ParsedRows& parsed, GraphSink::MissingNode missing,
                            Locator& locator) {
  const EdgeBatch& edges = parsed.edges;
  const std::string_view id = (missing.is_target ? edges.targets : edges.sources)[missing.row];
  // Most ids end with a digit, which no null marker does.
  if (is_digit(id.back()) && (advice_.node_spaces.empty() || advice_.unknown_spaces.empty())) {
    return;
  }
  const std::string cause = advice_.cause_of_missing(id);
  if (cause.empty()) return;
  note(locator.file(), locator.line(parsed.edge_positions[missing.row]), "warning: " + cause);
}

void SinkWriter::hold_back(const ParsedRows& parsed, size_t row, Locator& locator) {
  if (held_files_.empty() || held_files_.back().name != locator.file() ||
      held_files_.back().options != options_) {
    held_files_.push_back({locator.file(), options_});
  }
  const EdgeBatch& edges = parsed.edges;
  std::string bytes;
  put_varint(bytes, held_files_.size() - 1);
  put_varint(bytes, locator.line(parsed.edge_positions[row]));
  put_string(bytes, edges.sources[row]);
  put_string(bytes, edges.type_names[edges.types[row]]);
  put_string(bytes, edges.targets[row]);
  put_signed(bytes, edges.times[row]);
  put_string(bytes, record_of(edges, row));
  held_edges_.append(bytes);
}

void SinkWriter::imply_nodes(uint64_t count, const std::function<std::string(uint64_t)>& id) {
  constexpr uint64_t kBatchNodes = uint64_t{1} << 16;
  item_count_ += count;
  for (uint64_t begin = 0; begin < count; begin += kBatchNodes) {
    environment_.context.budget.check();
    NodeBatch batch;
    for (uint64_t i = begin; i < std::min(count, begin + kBatchNodes); ++i) {
      batch.ids.push_back(id(i));
      batch.records.end_string();
    }
    sink_.add_nodes(batch, OnDuplicate::refuse);
  }
}

void SinkWriter::deliver_held_edges() {
  ParsedRows parsed(Mirror::none);
  uint64_t file = 0;
  const auto flush = [&] {
    LineLocator locator(held_files_[file].name);
    follow(*held_files_[file].options);
    deliver(parsed, locator);
  };
  for (ByteReader in({held_edges_.data(), held_edges_.size()}); !in.done();) {
    const uint64_t next_file = in.varint();
    if (next_file != file || parsed.bytes() > environment_.partition_bytes) flush();
    file = next_file;
    const uint64_t line = in.varint();
    parsed.add_edge(line, {in.string(), in.string(), in.string(), in.signed_varint(), in.string()});
  }
  if (!held_edges_.empty()) flush();
  held_edges_.release();
}

void SinkWriter::refuse(std::vector<Refusal>& refusals, Locator& locator) {
  std::sort(refusals.begin(), refusals.end(),
            [](const Refusal& a, const Refusal& b) { return a.position < b.position; });
  for (Refusal& refusal : refusals) {
    const std::string_view text = locator.text(refusal.position);
    const Problem problem = {locator.file(), locator.line(refusal.position),
                             std::move(refusal.message),
                             text.empty() ? std::move(refusal.row) : std::string(text)};
    if (!environment_.reject) throw Error(ErrorCode::invalid_request, problem.describe());
    ++report_.rejected_rows;
    environment_.reject(problem);
  }
}

}  // namespace zipgraph::loaders
