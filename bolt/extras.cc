#include "bolt/extras.h"

#include "query/expr/status.h"

namespace zipgraph::bolt {

using query::Type;

Extras::Extras(const RuntimeValue& map) : map_(map) {
  if (!map.is_null() && !map.is(Type::map))
    query::fail_with(query::status::kRequestInvalid, "the message has a {} where it needs a map",
                     name_of(map.type()));
}

RuntimeValue Extras::find(std::string_view key, Type type) const {
  const RuntimeValue* member = map_.is_null() ? nullptr : map_.find(key);
  if (member == nullptr || member->is_null()) return {};
  if (!member->is(type))
    query::fail_with(query::status::kRequestInvalid, "{} must be a {}, not a {}", quote(key),
                     name_of(type), name_of(member->type()));
  return *member;
}

std::string Extras::text(std::string_view key) const {
  const RuntimeValue member = find(key, Type::string);
  return member.is_null() ? "" : member.as_string();
}

int64_t Extras::integer(std::string_view key, int64_t otherwise) const {
  const RuntimeValue member = find(key, Type::integer);
  return member.is_null() ? otherwise : member.as_integer();
}

void Extras::check_target() const {
  const std::string name = text("db");
  if (!name.empty() && !query::is_database_name(name)) query::refuse_database(name);
  if (!text("imp_user").empty())
    query::fail_with(query::status::kUnsupported, "impersonation is not supported");
}

// A bookmark needs no waiting for, since one server shows every write that it has acknowledged.
query::TransactionSettings Extras::transaction_settings() const {
  constexpr uint64_t kMostMetadataBytes = 16384;
  check_target();
  query::TransactionSettings settings{.is_read_only = text("mode") == "r",
                                      .metadata = find("tx_metadata", Type::map)};
  if (settings.metadata.total_bytes() > kMostMetadataBytes)
    fail(ErrorCode::too_large, "a transaction's metadata takes at most {} bytes",
         kMostMetadataBytes);
  // A timeout of 0 asks for none, and so gets the longest that the server allows.
  const int64_t timeout = integer("tx_timeout", -1);
  if (timeout >= 0)
    settings.timeout =
        timeout == 0 ? std::chrono::milliseconds::max() : std::chrono::milliseconds(timeout);
  return settings;
}

std::string Extras::token() const { return text("credentials"); }

}  // namespace zipgraph::bolt
