#include "engine/seeking/fresh_values.h"

#include <algorithm>

#include "base/sort_unique.h"

namespace zipgraph {

uint64_t FreshValues::Index::place_of(uint64_t hash) const {
  return chains.find(hash, [&](const Chain& chain) { return chain.hash == hash; });
}

void FreshValues::Index::insert(uint64_t hash, const Element& element) {
  if (chains.is_crowded()) {
    chains.rehash(std::vector<Chain>(2 * chains.slot_count()),
                  [](const Chain& chain) { return chain.hash; });
  }
  const uint64_t place = place_of(hash);
  links.push_back({element, chains[place].first});
  chains.set(place, {hash, links.size() - 1, true});
}

// Elements that are gone are unlinked, so a node that is often rewritten leaves no long chain.
bool FreshValues::Index::visit_chain(uint64_t hash, const std::function<bool(const void*)>& visit) {
  const uint64_t place = place_of(hash);
  for (size_t at = chains[place].first, before = kEnd; at != kEnd; at = links[at].next) {
    if (const Element element = links[at].element.lock()) {
      if (!visit(element.get())) return false;
      before = at;
    } else if (before == kEnd) {
      chains.set(place, {hash, links[at].next, true});
    } else {
      links[before].next = links[at].next;
    }
  }
  return true;
}

// Writes that are rolled back fill the journal and bring no flush nearer, so it is pruned whenever
// most of it is gone.
void FreshValues::add(const Element& element) {
  const MutexLock lock(journal_mutex_);
  if (journal_.size() == next_pruning_) {
    const auto is_gone = [](const std::weak_ptr<const void>& entry) { return entry.expired(); };
    if (2 * std::ranges::count_if(journal_, is_gone) > std::ssize(journal_)) {
      std::erase_if(journal_, is_gone);
      ++prunings_;
    }
    next_pruning_ = std::max(kFirstPruning, 2 * journal_.size());
  }
  journal_.push_back(element);
}

void FreshValues::catch_up(const Budget& budget, Index& index, const AppendHashes& append_hashes) {
  MutexLock lock(journal_mutex_);
  if (index.prunings != prunings_) index = {.prunings = prunings_};
  const std::vector<std::weak_ptr<const void>> added(
      journal_.begin() + static_cast<ptrdiff_t>(index.position), journal_.end());
  lock.unlock();
  std::vector<uint64_t> hashes;
  for (const std::weak_ptr<const void>& entry : added) {
    if (index.position % 1024 == 1023) budget.check();
    if (const Element element = entry.lock()) {
      hashes.clear();
      append_hashes(element.get(), hashes);
      if (hashes.size() > 1 + kMostItems) hashes = {hashes[0], kLongListHash};
      sort_unique(hashes);
      for (const uint64_t hash : hashes) index.insert(hash, element);
    }
    ++index.position;
  }
}

// The index that is furthest behind is the one that has gone unused for longest.
void FreshValues::drop_stale_indexes(const Index& kept) {
  constexpr size_t kMostIndexes = 256;
  constexpr size_t kSpareLinks = size_t{1} << 16;
  const size_t most_links = kSpareLinks + (1 + kMostItems) * kept.position;
  size_t links = 0;
  for (const auto& [name, index] : indexes_) links += index.links.size();
  while (indexes_.size() > 1 && (indexes_.size() > kMostIndexes || links > most_links)) {
    const auto stalest = std::ranges::min_element(indexes_, {}, [&](const auto& entry) {
      return &entry.second == &kept ? kEnd : entry.second.position;
    });
    links -= stalest->second.links.size();
    indexes_.erase(stalest);
  }
}

bool FreshValues::find(const Budget& budget, const ValueProbe& probe,
                       const AppendHashes& append_hashes,
                       const std::function<bool(const void*)>& visit) {
  const MutexLock lock(index_mutex_);
  auto known = indexes_.find(std::tuple(probe.key, probe.label));
  if (known == indexes_.end())
    known = indexes_.try_emplace({std::string(probe.key), std::string(probe.label)}).first;
  Index& index = known->second;
  const size_t position = index.position;
  catch_up(budget, index, append_hashes);
  if (index.position != position) drop_stale_indexes(index);
  return index.visit_chain(probe.hash, visit) &&
         (!probe.finds_items || index.visit_chain(kLongListHash, visit));
}

}  // namespace zipgraph
