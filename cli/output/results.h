#pragma once

#include <string>

#include "cli/api_client.h"
#include "cli/command.h"

// Prints what the API returns: a table on a terminal, and JSON Lines in a pipe.
namespace zipgraph::cli {

struct OutputFormat {
  std::string name = "auto";

  void declare(Command command);
  bool is_table() const;
};

// Throws if standard output fails.
void print(std::string_view text);

// Prints a page, a count, a plan or a list of nodes for a person to read.
void print_reply(const Json& reply);

// Runs a query and prints one page as a table, or the whole result as JSON Lines.
void print_query(ApiClient& api, const OutputFormat& format, const std::string& target,
                 const std::string& body = "");

Json parse_reply(std::string_view text);

}  // namespace zipgraph::cli
