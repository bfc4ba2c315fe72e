#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/json_writer.h"
#include "base/string_column.h"
#include "query/plan.h"

namespace zipgraph::http {

// The fields that every POST query takes beside its own.
inline constexpr std::string_view kPagingFields = "limit cursor count_only explain timeout_ms";

// A result as JSON items, from which pages, streams and counts are made. It may outlive its
// request, but not the View that it was opened on.
class Listing {
 public:
  virtual ~Listing() = default;

  // Returns the name of the page's member that holds the items.
  virtual std::string_view name() const = 0;
  // Writes any members that come before the items.
  virtual void describe(JsonWriter& /*page*/) const {}
  // Writes any that come after them, in each page and in a stream's last line.
  virtual void summarise(JsonWriter& /*page*/) const {}
  // Appends `most` items, or fewer at the end.
  virtual void next(uint64_t most, StringColumn& items) = 0;
  virtual uint64_t count() = 0;
  // Returns the plan for `limit` items, or for count() if there is no limit. Only POST queries are
  // explained.
  virtual query::Plan explain(std::optional<uint64_t> /*limit*/) { return {}; }
  // Returns whether next() is as cheap as a point read.
  virtual bool is_quick(uint64_t /*most*/) { return false; }
};

// A listing whose position is given by keys that stay valid in later snapshots, so the server keeps
// nothing for its cursors.
class KeyedListing : public Listing {
 public:
  // Returns where the last next() stopped, or nothing at the end.
  virtual std::optional<std::string> position() const = 0;
  virtual void seek(std::string_view position) = 0;
};

// Appends the item that write(JsonWriter) writes.
template <typename WriteItem>
void add_item(StringColumn& items, WriteItem write) {
  JsonWriter json(items.bytes);
  write(json);
  items.end_string();
}

}  // namespace zipgraph::http
