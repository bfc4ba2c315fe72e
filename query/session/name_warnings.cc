#include "query/session/name_warnings.h"

#include "base/error.h"
#include "base/quick_scope.h"
#include "base/sort_unique.h"
#include "engine/identity.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {

namespace {

uint64_t newest_segment_of(const Snapshot& snapshot) {
  return snapshot.segments().empty() ? 0 : snapshot.segments().back().file_number;
}

bool may_be_logged(const UsedName& used, const LogStore& store) {
  return used.kind == UsedName::Kind::type ? store.types().find(used.name) != nullptr
                                           : store.may_have_key(used.name);
}

}  // namespace

NameWarnings::Names::Names(const gpu::Context& context, const Snapshot& snapshot)
    : sequence(snapshot.sequence()), newest_segment(newest_segment_of(snapshot)) {
  QuickScope::leave();
  const Schema schema = read_schema(context, snapshot);
  const auto add = [&](UsedName::Kind kind, const auto& counts) {
    std::vector<std::string>& names = by_kind[static_cast<size_t>(kind)];
    for (const auto& [name, count] : counts) names.push_back(name);
    sort_unique(names);
  };
  by_kind[static_cast<size_t>(UsedName::Kind::key)] = {std::string(kImpliedNodeKey),
                                                       std::string(kImpliedEdgeKey)};
  add(UsedName::Kind::label, schema.labels);
  add(UsedName::Kind::type, schema.types);
  add(UsedName::Kind::key, schema.node_keys);
  add(UsedName::Kind::key, schema.edge_keys);
}

std::vector<Warning> NameWarnings::check(std::span<const UsedName> names,
                                         const gpu::Context& context, const Snapshot& snapshot,
                                         const Snapshot* uncommitted) {
  constexpr size_t kMostWarnings = 20;
  constexpr std::pair<std::string_view, std::string_view> kKinds[] = {
      {"label", "Neo.ClientNotification.Statement.UnknownLabelWarning"},
      {"relationship type", "Neo.ClientNotification.Statement.UnknownRelationshipTypeWarning"},
      {"property key", "Neo.ClientNotification.Statement.UnknownPropertyKeyWarning"}};
  MutexLock lock(mutex_);
  std::shared_ptr<const Names> known = known_;
  lock.unlock();

  std::vector<Warning> warnings;
  for (const UsedName& used : names) {
    const auto kind = static_cast<size_t>(used.kind);
    const auto is_known = [&] {
      return known != nullptr && std::ranges::binary_search(known->by_kind[kind], used.name);
    };
    if (is_known() || warnings.size() == kMostWarnings) continue;
    if (uncommitted != nullptr && may_be_logged(used, uncommitted->log_store())) continue;
    const bool may_be_new = may_be_logged(used, snapshot.log_store());
    if (known == nullptr || known->newest_segment != newest_segment_of(snapshot) ||
        (may_be_new && known->sequence != snapshot.sequence())) {
      known = std::make_shared<Names>(context, snapshot);
      const MutexLock again(mutex_);
      known_ = known;
    }
    if (is_known()) continue;
    warnings.push_back(
        {kKinds[kind].second,
         fmt::format("the graph has no {} {}{}", kKinds[kind].first, quote(used.name),
                     suggestion(used.name, known->by_kind[kind]))});
  }
  return warnings;
}

}  // namespace zipgraph::query
