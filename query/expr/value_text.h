#pragma once

#include <string>

#include "query/expr/runtime_value.h"

// Values as text, and the small operations on text that several stages share.
namespace zipgraph::query {

inline constexpr TypeSet kPrintableTypes =
    kNumberTypes | kMomentTypes | TypeSet{Type::boolean, Type::string, Type::duration, Type::point};

// Returns what toString() gives. The value must have one of kPrintableTypes.
std::string text_of(const RuntimeValue& value);
// Returns a value as it is written in a query. Nodes and edges must be records.
std::string literal_of(const RuntimeValue& value);
// Returns a label, key or variable as it is written in a query, in backquotes if it needs them.
std::string written_name(std::string_view name);

// These change and ignore the case of ASCII letters only, as for keywords.
std::string to_ascii_upper(std::string_view text);
bool is_same_word(std::string_view left, std::string_view right);

// Does what std::string_view::find() does, in linear time.
size_t find_text(std::string_view text, std::string_view part);
size_t count_code_points(std::string_view text);
// Returns the offset of the code point with this number, or the text's size if there are fewer.
size_t offset_of_code_point(std::string_view text, uint64_t number);

// Returns "; did you mean ...?" with the candidate that is closest to `name`, if one is close
// enough to be what was meant, and otherwise nothing.
std::string suggestion(std::string_view name, std::span<const std::string> candidates);

}  // namespace zipgraph::query
