#pragma once

#include <functional>
#include <list>
#include <string>
#include <vector>

#include "base/json.h"
#include "cli/output/results.h"

namespace zipgraph::cli {

// Returns the argument itself, or for @FILE that file's text, or for - standard input.
std::string read_argument(const std::string& argument);

// A command that makes one of the API's POST queries. Each option fills one field of the body.
class QueryCommand {
 public:
  using Texts = std::vector<std::string>;
  // Makes a field's JSON from the values of an option that was given. May throw UsageError.
  using Convert = std::function<Json(const Texts&)>;

  // Adds the command `route`, whose options are declared by `declare`.
  static void add(Command program, const std::string& route, const std::string& summary,
                  const std::function<void(Command, QueryCommand&)>& declare);

  // `name` is like --edge-where, or without dashes a positional argument.
  Option single(const std::string& name, const std::string& field, Convert convert,
                const std::string& help);
  Option repeated(const std::string& name, const std::string& field, Convert convert,
                  const std::string& help);
  void flag(const std::string& name, const std::string& field, Json value, const std::string& help);

  // These are the common conversions.
  static Json text(const Texts& values) { return values[0]; }
  static Json texts(const Texts& values) { return JsonArray(values.begin(), values.end()); }
  static Json json(const Texts& values) { return parse_json(values[0]); }
  static Json names(const Texts& values) { return texts(http::split_names(values[0])); }

 private:
  struct Entry {
    std::string name;
    std::string field;
    Convert convert;
    std::optional<std::string> value;
    Texts values;
    bool is_set = false;
  };

  std::string body() const;

  Command command_{nullptr};
  CommonOptions common_;
  OutputFormat format_;
  std::optional<std::string> base_;
  std::list<Entry> entries_;
};

}  // namespace zipgraph::cli
