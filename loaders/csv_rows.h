#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace zipgraph::loaders {

// Reads the next row, in which an empty field without quotes is absent. Returns false at the end.
using ReadCsvRow = std::function<bool(std::vector<std::optional<std::string>>& fields)>;

// Opens the file that a URL such as file:///people.csv names inside `directory`, for LOAD CSV. It
// may be compressed, or in another encoding. Throws for any other URL, and for a name that leads
// outside the directory, by `..` or by a symbolic link.
ReadCsvRow open_csv_rows(const std::string& directory, const std::string& url, char separator);

}  // namespace zipgraph::loaders
