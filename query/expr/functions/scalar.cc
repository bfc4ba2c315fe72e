#include <charconv>
#include <random>
#include <set>

#include "query/expr/functions/families.h"
#include "query/expr/status.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {
namespace {

// Returns nothing unless the whole text is one number of that type, apart from blanks and a `+`.
template <typename T>
std::optional<T> parse_number(std::string_view text) {
  constexpr std::string_view kBlanks = " \t\r\n";
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(kBlanks)));
  text = text.substr(0, text.find_last_not_of(kBlanks) + 1);
  const bool is_named =
      text == "NaN" || text == "Infinity" || text == "+Infinity" || text == "-Infinity";
  // This keeps from_chars() from its other spellings of those, such as `inf` and `nan(1)`.
  if (!is_named && text.find_first_of("nN") != std::string_view::npos) return std::nullopt;
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  T number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number)
                                                                  : std::nullopt;
}

// Each conversion gives null for a value that it cannot convert.
RuntimeValue convert_to_boolean(const RuntimeValue& value) {
  if (value.is(Type::integer)) return RuntimeValue::boolean(value.as_integer() != 0);
  if (!value.is(Type::string)) return value.is(Type::boolean) ? value : RuntimeValue();
  const bool is_true = is_same_word(value.as_string(), "true");
  return is_true || is_same_word(value.as_string(), "false") ? RuntimeValue::boolean(is_true)
                                                             : RuntimeValue();
}

RuntimeValue convert_to_float(const RuntimeValue& value) {
  if (value.is_number()) return RuntimeValue::real(value.as_double());
  const std::optional<double> real =
      value.is(Type::string) ? parse_number<double>(value.as_string()) : std::nullopt;
  return real ? RuntimeValue::real(*real) : RuntimeValue();
}

RuntimeValue convert_to_integer(const RuntimeValue& value) {
  if (value.is(Type::integer)) return value;
  if (value.is(Type::boolean)) return RuntimeValue::integer(value.is_true() ? 1 : 0);
  if (value.is(Type::string)) {
    if (const auto integer = parse_number<int64_t>(value.as_string()))
      return RuntimeValue::integer(*integer);
  }
  const RuntimeValue real = convert_to_float(value);
  const bool fits = !real.is_null() && real.as_double() >= -0x1p63 && real.as_double() < 0x1p63;
  return fits ? RuntimeValue::integer(static_cast<int64_t>(real.as_double())) : RuntimeValue();
}

// Throws for a number that is out of range, where convert_to_integer() gives null.
RuntimeValue convert_to_integer_or_fail(const RuntimeValue& value) {
  RuntimeValue integer = convert_to_integer(value);
  const RuntimeValue real = integer.is_null() ? convert_to_float(value) : RuntimeValue();
  if (!real.is_null() && !real.datum().is_nan())
    fail_with(status::kArithmeticError, "{} overflows a 64-bit integer", literal_of(value));
  return integer;
}

RuntimeValue convert_to_string(const RuntimeValue& value) {
  if (value.is(Type::string)) return value;
  return kPrintableTypes.contains(value.type()) ? RuntimeValue::string(text_of(value))
                                                : RuntimeValue();
}

using Conversion = RuntimeValue (*)(const RuntimeValue&);

// If `strict` is given, the plain function uses it instead of `convert`.
void add_conversion(FunctionTable& table, std::string_view name, std::string_view from,
                    std::string_view description, Conversion convert, Conversion strict = nullptr) {
  const std::string result = to_ascii_upper(name);
  table.add(
      fmt::format("to{}(input :: {}) :: {}", name, from, result), std::string(description),
      [plain = strict != nullptr ? strict : convert](const Arguments& in) { return plain(in[0]); });
  table.add(fmt::format("to{}OrNull(input :: ANY) :: {}", name, result),
            fmt::format("Like `to{}`, but null where that is an error.", name),
            [=](const Arguments& in) { return convert(in[0]); });
  table.add(fmt::format("to{}List(input :: LIST) :: LIST", name),
            fmt::format("Applies `to{}OrNull` to each item.", name), [=](const Arguments& in) {
              RuntimeList items;
              for (const RuntimeValue& item : in[0].as_list()) items.push_back(convert(item));
              return RuntimeValue::list(std::move(items));
            });
}

std::string type_text(const RuntimeValue& value) {
  if (value.is_null()) return "NULL";
  if (!value.is(Type::list)) return fmt::format("{} NOT NULL", name_of(value.type()));
  std::set<std::string> items;
  for (const RuntimeValue& item : value.as_list()) items.insert(type_text(item));
  const bool has_null = items.size() > 1 && items.erase("NULL") != 0;
  std::string text;
  for (const std::string& item : items)
    text.append(text.empty() ? "" : " | ")
        .append(has_null ? item.substr(0, item.rfind(" NOT NULL")) : item);
  return fmt::format("LIST<{}> NOT NULL", text.empty() ? "NOTHING" : text);
}

RuntimeValue random_uuid(const Arguments& /*none*/) {
  thread_local std::random_device source;
  const uint32_t words[] = {source(), source(), source(), source()};
  return RuntimeValue::string(fmt::format("{:08x}-{:04x}-4{:03x}-{:04x}-{:04x}{:08x}", words[0],
                                          words[1] >> 16, words[1] & 0xFFF, 0x8000 | words[2] >> 18,
                                          words[2] & 0xFFFF, words[3]));
}

}  // namespace

void add_scalar_functions(FunctionTable& table) {
  table.begin_family("Scalar");
  // The binder turns this one into ExprKind::coalesce, which evaluates no more than it needs.
  table.add("coalesce(input... :: ANY) :: ANY", "The first argument that is not null.");
  table
      .add("nullIf(first :: ANY, second :: ANY) :: ANY",
           "Null if the two are equal, and else the first.",
           [](const Arguments& in) {
             return compare(Comparison::equal, in[0], in[1]).is_true() ? RuntimeValue() : in[0];
           })
      .takes_null = true;
  table.add("size(input :: LIST | STRING | BYTES) :: INTEGER",
            "The number of items, code points or bytes.", [](const Arguments& in) {
              if (in[0].is(Type::list)) return RuntimeValue::integer(std::ssize(in[0].as_list()));
              return RuntimeValue::integer(static_cast<int64_t>(
                  in[0].is(Type::bytes) ? in[0].as_string().size()
                                        : count_code_points(in[0].as_string())));
            });
  table.add("isEmpty(input :: LIST | MAP | STRING) :: BOOLEAN",
            "Whether it has no items, members or characters.", [](const Arguments& in) {
              return RuntimeValue::boolean(in[0].is(Type::list)  ? in[0].as_list().empty()
                                           : in[0].is(Type::map) ? in[0].as_map().empty()
                                                                 : in[0].as_string().empty());
            });
  table
      .add("valueType(input :: ANY) :: STRING", "The value's type, as `IS ::` would write it.",
           [](const Arguments& in) { return RuntimeValue::string(type_text(in[0])); })
      .takes_null = true;
  table.add("randomUUID() :: STRING", "A random UUID of version 4.", random_uuid).is_volatile =
      true;
  add_conversion(table, "Boolean", "BOOLEAN | STRING | INTEGER",
                 "Reads `true` or `false`, or tests an integer against 0. Other text gives null.",
                 convert_to_boolean);
  add_conversion(table, "Integer", "NUMBER | STRING | BOOLEAN",
                 "Rounds towards zero. Text that is not a number gives null.", convert_to_integer,
                 convert_to_integer_or_fail);
  add_conversion(table, "Float", "NUMBER | STRING",
                 "The nearest float. Text that is not a number gives null.", convert_to_float);
  add_conversion(table, "String", "NUMBER | STRING | BOOLEAN | TEMPORAL | DURATION | POINT",
                 "The value as text.", convert_to_string);
}

}  // namespace zipgraph::query
