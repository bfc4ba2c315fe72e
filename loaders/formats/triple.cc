#include "loaders/formats/triple.h"

#include <charconv>

#include "base/error.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

[[noreturn]] void expected(std::string_view what, std::string_view rest) {
  fail(ErrorCode::invalid_request, "expected {} but found {}", what,
       rest.empty() ? "the end of the line" : quote(rest));
}

bool is_blank(char byte) { return byte == ' ' || byte == '\t'; }

uint32_t take_hex(std::string_view& text, size_t count) {
  const std::string_view digits = text.substr(0, count);
  uint32_t code = 0;
  if (digits.size() < count ||
      std::from_chars(digits.begin(), digits.end(), code, 16).ptr != digits.end()) {
    expected("hexadecimal digits", text);
  }
  text.remove_prefix(count);
  return code;
}

// Decodes the escape that follows a backslash.
void take_escape(std::string_view& text, std::string& out) {
  constexpr std::string_view kLetters = "tbnrf\"'\\";
  constexpr std::string_view kMeanings = "\t\b\n\r\f\"'\\";
  const std::string_view whole = text;
  if (const size_t at = text.empty() ? kLetters.npos : kLetters.find(text[0]);
      at != kLetters.npos) {
    out += kMeanings[at];
    text.remove_prefix(1);
    return;
  }
  if (!take(text, "u") && !take(text, "U")) expected("an escape", text);
  uint32_t code = take_hex(text, whole[0] == 'u' ? 4 : 8);
  // Java's writers leave surrogate pairs.
  if (code >> 10 == 0xD800 >> 10 && take(text, "\\u")) {
    const uint32_t low = take_hex(text, 4);
    if (low >> 10 == 0xDC00 >> 10) code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
  }
  if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) expected("a character", whole);
  append_utf8(out, code);
}

std::string take_until(std::string_view& text, char close) {
  std::string out;
  while (!take(text, {&close, 1})) {
    if (text.empty()) expected(fmt::format("a closing {}", close), text);
    if (take(text, "\\")) {
      take_escape(text, out);
    } else {
      out += text[0];
      text.remove_prefix(1);
    }
  }
  return out;
}

std::string take_iri(std::string_view& text, std::string_view what) {
  take_while(text, is_blank);
  if (!take(text, "<")) expected(what, text);
  return take_until(text, '>');
}

std::string take_node(std::string_view& text, std::string_view what) {
  take_while(text, is_blank);
  if (!text.starts_with("_:")) return take_iri(text, what);
  std::string_view name = text.substr(0, text.find_first_of(" \t<#"));
  while (name.ends_with('.')) name.remove_suffix(1);
  text.remove_prefix(name.size());
  return std::string(name);
}

void take_object(std::string_view& text, Triple& triple) {
  take_while(text, is_blank);
  triple.is_literal = take(text, "\"");
  triple.object = triple.is_literal ? take_until(text, '"') : take_node(text, "an object");
  if (triple.is_literal && take(text, "^^")) {
    triple.datatype = take_iri(text, "a datatype");
  } else if (triple.is_literal && take(text, "@")) {
    triple.language =
        take_while(text, [](char c) { return is_letter(c) || is_digit(c) || c == '-'; });
    if (triple.language.empty()) expected("a language", text);
  }
}

void check_end(std::string_view text) {
  text = trim(text);
  if (!text.empty() && !text.starts_with('#')) expected("the end of the line", text);
}

}  // namespace

std::optional<Triple> parse_triple(std::string_view line) {
  line = trim(line);
  if (line.empty() || line.starts_with('#')) return std::nullopt;
  Triple triple;
  triple.subject = take_node(line, "a subject");
  triple.predicate = take_iri(line, "a predicate");
  take_object(line, triple);
  take_while(line, is_blank);
  if (!take(line, ".")) expected("a full stop", line);
  check_end(line);
  return triple;
}

std::optional<std::string> parse_base(std::string_view line) {
  line = trim(line);
  if (!take(line, "@base")) return std::nullopt;
  std::string base = take_iri(line, "an IRI");
  take_while(line, is_blank);
  take(line, ".");
  check_end(line);
  return base;
}

}  // namespace zipgraph::loaders
