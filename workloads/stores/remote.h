#pragma once

#include "base/json.h"
#include "workloads/driver/operation.h"
#include "workloads/stores/connection.h"

namespace zipgraph::workloads {

// Returns a store that calls the HTTP API. Several operations go as one /v1/batch, and an operation
// without a limit reads all its pages. Ids and types must be a generated graph's, which need no
// escaping.
Store remote_store(Connector connect);

// These return a member that a reply must have, and throw `internal` if it is missing or of another
// type.
const Json& member(const Json& object, std::string_view name);
[[noreturn]] void refuse_member(std::string_view name);
template <typename T>
const T& member(const Json& object, std::string_view name) {
  const T* value = member(object, name).get_if<T>();
  if (value == nullptr) refuse_member(name);
  return *value;
}

}  // namespace zipgraph::workloads
