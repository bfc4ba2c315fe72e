#pragma once

#include "bolt/packstream.h"
#include "query/session/session.h"

namespace zipgraph::bolt {

// Reads the map of options that most messages carry. A member of the wrong type throws, and one
// that is null counts as absent.
class Extras {
 public:
  // `map` must be a map or null, and must outlive this object.
  explicit Extras(const RuntimeValue& map);

  // Returns null if there is no such member.
  RuntimeValue find(std::string_view key, query::Type type) const;
  std::string text(std::string_view key) const;
  int64_t integer(std::string_view key, int64_t otherwise) const;

  // Throws if they name another database, or another user.
  void check_target() const;
  // Reads those of BEGIN or RUN.
  query::TransactionSettings transaction_settings() const;
  // Returns the token of HELLO or LOGON, which is empty if there is none.
  std::string token() const;

 private:
  const RuntimeValue& map_;
};

}  // namespace zipgraph::bolt
