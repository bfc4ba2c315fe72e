#pragma once

#include <functional>
#include <string>

#include "base/json_tree.h"

namespace zipgraph::cli {

// The HTTP API, as commands call it. An error reply is thrown.
class ApiClient {
 public:
  using TakeText = std::function<void(std::string_view)>;

  virtual ~ApiClient() = default;

  // Sends a GET, or a POST if there is a body, and returns the reply's body.
  std::string call(const std::string& target, const std::string& body = "");
  // Calls `take` with the whole result, some lines of JSON at a time.
  void stream(const std::string& target, const std::string& body, const TakeText& take);

 protected:
  // Passes on the body of a successful reply, in parts of any size.
  virtual void send(const std::string& target, const std::string& body, bool streams,
                    const TakeText& take) = 0;

  [[noreturn]] static void throw_reply(std::string_view reply);
};

// Prints a query's warnings, and what it has written, on standard error.
void print_notes(const Json& reply);

}  // namespace zipgraph::cli
