#pragma once

#include "base/mutex.h"
#include "query/plan/logical.h"
#include "query/schema.h"

namespace zipgraph::query {

struct Warning {
  std::string_view code;  // As Bolt gives it.
  std::string message;
};

// Warns of the labels, types and keys that a statement reads and the graph lacks. It reads the
// schema again only if one of those may have been added. Thread-safe.
class NameWarnings {
 public:
  // `snapshot` must be committed, since all clients share what is read of it. If the statement sees
  // a transaction's own state, that is `uncommitted`, and the names that it may add are spared.
  std::vector<Warning> check(std::span<const UsedName> names, const gpu::Context& context,
                             const Snapshot& snapshot, const Snapshot* uncommitted = nullptr);

 private:
  struct Names {
    Names(const gpu::Context& context, const Snapshot& snapshot);

    uint64_t sequence;
    uint64_t newest_segment;
    std::vector<std::string> by_kind[3];  // Each is sorted.
  };

  Mutex mutex_;
  std::shared_ptr<const Names> known_ ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph::query
