#include "loaders/formats/elements.h"
#include "loaders/formats/readers.h"
#include "loaders/input/cursor.h"
#include "loaders/values/numbers.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

// Removes a word, or a phrase in quotes, from the front of `text`.
std::string_view take_phrase(std::string_view& text) {
  text = trim(text);
  if (!take(text, "\"")) return take_word(text);
  const size_t end = text.find('"');
  if (end == std::string_view::npos) fail(ErrorCode::invalid_request, "a quote is never closed");
  const std::string_view phrase = text.substr(0, end);
  text.remove_prefix(end + 1);
  return phrase;
}

bool starts_with_number(std::string_view text) {
  return read_number(take_word(text), '.').has_value();
}

// The edges of one line are held in memory together.
void check_word_count(std::string_view line) {
  for (size_t words = 0; !trim(line).empty(); take_phrase(line)) {
    if (++words <= kMaxColumns) continue;
    fail(ErrorCode::invalid_request, "the line has more than {} words; split it", kMaxColumns);
  }
}

// Reads what ends a line: perhaps a shape, then pairs of a key and a value, and perhaps a period.
void add_pajek_parameters(std::string_view rest, Properties& properties) {
  rest = trim(rest);
  if (const size_t open = rest.rfind('['); rest.ends_with(']') && open != std::string_view::npos) {
    put_once(properties, "period", std::string(rest.substr(open)));
    rest = rest.substr(0, open);
  }
  std::vector<std::string> words;
  while (!trim(rest).empty()) {
    const bool is_period = trim(rest).starts_with('[');
    const std::string word(take_phrase(rest));
    is_period ? put_once(properties, "period", word) : words.push_back(word);
  }
  if (words.size() % 2 != 0) words.insert(words.begin(), "shape");
  for (size_t i = 0; i < words.size(); i += 2) {
    if (starts_with_number(words[i]) || (words[i] == "shape" && starts_with_number(words[i + 1]))) {
      fail(ErrorCode::invalid_request, "the line has more numbers than it may, or a decimal comma");
    }
    put_once(properties, words[i], words[i + 1]);
  }
}

class PajekReader {
 public:
  PajekReader(Session& session, Input& input, std::string_view type)
      : session_(session),
        default_type_(type),
        cursor_(session, input, TextFile::Purpose::loading),
        rows_(session, input, Endpoints::implied) {}

  void read() {
    while (cursor_.skip_space() != TextCursor::kEnd) {
      line_ = cursor_.line();
      const std::string text(trim(cursor_.take_line()));
      if (text.empty() || text.starts_with('%')) continue;
      ++entries_;
      if (text.starts_with('*')) {
        begin_section(text);
      } else {
        rows_.parsed.attempt(line_, [&] { read_line(text); });
      }
      rows_.deliver_if_full();
    }
    if (!vertices_) cursor_.refuse("there is no *Vertices line");
    if (!is_matrix_whole()) cursor_.refuse(kShortMatrix);
    rows_.deliver();
    if (!may_imply_nodes(*vertices_, entries_)) {
      return session_.sink_writer.note(
          cursor_.file(), 0,
          "most vertices are never mentioned, so only those that are become nodes");
    }
    session_.sink_writer.imply_nodes(*vertices_, [](uint64_t i) { return std::to_string(i + 1); });
  }

 private:
  enum class Section { none, vertices, pairs, lists, matrix };
  static constexpr std::string_view kShortMatrix = "the *Matrix has too few values";

  uint64_t matrix_rows() const { return first_mode_ != 0 ? first_mode_ : *vertices_; }
  bool is_matrix_whole() const { return section_ != Section::matrix || row_ == matrix_rows(); }

  // A mistake here changes the meaning of every line below, so it is never just a bad row.
  void begin_section(std::string_view line) {
    try {
      check_utf8(line);
      if (!is_matrix_whole()) fail(ErrorCode::invalid_request, "{}", kShortMatrix);
      const std::string name = lower(take_word(line));
      if (name == "*vertices" && !vertices_) return begin_vertices(line);
      if (name == "*network" && !vertices_) return;
      if (!vertices_ ||
          !is_one_of(name, {"*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix"})) {
        fail(ErrorCode::invalid_request,
             "{} cannot be loaded here; a file must hold one network, which starts with *Vertices",
             quote(name));
      }
      section_ = name == "*matrix"        ? Section::matrix
                 : name.ends_with("list") ? Section::lists
                                          : Section::pairs;
      is_undirected_ = name.starts_with("*edges");
      row_ = column_ = 0;
      begin_relation(trim(line));
    } catch (const Error& error) {
      fail_at(cursor_.file(), line_, error.what());
    }
  }

  void begin_vertices(std::string_view rest) {
    section_ = Section::vertices;
    vertices_ = take_count(rest, "a number of vertices");
    if (!trim(rest).empty()) {
      first_mode_ = take_count(rest, "a number of vertices of the first kind");
    }
    if (first_mode_ != 0 && first_mode_ >= *vertices_) {
      fail(ErrorCode::invalid_request, "the first kind of vertex leaves none for the second");
    }
  }

  // A section such as `*Arcs :2 "likes"` gives its edges a type.
  void begin_relation(std::string_view rest) {
    type_ = default_type_;
    if (!take(rest, ":")) return;
    type_ = take_word(rest);
    if (!trim(rest).empty()) type_ = take_phrase(rest);
  }

  std::string take_vertex(std::string_view& text) const {
    const uint64_t number = take_count(text, "the number of a vertex");
    if (number == 0 || number > *vertices_) {
      fail(ErrorCode::invalid_request, "the vertex {} is not from 1 to {}", number, *vertices_);
    }
    return std::to_string(number);
  }

  void read_line(std::string_view line) {
    check_utf8(line);
    check_word_count(line);
    switch (section_) {
      case Section::vertices:
        return read_vertex(line);
      case Section::pairs:
        return read_pair(line);
      case Section::lists:
        return read_list(line);
      case Section::matrix:
        return read_matrix_line(line);
      default:
        fail(ErrorCode::invalid_request, "{} comes before *Vertices", quote(line));
    }
  }

  void read_vertex(std::string_view line) {
    Node node = {.id = take_vertex(line)};
    if (!trim(line).empty()) node.properties["label"] = std::string(take_phrase(line));
    for (const char* axis : {"x", "y", "z"}) {
      if (starts_with_number(line)) {
        node.properties[axis] = plain_number(take_word(line), line_, rows_.parsed);
      }
    }
    add_pajek_parameters(line, node.properties);
    rows_.parsed.add(line_, node);
  }

  void read_pair(std::string_view line) {
    Edge edge = {take_vertex(line), type_, take_vertex(line)};
    if (std::string_view next = line;
        starts_with_number(line) || take_word(next).find(',') != std::string_view::npos) {
      edge.properties["weight"] = plain_number(take_word(line), line_, rows_.parsed);
    }
    add_pajek_parameters(line, edge.properties);
    take_edge_fields(edge);
    rows_.parsed.add(line_, edge, is_undirected_);
  }

  // The line is checked whole first, so that a bad one adds no edge.
  void read_list(std::string_view line) {
    const std::string source = take_vertex(line);
    for (std::string_view rest = line; !trim(rest).empty();) take_vertex(rest);
    for (; !trim(line).empty(); ++entries_) {
      rows_.parsed.add(line_, Edge{source, type_, take_vertex(line)}, is_undirected_);
    }
  }

  // A row of the matrix may run over several lines, so a bad value must still take its place.
  void read_matrix_line(std::string_view line) {
    for (std::string_view word = take_word(line); !word.empty(); word = take_word(line)) {
      if (row_ == matrix_rows()) {
        fail(ErrorCode::invalid_request, "the *Matrix has too many values");
      }
      rows_.parsed.attempt(line_, [&] {
        const Value weight = plain_number(word, line_, rows_.parsed);
        if (const auto number = read_number(word, '.'); number && number->digits.empty()) return;
        rows_.parsed.add(line_, Edge{std::to_string(row_ + 1),
                                     type_,
                                     std::to_string(first_mode_ + column_ + 1),
                                     0,
                                     {{"weight", weight}}});
      });
      column_ = (column_ + 1) % (*vertices_ - first_mode_);
      if (column_ == 0) ++row_;
    }
  }

  Session& session_;
  std::string default_type_;
  TextCursor cursor_;
  SerialRows rows_;
  uint64_t line_ = 0;
  uint64_t entries_ = 0;
  std::optional<uint64_t> vertices_;
  uint64_t first_mode_ = 0;  // In a network of two kinds of vertex, how many are of the first.

  Section section_ = Section::none;
  std::string type_;
  bool is_undirected_ = false;
  uint64_t row_ = 0;  // These two give the place of the next value of a matrix.
  uint64_t column_ = 0;
};

}  // namespace

void read_pajek(Session& session, Input& input, std::string_view type) {
  PajekReader(session, input, type).read();
}

}  // namespace zipgraph::loaders
