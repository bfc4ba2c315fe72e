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
      sort_unique(hashes);
      for (const uint64_t hash : hashes) index.insert(hash, element);
    }
    ++index.position;
  }
}

bool FreshValues::find(const Budget& budget, std::string_view key, uint64_t hash,
                       const AppendHashes& append_hashes,
                       const std::function<bool(const void*)>& visit) {
  constexpr size_t kMostKeys = 256;
  const MutexLock lock(index_mutex_);
  auto known = indexes_.find(key);
  if (known == indexes_.end()) {
    // The index that is furthest behind is the one that has gone unused for longest.
    const auto position = [](const auto& entry) { return entry.second.position; };
    if (indexes_.size() == kMostKeys)
      indexes_.erase(std::ranges::min_element(indexes_, {}, position));
    known = indexes_.emplace(key, Index()).first;
  }
  Index& index = known->second;
  catch_up(budget, index, append_hashes);

  // Elements that are gone are unlinked, so a node that is often rewritten leaves no long chain.
  const uint64_t place = index.place_of(hash);
  for (size_t at = index.chains[place].first, before = kEnd; at != kEnd;
       at = index.links[at].next) {
    if (const Element element = index.links[at].element.lock()) {
      if (!visit(element.get())) return false;
      before = at;
    } else if (before == kEnd) {
      index.chains.set(place, {hash, index.links[at].next, true});
    } else {
      index.links[before].next = index.links[at].next;
    }
  }
  return true;
}

}  // namespace zipgraph
