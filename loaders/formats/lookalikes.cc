#include "loaders/formats/lookalikes.h"

#include "base/error.h"
#include "loaders/input/containers.h"
#include "loaders/tables/first_row.h"
#include "loaders/tables/sample.h"
#include "loaders/values/numbers.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

// The head of a file that is longer than this may lack some of its rows.
constexpr size_t kWholeHeadBytes = size_t{60} << 10;

[[noreturn]] void refuse_as(const Input& input, std::string_view what, std::string_view remedy) {
  fail(ErrorCode::invalid_request, "{}: this {}; {}", input.name(), what, remedy);
}

bool looks_like_dot(std::string_view text) {
  for (text = trim(text); text.starts_with('#') || text.starts_with("//") || text.starts_with("/*");
       text = trim(text)) {
    if (!text.starts_with("/*")) {
      take_line(text);
    } else {
      text.remove_prefix(std::min(text.find("*/"), text.size() - 2) + 2);
    }
  }
  std::string_view word = take_while(text, is_letter);
  if (same_word(word, "strict")) word = take_while(text = trim(text), is_letter);
  if (!is_one_of(word, {"graph", "digraph"}) || text.find_first_of(" \t\r\n{") != 0) return false;
  text = trim(text);
  if (take(text, "\"")) {
    text.remove_prefix(std::min(text.find('"'), text.size()));
    take(text, "\"");
  } else {
    take_while(text, [](char c) { return c != '{' && static_cast<uint8_t>(c) > ' '; });
  }
  text = trim(text);
  return text.starts_with('{') && !text.starts_with("{'");
}

// In LGL, "# a" starts the neighbours of a, which follow one to a line, perhaps with a weight.
bool looks_like_lgl(std::string_view text, const Input& input) {
  if (!trim(text).starts_with("# ")) return false;
  bool has_neighbours = false;
  bool has_second_group = false;
  bool has_only_pairs_of_integers = true;
  for (int lines = 0; lines < 200 && !text.empty(); ++lines) {
    std::string_view line = take_line(text);
    const std::string_view first = take_word(line);
    const std::string_view second = take_word(line);
    if (first.empty()) continue;
    if (!trim(line).empty() || first.find_first_of(",;|") != std::string_view::npos) return false;
    if (first == "#") {
      has_second_group |= has_neighbours;
      continue;
    }
    if (!second.empty() && !read_number(second, '.')) return false;
    has_neighbours = true;
    has_only_pairs_of_integers &= is_digits(first) && is_digits(second);
  }
  return lower(input.own_path()).ends_with(".lgl") ||
         (has_second_group && !has_only_pairs_of_integers);
}

bool is_weight(const std::string& cell) {
  return cell.empty() || read_number(cell, '.') || read_number(cell, ',');
}

// The headings, perhaps after a corner cell, are the first cells of the rows.
bool is_labelled_matrix(std::span<const SampleRow> rows, bool is_whole) {
  const size_t size = rows[1].width - 1;
  const std::vector<std::string>& headings = rows[0].cells;
  if (size < 2 || headings.size() < size || headings.size() > size + 1 || rows.size() - 1 > size ||
      (is_whole && rows.size() - 1 != size)) {
    return false;
  }
  const size_t corner = headings.size() - size;
  if (corner == 1 && read_number(headings[0], '.')) return false;
  for (size_t i = 1; i < rows.size(); ++i) {
    const std::vector<std::string>& cells = rows[i].cells;
    if (cells[0] != headings[corner + i - 1] ||
        !std::all_of(cells.begin() + 1, cells.end(), is_weight)) {
      return false;
    }
  }
  return true;
}

// A square of numbers could be a short edge list, unless it is binary or its diagonal is zero, or
// it is large and symmetric.
bool is_bare_matrix(std::span<const SampleRow> rows, bool is_whole) {
  const size_t size = rows[0].width;
  if (size < 3 || rows.size() > size || (is_whole && rows.size() != size)) return false;
  bool is_binary = true;
  bool has_no_loops = true;
  bool is_symmetric = size > 3;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].cells.size() != size) return false;
    for (size_t j = 0; j < size; ++j) {
      const std::optional<Number> number = read_number(rows[i].cells[j], '.');
      if (!number) return false;
      is_binary &= number->digits.empty() || (number->digits == "1" && number->exponent == 0);
      has_no_loops &= i != j || number->digits.empty();
      is_symmetric &= j >= i || rows[i].cells[j] == rows[j].cells[i];
    }
  }
  return is_binary || has_no_loops || is_symmetric;
}

// Only the columns have names, as when a data frame is saved without its index.
bool is_headed_matrix(std::span<const SampleRow> rows, bool is_whole) {
  return rows[0].width == rows[1].width && !has_number(rows[0]) &&
         is_bare_matrix(rows.subspan(1), is_whole) &&
         !find_roles(rows[0].cells, Role::automatic, {});
}

bool looks_like_matrix(std::string_view head) {
  const bool is_whole = head.size() < kWholeHeadBytes;
  for (const char delimiter : std::string_view(",\t; ")) {
    Sample sample(head, {delimiter, '"'});
    std::erase_if(sample.rows, std::mem_fn(&SampleRow::is_comment));
    if (sample.rows.size() < 3) continue;
    if (is_labelled_matrix(sample.rows, is_whole) || is_bare_matrix(sample.rows, is_whole) ||
        is_headed_matrix(sample.rows, is_whole)) {
      return true;
    }
  }
  return false;
}

}  // namespace

void refuse_stand_in(std::string_view head, const Input& input) {
  if (head.starts_with("version https://git-lfs.github.com/spec/")) {
    refuse_as(input, "is a Git LFS pointer, and not the data",
              "fetch the data with `git lfs pull`");
  }
  if (is_archive(head)) refuse_as(input, "is an archive inside an archive", "unpack the outer one");
}

void refuse_lookalike(std::string_view head, const Input& input) {
  if (looks_like_dot(head)) {
    refuse_as(input, "is Graphviz's DOT", "convert it to GML with Graphviz's `gv2gml`");
  }
  if (looks_like_lgl(head, input)) {
    refuse_as(input, "looks like an LGL file",
              "have igraph write it as GraphML or NCOL, or give --format if it is something else");
  }
  if (looks_like_matrix(head)) {
    refuse_as(input, "looks like an adjacency matrix",
              "write it as a list of edges or in Matrix Market's coordinate form; if each row is "
              "an edge give --columns, and if each is a node give --nodes");
  }
}

}  // namespace zipgraph::loaders
