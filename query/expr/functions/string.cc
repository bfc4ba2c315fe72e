#include <unicode/locid.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/unistr.h>
#include <unicode/utf8.h>

#include "base/quick_scope.h"
#include "base/utf8.h"
#include "query/expr/functions/families.h"
#include "query/expr/operators.h"
#include "query/expr/status.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {
namespace {

uint64_t count_in(const RuntimeValue& value, std::string_view what) {
  if (value.as_integer() < 0)
    fail_with(status::kArgumentError, "{} must not be negative, but is {}", what,
              value.as_integer());
  return value.as_integer();
}

RuntimeValue code_points(std::string_view text, uint64_t first, uint64_t count) {
  text.remove_prefix(offset_of_code_point(text, first));
  return RuntimeValue::string(std::string(text.substr(0, offset_of_code_point(text, count))));
}

template <typename Change>
RuntimeValue through_icu(const Arguments& in, Change change) {
  const std::string& text = in[0].as_string();
  if (text.size() > INT32_MAX / 4)
    fail(ErrorCode::resource_limit, "the text is too long for this function");
  in.environment.require_bytes(4 * text.size());
  std::string changed;
  change(icu::UnicodeString::fromUTF8(text)).toUTF8String(changed);
  return RuntimeValue::string(std::move(changed));
}

// ICU takes time quadratic in the length of a run of combining marks.
void require_short_runs(const icu::Normalizer2& normalizer, const icu::UnicodeString& text) {
  constexpr int kMostMarks = 256;
  int marks = 0;
  for (int32_t at = 0; at < text.length(); at = text.moveIndex32(at, 1)) {
    marks = normalizer.hasBoundaryBefore(text.char32At(at)) != 0 ? 0 : marks + 1;
    if (marks > kMostMarks)
      fail_with(status::kArgumentError, "normalize() takes at most {} combining marks in a row",
                kMostMarks);
  }
}

RuntimeValue normalize(const Arguments& in) {
  const std::string form = in.size() > 1 ? to_ascii_upper(in[1].as_string()) : "NFC";
  if (form != "NFC" && form != "NFD" && form != "NFKC" && form != "NFKD")
    fail_with(status::kArgumentError, "{} is not NFC, NFD, NFKC or NFKD", quote(form));
  return through_icu(in, [&](const icu::UnicodeString& text) {
    UErrorCode error = U_ZERO_ERROR;
    const icu::Normalizer2* normalizer = icu::Normalizer2::getInstance(
        nullptr, form[2] == 'K' ? "nfkc" : "nfc",
        form.back() == 'C' ? UNORM2_COMPOSE : UNORM2_DECOMPOSE, error);
    if (normalizer != nullptr) require_short_runs(*normalizer, text);
    icu::UnicodeString normal = normalizer != nullptr ? normalizer->normalize(text, error) : text;
    if (error > U_ZERO_ERROR)
      fail(ErrorCode::internal, "ICU cannot normalize text: {}", u_errorName(error));
    return normal;
  });
}

RuntimeValue trim_ends(const Arguments& in, bool trims_start, bool trims_end) {
  const auto is_trimmed = [&](std::string_view character) {
    if (in.size() > 1) {
      in.environment.require_bytes(in[1].as_string().size());
      return find_text(in[1].as_string(), character) != std::string::npos;
    }
    UChar32 code = 0;
    U8_GET_UNSAFE(character, 0, code);
    return u_isWhitespace(code) != 0;
  };

  std::string_view text = in[0].as_string();
  while (trims_start && !text.empty() && is_trimmed(text.substr(0, utf8_length(text))))
    text.remove_prefix(utf8_length(text));
  while (trims_end && !text.empty()) {
    size_t last = text.size() - 1;
    while (U8_IS_TRAIL(text[last])) --last;
    if (!is_trimmed(text.substr(last))) break;
    text = text.substr(0, last);
  }
  return RuntimeValue::string(std::string(text));
}

RuntimeValue replace_all(const Arguments& in) {
  std::string_view rest = in[0].as_string();
  const std::string& search = in[1].as_string();
  ValueMemory memory(in.environment.budget());
  std::string made;
  for (size_t at = 0; (at = find_text(rest, search)) != std::string::npos;) {
    // An empty text is found before each code point, and at the end.
    const size_t passed = search.empty() ? utf8_length(rest) : 0;
    memory.add_bytes(at + passed + in[2].as_string().size());
    made.append(rest.substr(0, at)).append(in[2].as_string()).append(rest.substr(0, passed));
    if (rest.empty()) break;
    rest.remove_prefix(at + search.size() + passed);
  }
  return RuntimeValue::string(made.append(rest));
}

RuntimeValue split_text(const Arguments& in) {
  const std::vector<std::string> delimiters = names_in(in[1], "a delimiter");
  const std::string_view text = in[0].as_string();
  ValueMemory memory(in.environment.budget());
  RuntimeList parts;
  const auto add = [&](size_t begin, size_t end) {
    memory.add(
        parts.emplace_back(RuntimeValue::string(std::string(text.substr(begin, end - begin)))));
  };
  constexpr uint64_t kUncheckedWork = 65536;
  uint64_t work_per_step = 1;  // The most bytes that are compared at one position.
  for (const std::string& delimiter : delimiters) work_per_step += 1 + delimiter.size();
  uint64_t work = 0;
  size_t begin = 0;
  for (size_t at = 0; at < text.size();) {
    work += work_per_step;
    if (work >= kUncheckedWork) {
      QuickScope::spend(std::exchange(work, 0));
      in.environment.budget().check();
    }
    const auto found = std::ranges::find_if(delimiters, [&](const std::string& delimiter) {
      return text.substr(at).starts_with(delimiter) && (!delimiter.empty() || at != begin);
    });
    if (found == delimiters.end()) {
      at += utf8_length(text.substr(at));
      continue;
    }
    add(begin, at);
    begin = at += found->size();
  }
  add(begin, text.size());
  return RuntimeValue::list(std::move(parts));
}

RuntimeValue join_pair(const Arguments& in) {
  if (in[0].type() != in[1].type())
    fail_with(status::kTypeError, "|| needs two strings or two lists, not {} and {}",
              name_of(in[0].type()), name_of(in[1].type()));
  return calculate(Arithmetic::add, in[0], in[1], in.environment);
}

RuntimeValue is_normalized(const Arguments& in) {
  if (!in[0].is(Type::string)) return {};
  return RuntimeValue::boolean(normalize(in).as_string() == in[0].as_string());
}

}  // namespace

const Function& concatenation_operator() {
  static const Function kOperator{
      .signature = Signature("||(left :: STRING | LIST, right :: STRING | LIST) :: STRING | LIST"),
      .body = join_pair};
  return kOperator;
}

const Function& is_normalized_operator() {
  static const Function kOperator{
      .signature = Signature("isNormalized(input :: ANY, form :: STRING) :: BOOLEAN"),
      .body = is_normalized};
  return kOperator;
}

void add_string_functions(FunctionTable& table) {
  table.begin_family("String");
  for (const char* name : {"toLower", "lower"}) {
    table.add(fmt::format("{}(input :: STRING) :: STRING", name), "The text in lower case.",
              [](const Arguments& in) {
                return through_icu(in, [](icu::UnicodeString text) {
                  return text.toLower(icu::Locale::getRoot());
                });
              });
  }
  for (const char* name : {"toUpper", "upper"}) {
    table.add(fmt::format("{}(input :: STRING) :: STRING", name), "The text in upper case.",
              [](const Arguments& in) {
                return through_icu(in, [](icu::UnicodeString text) {
                  return text.toUpper(icu::Locale::getRoot());
                });
              });
  }
  for (const char* name : {"char_length", "character_length"}) {
    table.add(
        fmt::format("{}(input :: STRING) :: INTEGER", name), "The number of code points.",
        [](const Arguments& in) {
          return RuntimeValue::integer(static_cast<int64_t>(count_code_points(in[0].as_string())));
        });
  }
  for (const auto& [name, ends] : {std::pair("trim", "both ends"),
                                   {"btrim", "both ends"},
                                   {"ltrim", "the start"},
                                   {"rtrim", "the end"}}) {
    table.add(
        fmt::format("{}(input :: STRING, characters? :: STRING) :: STRING", name),
        fmt::format("Removes white space, or these characters, from {}.", ends),
        [side = name[0]](const Arguments& in) { return trim_ends(in, side != 'r', side != 'l'); });
  }
  table.add("left(original :: STRING, length :: INTEGER) :: STRING", "The first code points.",
            [](const Arguments& in) {
              return code_points(in[0].as_string(), 0, count_in(in[1], "a length"));
            });
  table.add("right(original :: STRING, length :: INTEGER) :: STRING", "The last code points.",
            [](const Arguments& in) {
              const uint64_t size = count_code_points(in[0].as_string());
              return code_points(in[0].as_string(),
                                 size - std::min(size, count_in(in[1], "a length")), kNone);
            });
  table.add("substring(original :: STRING, start :: INTEGER, length? :: INTEGER) :: STRING",
            "The code points from `start` on, counted from 0.", [](const Arguments& in) {
              return code_points(in[0].as_string(), count_in(in[1], "a start"),
                                 in.size() > 2 ? count_in(in[2], "a length") : kNone);
            });
  table.add("replace(original :: STRING, search :: STRING, replacement :: STRING) :: STRING",
            "Replaces every occurrence.", replace_all);
  table.add("split(original :: STRING, delimiters :: STRING | LIST) :: LIST",
            "The parts between the delimiters.", split_text);
  table.add("normalize(input :: STRING, form? :: STRING) :: STRING",
            "The text in the Unicode form `NFC`, or in `NFD`, `NFKC` or `NFKD`.", normalize);
}

}  // namespace zipgraph::query
