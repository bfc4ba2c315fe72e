#include "query/expr/signature.h"

#include "query/expr/status.h"

namespace zipgraph::query {
namespace {

// Removes and returns the text before `separator`, or all of it, and removes the separator too.
std::string_view take_before(std::string_view& text, std::string_view separator) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), taken.size() + separator.size()));
  return taken;
}

TypeSet types_named(std::string_view names) {
  TypeSet types;
  while (!names.empty()) types = types | TypeSet::named(take_before(names, " | ")).value();
  return types;
}

std::vector<Signature::Part> parts_in(std::string_view list) {
  std::vector<Signature::Part> parts;
  while (!list.empty()) {
    std::string_view part = take_before(list, ", ");
    const std::string_view name = take_before(part, " :: ");
    parts.push_back({std::string(name), types_named(part)});
  }
  return parts;
}

}  // namespace

Signature::Signature(std::string written) : text(std::move(written)) {
  std::string_view rest = text;
  name = take_before(rest, "(");
  arguments = parts_in(take_before(rest, ")"));
  for (Part& part : arguments) {
    last_repeats = part.name.ends_with("...");
    if (!part.name.ends_with('?')) ++required;
    part.name.erase(part.name.find_last_not_of("?.") + 1);
  }
  take_before(rest, ":: ");
  if (rest.starts_with('(')) {
    results = parts_in(rest.substr(1, rest.size() - 2));
  } else if (!rest.empty()) {
    results = {{"", types_named(rest)}};
  }
}

void Signature::check(std::span<const RuntimeValue> values, bool takes_records) const {
  for (size_t i = 0; i < values.size(); ++i) {
    const Part& wanted = argument(i);
    const Type type = takes_records ? visible_type(values[i].type()) : values[i].type();
    if (values[i].is_null() || wanted.types.contains(type)) continue;
    fail_with(status::kTypeError, "{} needs {} as its argument {}, not {}", label(),
              wanted.types.describe(), wanted.name, name_of(values[i].type()));
  }
}

}  // namespace zipgraph::query
