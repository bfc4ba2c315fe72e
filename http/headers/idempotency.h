#pragma once

#include <optional>
#include <string_view>

#include "engine/writable.h"
#include "http/route.h"

// A write with an Idempotency-Key leaves its reply in a Receipt. Sent again, it gets that reply and
// changes nothing.
namespace zipgraph::http {

struct ServiceOptions;

// Returns nothing if the request has no key. Throws invalid_request for a bad one.
std::optional<IdempotencyKey> read_idempotency_key(const Request& request, std::string_view body);

// Returns a write that does what `write` does, unless it has been done under this key.
Write once_only(Write write, IdempotencyKey key, const Service& service);

// The key of a plain batch, which covers each of its writes separately.
class KeyedBatch {
 public:
  KeyedBatch(IdempotencyKey key, const Service& service);

  // Returns a write that does what `write` does, unless this or a later position of the batch has
  // been run under the key. It refers to this object.
  Write once_only(Write write, size_t position) const;

 private:
  IdempotencyKey key_;
  const ServiceOptions& options_;
  bool has_room_;
};

// Runs `work`, which makes many writes one after another, unless it has been started under this
// key. It blocks the thread. An error after the first write has the detail kOutcomeUnknown, key or
// no key.
Response write_in_steps(Service& service, const std::optional<IdempotencyKey>& key,
                        const std::function<Response(Writable&)>& work);

}  // namespace zipgraph::http
