#include "http/headers/accept.h"

#include <charconv>

#include "base/split.h"

namespace zipgraph::http {

std::optional<double> weight_in(std::string_view header, std::string_view name) {
  while (!header.empty()) {
    std::string_view entry = take_until(header, ',');
    if (!equals_ignoring_case(trim_blanks(take_until(entry, ';')), name)) continue;
    double weight = 1;
    while (!entry.empty()) {
      std::string_view parameter = take_until(entry, ';');
      if (!equals_ignoring_case(trim_blanks(take_until(parameter, '=')), "q")) continue;
      parameter = trim_blanks(parameter);
      std::from_chars(parameter.data(), parameter.data() + parameter.size(), weight);
    }
    return weight;
  }
  return std::nullopt;
}

}  // namespace zipgraph::http
