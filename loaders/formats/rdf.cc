#include <map>

#include "base/mutex.h"
#include "base/names.h"
#include "base/record.h"
#include "gpu/sort/chunked_sort.h"
#include "loaders/formats/elements.h"
#include "loaders/formats/readers.h"
#include "loaders/formats/triple.h"
#include "loaders/formats/turtle.h"
#include "loaders/input/records.h"
#include "loaders/values/numbers.h"
#include "loaders/values/text.h"
#include "loaders/values/types.h"

namespace zipgraph::loaders {
namespace {

// Returns nothing if the literal cannot be held as its type without loss.
std::optional<Value> typed_literal(const Triple& triple, const ValueFormat& value_format) {
  std::string_view name = triple.datatype;
  if (!take(name, "http://www.w3.org/2001/XMLSchema#")) return std::nullopt;
  std::optional<ColumnType> type = type_named(name);
  if (name.ends_with("Integer") || name.starts_with("unsigned")) type = {Scalar::integer};
  if (name == "decimal") {
    const std::optional<Number> number = read_number(triple.object, '.');
    if (number && survives_as_real(*number)) type = {Scalar::real};
  }
  if (name == "dateTime") {
    const std::optional<ParsedDateTime> date_time =
        read_date_time(triple.object, DateOrder::day_first);
    if (!date_time || !date_time->has_zone) return std::nullopt;
  }
  if (!type || type->is_foreign) return std::nullopt;
  try {
    return read_value(triple.object, *type, value_format);
  } catch (const Error&) {
    return std::nullopt;
  }
}

// Reads N-Triples and Turtle. A triple whose object is a node is an edge. The literals are set
// aside, then sorted by a hash of their subject, so that each subject becomes one node however far
// apart its lines are.
class TripleReader {
 public:
  TripleReader(Session& session, std::span<const RdfFile> files)
      : session_(session),
        files_(files),
        value_format_(session.options),
        literals_(session.sink_writer.scratch()),
        order_(session.sink_writer.scratch()) {
    value_format_.decimal_mark = '.';
  }

  void read() {
    for (file_ = 0; file_ < files_.size(); ++file_) {
      const RdfFile& file = files_[file_];
      Session session = session_.switch_to(*file.options);
      file.is_turtle ? read_turtle(session, *file.input) : read_ntriples(session, *file.input);
    }
    ScratchSpace& scratch = session_.sink_writer.scratch();
    gpu::sort_in_chunks(session_.environment.context, order_, 2, scratch, scratch.memory_bytes());
    for (size_t begin = 0, end = 0; begin < order_.size(); begin = end) {
      while (end < order_.size() && order_[end] == order_[begin]) end += 2;
      add_subjects({begin, end});
    }
    deliver_nodes();
  }

 private:
  struct Subject {
    size_t file = 0;
    uint64_t line = 0;
    std::map<std::string_view, List> values;
  };
  struct Literal {
    uint64_t position;
    std::string subject;
    std::string field;
  };

  void read_turtle(Session& session, Input& input) {
    TextCursor cursor(session, input, TextFile::Purpose::loading);
    SerialRows rows(session, input, Endpoints::implied);
    parse_turtle(cursor, [&](const Triple& triple) {
      std::vector<Literal> found;
      rows.parsed.attempt(cursor.line_of_last(), [&] {
        for (const std::string* term :
             {&triple.subject, &triple.predicate, &triple.object, &triple.language}) {
          check_utf8(*term);
        }
        add_triple(cursor.line_of_last(), triple, rows.parsed, found);
      });
      for (const Literal& literal : found) set_aside(literal, literal.position);
      rows.deliver_if_full();
    });
    rows.deliver();
  }

  void read_ntriples(Session& session, Input& input) {
    RecordStream stream(session, input, TextFile::Purpose::loading, {});
    for (bool is_first = true; stream.next(); is_first = false) {
      Mutex mutex;  // Guards `parts` during convert(). A local variable cannot be annotated.
      std::map<uint64_t, std::vector<Literal>> parts;
      const bool is_utf8 = stream.is_utf8();
      if (is_first) find_base(stream);
      stream.convert(stream.parser().record_count(), Endpoints::implied,
                     [&](Range lines, ParsedRows& parsed) {
                       std::vector<Literal> found;
                       for (uint64_t position = lines.begin; position < lines.end; ++position) {
                         parsed.attempt(position, [&] {
                           if (!is_utf8) check_utf8(stream.text(position));
                           read_line(position, stream.text(position), parsed, found);
                         });
                       }
                       const MutexLock lock(mutex);
                       parts[lines.begin] = std::move(found);
                     });
      for (const auto& [begin, found] : parts) {
        for (const Literal& literal : found) set_aside(literal, stream.line(literal.position));
      }
    }
  }

  // IRIs under the base are kept relative to it, as gMark writes them and queries name them.
  void find_base(RecordStream& stream) {
    const std::string_view line = stream.text(0);
    if (base_ || !line.starts_with("@base")) return;
    try {
      base_ = parse_base(line);
    } catch (const Error& error) {
      fail_at(stream.file(), stream.line(0), error.what());
    }
    session_.sink_writer.note(stream.file(), stream.line(0),
                              "ids and types stay relative to the @base");
  }

  std::string name_for(std::string_view term) const {
    if (term.starts_with("_:") && file_ != 0) {
      return fmt::format("_:file{}:{}", file_ + 1, term.substr(2));
    }
    if (base_ && base_->ends_with('/') && term.size() > base_->size()) take(term, *base_);
    return std::string(term);
  }

  void read_line(uint64_t position, std::string_view line, ParsedRows& parsed,
                 std::vector<Literal>& literals) const {
    if (const std::optional<std::string> base = parse_base(line)) {
      if (base == base_) return;
      fail(ErrorCode::invalid_request, "only one @base is allowed, on the first line");
    }
    std::optional<Triple> triple;
    try {
      triple = parse_triple(line);
    } catch (const Error& error) {
      fail(error.code(), "{}; if the file is Turtle, give --format turtle", error.what());
    }
    if (triple) add_triple(position, *triple, parsed, literals);
  }

  void add_triple(uint64_t position, const Triple& triple, ParsedRows& parsed,
                  std::vector<Literal>& literals) const {
    Literal literal = {position, name_for(triple.subject)};
    std::string key = name_for(triple.predicate);
    if (!triple.is_literal) {
      return parsed.add_edge(position, {literal.subject, key, name_for(triple.object)});
    }
    if (!triple.language.empty()) key += "@" + lower(triple.language);
    check_name(NameKind::id, literal.subject);
    check_name(NameKind::key, key);
    const std::optional<Value> value = typed_literal(triple, value_format_);
    if (!value && !triple.datatype.empty()) {
      parsed.note(position,
                  fmt::format("a literal of type {} is kept as text", quote(triple.datatype)));
    }
    put_property(literal.field, key, value ? *value : Value(triple.object));
    literals.push_back(std::move(literal));
  }

  void set_aside(const Literal& literal, uint64_t line) {
    order_.push_back(checksum(literal.subject));
    order_.push_back(literals_.size());
    std::string bytes;
    put_varint(bytes, file_);
    put_varint(bytes, line);
    put_string(bytes, literal.subject);
    literals_.append(bytes += literal.field);
  }

  // A predicate with several values becomes a list.
  void add_subjects(Range same_hash) {
    std::map<std::string_view, Subject> subjects;
    for (uint64_t i = same_hash.begin; i < same_hash.end; i += 2) {
      ByteReader in({literals_.data() + order_[i + 1], literals_.end()});
      const Subject first = {in.varint(), in.varint()};
      Subject& subject = subjects.try_emplace(in.string(), first).first->second;
      const Field field = read_field(in);
      subject.values[field.name].push_back(value_of(field));
    }
    for (auto& [id, subject] : subjects) {
      std::string record;
      for (auto& [key, values] : subject.values) {
        // NOLINTNEXTLINE(performance-move-const-arg): the inherited constructor does move.
        put_property(record, key, values.size() == 1 ? values[0] : Value(std::move(values)));
      }
      ParsedRows& parsed = nodes_.try_emplace(subject.file, Mirror::none).first->second;
      const uint64_t line = subject.line;
      parsed.attempt(line, [&, name = id] { parsed.add_node(line, name, record); });
      waiting_bytes_ += id.size() + record.size();
    }
    if (waiting_bytes_ > session_.environment.partition_bytes) deliver_nodes();
  }

  void deliver_nodes() {
    for (auto& [file, parsed] : nodes_) {
      LineLocator locator(files_[file].input->name());
      session_.sink_writer.follow(*files_[file].options);
      session_.sink_writer.deliver(parsed, locator);
    }
    nodes_.clear();
    waiting_bytes_ = 0;
  }

  Session& session_;
  std::span<const RdfFile> files_;
  ValueFormat value_format_;
  size_t file_ = 0;
  std::optional<std::string> base_;
  ScratchVector<char> literals_;
  ScratchVector<uint64_t> order_;       // Pairs of a subject's hash and where its literal is.
  std::map<size_t, ParsedRows> nodes_;  // By the file that first described them.
  size_t waiting_bytes_ = 0;
};

}  // namespace

void read_rdf(Session& session, std::span<const RdfFile> files) {
  TripleReader(session, files).read();
}

}  // namespace zipgraph::loaders
