#include "engine/layers/controller.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/bytes.h"
#include "base/error.h"
#include "engine/files/manifest.h"

namespace zipgraph {
namespace {

using LayerHistory = LayerController::LayerHistory;
using Candidate = LayerController::Candidate;

constexpr double kIncumbentAdvantage = 2;
constexpr double kThresholdFadeSeconds = 60;
constexpr std::string_view kMagic = "ZIPGLAYR";

double worth_of(double saving, const Candidate& candidate) {
  return saving / static_cast<double>(candidate.bytes() + 1);
}

size_t held_sections(const LayerHistory& history, const Candidate& candidate) {
  return static_cast<size_t>(
      std::ceil(history.held_share * static_cast<double>(candidate.section_bytes.size()) - 1e-9));
}

std::string reason_for(const LayerHistory& history, const Candidate& candidate, bool is_added) {
  if (history.rule == (is_added ? LayerRule::pinned : LayerRule::forbidden)) {
    return std::string(name_of(history.rule));
  }
  const double worth = worth_of(history.saving, candidate);
  std::string figure = fmt::format("saves {:.3g} ms a second for each MB", worth);
  if (is_added) return figure;
  return worth < LayerController::kLowerWorth ? "cold: " + figure : "making room: " + figure;
}

}  // namespace

uint64_t Candidate::bytes() const {
  return std::accumulate(section_bytes.begin(), section_bytes.end(), uint64_t{0});
}

LayerRule LayerController::rule_of(const LayerName& layer) const {
  const auto found = histories_.find(layer);
  return found == histories_.end() ? LayerRule::automatic : found->second.rule;
}

void LayerController::adopt(const LayerName& layer, const Candidate& candidate) {
  constexpr double kAdoptedWorth = 10 * kUpperWorth;
  LayerHistory& history = histories_[layer];
  history.held_share = 1;
  history.saving = std::max(history.saving, kAdoptedWorth * static_cast<double>(candidate.bytes()));
}

void LayerController::observe(double seconds, const Candidates& candidates) {
  const bool is_idle = std::all_of(candidates.begin(), candidates.end(), [](const auto& candidate) {
    return candidate.second.saved_nanoseconds == 0;
  });
  for (const auto& [layer, candidate] : candidates) histories_.try_emplace(layer);
  if (is_idle || seconds <= 0) return;
  const double kept = std::exp(-seconds / kAverageSeconds);
  for (auto& [layer, history] : histories_) {
    const auto candidate = candidates.find(layer);
    const double saving =
        candidate == candidates.end() ? 0 : candidate->second.saved_nanoseconds / seconds;
    history.saving = kept * history.saving + (1 - kept) * saving;
    history.seconds_above_threshold *= std::exp(-seconds / kThresholdFadeSeconds);
    // A step counts for at most one second, since a long one may hold just one short spike.
    if (saving != 0 && worth_of(saving, candidate->second) >= kUpperWorth) {
      history.seconds_above_threshold += std::min(seconds, 1.0);
    }
  }
}

// Returns how many sections of each layer to hold. A layer makes one bid for the sections that it
// already holds and one for all of them, and the budget goes to the bids of highest worth.
std::map<LayerName, size_t> LayerController::allocate(const Candidates& candidates,
                                                      uint64_t budget_bytes) const {
  struct Bid {
    double worth;
    Candidates::const_iterator candidate;
    size_t section_count;
  };
  std::vector<Bid> bids;
  for (auto candidate = candidates.begin(); candidate != candidates.end(); ++candidate) {
    const LayerHistory& history = histories_.at(candidate->first);
    const double worth = worth_of(history.saving, candidate->second);
    const size_t all = candidate->second.section_bytes.size();
    if (history.rule == LayerRule::pinned) bids.push_back({HUGE_VAL, candidate, all});
    if (history.rule != LayerRule::automatic) continue;
    if (worth >= kLowerWorth) {
      bids.push_back(
          {worth * kIncumbentAdvantage, candidate, held_sections(history, candidate->second)});
    }
    if (worth >= kUpperWorth && history.seconds_above_threshold >= kSecondsBeforeAdding)
      bids.push_back({worth, candidate, all});
  }
  std::stable_sort(bids.begin(), bids.end(),
                   [](const Bid& left, const Bid& right) { return left.worth > right.worth; });
  std::map<LayerName, size_t> granted;
  for (const Bid& bid : bids) {
    const std::vector<uint64_t>& bytes = bid.candidate->second.section_bytes;
    for (size_t& count = granted[bid.candidate->first];
         count < bid.section_count && bytes[count] <= budget_bytes; ++count) {
      budget_bytes -= bytes[count];
    }
  }
  std::erase_if(granted, [](const auto& grant) { return grant.second == 0; });
  return granted;
}

LayerController::Outcome LayerController::step(double seconds, const Candidates& candidates,
                                               uint64_t budget_bytes) {
  observe(seconds, candidates);
  Outcome outcome{allocate(candidates, budget_bytes)};
  for (const auto& [layer, candidate] : candidates) {
    LayerHistory& history = histories_[layer];
    const size_t before = held_sections(history, candidate);
    const size_t now = outcome.section_counts.contains(layer) ? outcome.section_counts[layer] : 0;
    if (now == before) continue;
    history.held_share =
        static_cast<double>(now) / static_cast<double>(candidate.section_bytes.size());
    outcome.decisions.push_back(
        {0, layer, now > before, reason_for(history, candidate, now > before)});
  }
  std::erase_if(histories_, [&](const auto& entry) {
    return entry.second.rule == LayerRule::automatic && entry.second.saving < 1 &&
           !outcome.section_counts.contains(entry.first);
  });
  return outcome;
}

std::string encode_layer_histories(const LayerController::LayerHistories& histories) {
  std::string body;
  for (const auto& [layer, history] : histories) {
    body += {static_cast<char>(layer.owner), static_cast<char>(layer.kind),
             static_cast<char>(history.rule)};
    put_string(body, layer.name);
    for (const double figure :
         {history.saving, history.seconds_above_threshold, history.held_share}) {
      put_fixed(body, std::bit_cast<uint64_t>(figure));
    }
  }
  return seal_file(kMagic, body);
}

LayerController::LayerHistories decode_layer_histories(std::string_view bytes,
                                                       const std::string& path) {
  LayerController::LayerHistories histories;
  for (ByteReader in(unseal_file(kMagic, bytes, path)); !in.done();) {
    const auto owner = static_cast<LayerOwner>(in.byte());
    const auto kind = static_cast<LayerKind>(in.byte());
    const auto rule = static_cast<LayerRule>(in.byte());
    if (owner > LayerOwner::type || kind > LayerKind::values || rule > LayerRule::forbidden) {
      fail(ErrorCode::internal, "{} needs a newer zipgraph: it names an unknown layer", path);
    }
    LayerHistory& history = histories[{owner, std::string(in.string()), kind}] = {rule};
    for (double* figure :
         {&history.saving, &history.seconds_above_threshold, &history.held_share}) {
      *figure = std::bit_cast<double>(in.fixed());
    }
  }
  return histories;
}

}  // namespace zipgraph
