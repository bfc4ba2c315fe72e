#pragma once

#include <optional>
#include <string_view>

namespace zipgraph::http {

// Returns the weight, from 0 to 1, that an Accept or Accept-Encoding header gives to `name`, or
// nothing if it does not list it. A weight of 0 refuses it.
std::optional<double> weight_in(std::string_view header, std::string_view name);

}  // namespace zipgraph::http
