#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Decodes a request's target: its path segments and its query parameters. Bad ones throw
// invalid_request.
namespace zipgraph::http {

std::string percent_encode(std::string_view text);
// Leaves `+` unchanged, since it means a space only in a parameter.
std::string percent_decode(std::string_view text);

// The decoded query parameters of a request, in the order given.
class Parameters {
 public:
  using Entry = std::pair<std::string, std::string>;

  Parameters() = default;
  // `query` is what follows the `?`.
  explicit Parameters(std::string_view query);

  const std::vector<Entry>& entries() const { return entries_; }
  // Throws for a parameter that is not in `known`, a list separated by spaces.
  void refuse_unknown(std::string_view known) const;

  std::vector<std::string> all(std::string_view name) const;
  // These refuse a repeated parameter.
  const std::string* text(std::string_view name) const;
  std::optional<int64_t> integer(std::string_view name) const;
  std::optional<uint64_t> count(std::string_view name, uint64_t least, uint64_t most) const;
  // Returns the position of the parameter's text in `choices`, which are separated by spaces, or 0
  // if it is absent.
  size_t choice(std::string_view name, std::string_view choices) const;
  bool flag(std::string_view name) const { return choice(name, "false true") == 1; }

 private:
  std::vector<Entry> entries_;
};

// Splits names at commas. Each name may be in backquotes.
std::vector<std::string> split_names(std::string_view list);

// Removes the backquotes, if any, that keep a name from being read as syntax.
std::string unquote_name(std::string_view text);

}  // namespace zipgraph::http
