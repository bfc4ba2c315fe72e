#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// A request's target: its path segments and its query parameters. Bad ones throw invalid_request.
namespace zipgraph::http {

std::string percent_encode(std::string_view text);
// A `+` stays; only in a parameter is it a space.
std::string percent_decode(std::string_view text);

class Parameters {
 public:
  using Entry = std::pair<std::string, std::string>;

  Parameters() = default;
  // `query` is what follows the `?`.
  explicit Parameters(std::string_view query);

  const std::vector<Entry>& entries() const { return entries_; }
  // `known` is a list separated by spaces.
  void refuse_unknown(std::string_view known) const;

  std::vector<std::string> all(std::string_view name) const;
  // These refuse a repeated parameter.
  const std::string* text(std::string_view name) const;
  std::optional<int64_t> integer(std::string_view name) const;
  std::optional<uint64_t> count(std::string_view name, uint64_t least, uint64_t most) const;
  // The position of its text in `choices`, which are separated by spaces; 0 when absent.
  size_t choice(std::string_view name, std::string_view choices) const;
  bool flag(std::string_view name) const { return choice(name, "false true") == 1; }

 private:
  std::vector<Entry> entries_;
};

// Names separated by commas, each of which may be in backquotes.
std::vector<std::string> split_names(std::string_view list);

// One name, which is in backquotes if it could be read as syntax.
std::string unquote_name(std::string_view text);

}  // namespace zipgraph::http
