#include "loaders/advice.h"

#include "base/error.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kListedSpaces = 20;

bool is_in_space(std::string_view id, std::string_view space) {
  return !space.empty() && take(id, space) && id.starts_with(':');
}

std::string list_spaces(const std::set<std::string>& spaces) {
  std::string listed;
  size_t count = 0;
  for (const std::string& space : spaces) {
    if (++count > kListedSpaces) return listed + " and others";
    listed += (count == 1 ? "" : ", ") + (space.empty() ? "none" : quote(space));
  }
  return listed;
}

}  // namespace

std::string Advice::for_duplicate(std::string_view id) const {
  if (id_is_guessed) {
    return fmt::format(
        "the id {} is a duplicate; if the rows are edges, give --edges with --source-column and "
        "--target-column; if another column holds the ids, give --id-column; if another table has "
        "the same ids, give each its own id space in a --mapping file",
        quote(id));
  }
  return fmt::format(
      "the id {} is a duplicate; if different things share it, give each table its own id space "
      "in a --mapping file; if it is one thing, --on-duplicate merge lets later values replace "
      "earlier ones",
      quote(id));
}

std::string Advice::for_missing(std::string_view id, bool is_target) const {
  const std::string cause = cause_of_missing(id);
  return fmt::format("the {} {} is not a node; {}", is_target ? "target" : "source", quote(id),
                     cause.empty() ? "--on-missing can skip the edge or create the node" : cause);
}

std::string Advice::cause_of_missing(std::string_view id) const {
  const std::string_view cell = id.substr(id.rfind(':') + 1);
  if (is_one_of(cell, {"\\N", "null", "none", "nan", "n/a", "#n/a", "<na>"}) || cell == "NA") {
    return fmt::format(
        "`{}` usually marks a missing value, so the edge lacks an end; with the nodes loaded, "
        "--rejects FILE sets such rows aside, and for a foreign key --null names the marker",
        cell);
  }
  if (node_spaces.empty()) return {};
  for (const std::string& space : unknown_spaces) {
    if (!is_in_space(id, space)) continue;
    return fmt::format("no table of nodes has the id space {} (they have {})", quote(space),
                       list_spaces(node_spaces));
  }
  const auto holds_it = [&](const std::string& space) { return is_in_space(id, space); };
  if (unknown_spaces.contains("") &&
      std::none_of(node_spaces.begin(), node_spaces.end(), holds_it)) {
    return fmt::format(
        "the edges name no id space, but the nodes have {}; --source-space and "
        "--target-space name it",
        list_spaces(node_spaces));
  }
  return {};
}

}  // namespace zipgraph::loaders
