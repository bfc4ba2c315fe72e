#include "query/regex/dfa_builder.h"

#include <algorithm>
#include <bitset>
#include <map>
#include <utility>

#include "query/regex/nfa.h"

namespace zipgraph::query::regex {
namespace {

using gpu::Dfa;
constexpr size_t kMaxStates = 2048;
constexpr uint64_t kMaxWork = 2'000'000;
constexpr int kEndOfText = -1;

// A state, as its machine describes it.
using State = std::vector<uint32_t>;
const State kRejectedState = {};
const State kAcceptedState = {~uint32_t{0}};

// Sends every state that cannot lead to acceptance to kRejected, where a scan stops.
void reject_dead_states(std::vector<uint16_t>& next, const std::vector<uint8_t>& accepts) {
  const size_t classes = next.size() / accepts.size();
  std::vector<uint8_t> is_live = accepts;
  for (bool changed = true; std::exchange(changed, false);) {
    for (size_t at = next.size(); at-- > 0;) {
      if (is_live[at / classes] != 0 || is_live[next[at]] == 0) continue;
      is_live[at / classes] = 1;
      changed = true;
    }
  }
  for (uint16_t& state : next) state = is_live[state] != 0 ? state : Dfa::kRejected;
}

// Numbers the states that a machine reaches. `cuts` marks the bytes that may act unlike the byte
// before, and machine.step(state, byte or kEndOfText) gives the next state.
template <typename Machine>
std::optional<Dfa> explore(Machine& machine, const State& start, std::bitset<257> cuts,
                           layout::Arena& arena) {
  std::vector<uint8_t> classes;
  std::vector<int> examples;
  for (int byte = 0; byte < 256; ++byte) {
    if (byte == 0 || cuts[byte]) examples.push_back(byte);
    classes.push_back(examples.size() - 1);
  }
  std::map<State, uint16_t> numbers;
  std::vector<const State*> states;
  const auto number_of = [&](State state) {
    const auto [entry, is_new] = numbers.try_emplace(std::move(state), states.size());
    if (is_new) states.push_back(&entry->first);
    return entry->second;
  };
  std::vector<uint16_t> next(examples.size(), number_of(kRejectedState));
  next.resize(2 * examples.size(), number_of(kAcceptedState));
  std::vector<uint8_t> accepts = {0, 1};
  const uint16_t first = number_of(start);
  for (size_t state = 2; state < states.size(); ++state) {
    if (states.size() > kMaxStates || machine.work() > kMaxWork) return std::nullopt;
    for (const int byte : examples) next.push_back(number_of(machine.step(*states[state], byte)));
    accepts.push_back(machine.step(*states[state], kEndOfText) == kAcceptedState ? 1 : 0);
  }
  reject_dead_states(next, accepts);
  return Dfa{first, static_cast<uint32_t>(examples.size()), arena.keep(std::move(classes)),
             arena.keep(std::move(next)), arena.keep(std::move(accepts))};
}

// The subset construction. A state is what kind of byte came last, then the NFA nodes that it led
// to. Their closure waits for the next byte, which assertions need to see.
class SubsetMachine {
 public:
  enum Neighbor : uint32_t { kEdge, kNewline, kWord, kOther };

  explicit SubsetMachine(Nfa nfa) : nfa_(std::move(nfa)), seen_(nfa_.nodes.size()) {
    for (const Nfa::Node& node : nfa_.nodes) {
      if (node.kind == Nfa::Node::Kind::bytes) cuts_.set(node.first).set(node.last + 1);
      looks_around_ |=
          node.kind == Nfa::Node::Kind::assertion && node.assertion > Assertion::text_end;
    }
    for (int byte = 1; byte < 256; ++byte) {
      if (kind_of(byte) != kind_of(byte - 1)) cuts_.set(byte);
    }
  }

  std::bitset<257> cuts() const { return cuts_; }
  uint64_t work() const { return work_; }

  State step(const State& state, int byte) {
    const Neighbor after = kind_of(byte);
    State next = {after};
    pending_.assign(state.begin() + 1, state.end());
    pending_.push_back(nfa_.start);  // A match may begin anywhere.
    for (++round_; !pending_.empty(); ++work_) {
      const uint32_t at = pending_.back();
      pending_.pop_back();
      if (std::exchange(seen_[at], round_) == round_) continue;
      const Nfa::Node& node = nfa_.nodes[at];
      if (node.kind == Nfa::Node::Kind::accept) return kAcceptedState;
      if (node.kind == Nfa::Node::Kind::bytes) {
        if (node.first <= byte && byte <= node.last) next.push_back(node.next);
      } else if (node.kind == Nfa::Node::Kind::fork) {
        pending_.insert(pending_.end(), {node.next, node.other});
      } else if (holds(node.assertion, static_cast<Neighbor>(state[0]), after)) {
        pending_.push_back(node.next);
      }
    }
    std::sort(next.begin() + 1, next.end());
    next.erase(std::unique(next.begin() + 1, next.end()), next.end());
    return next;
  }

 private:
  Neighbor kind_of(int byte) const {
    if (byte == kEndOfText) return kEdge;
    if (!looks_around_) return kOther;
    const bool is_letter = (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
    if (is_letter || byte == '_' || (byte >= '0' && byte <= '9')) return kWord;
    return byte == '\n' ? kNewline : kOther;
  }

  static bool holds(Assertion assertion, Neighbor before, Neighbor after) {
    switch (assertion) {
      case Assertion::text_start:
        return before == kEdge;
      case Assertion::text_end:
        return after == kEdge;
      case Assertion::line_start:
        return before <= kNewline;
      case Assertion::line_end:
        return after <= kNewline;
      default:
        return ((before == kWord) != (after == kWord)) == (assertion == Assertion::word_edge);
    }
  }

  Nfa nfa_;
  std::bitset<257> cuts_;
  bool looks_around_ = false;
  std::vector<uint32_t> pending_;
  std::vector<uint64_t> seen_;
  uint64_t round_ = 0;
  uint64_t work_ = 0;
};

// A state is the bytes read, and whether they are still a proper prefix of each bound.
struct IntervalMachine {
  const StringInterval& interval;

  static uint64_t work() { return 0; }

  State at(uint32_t length, bool on_least, bool on_limit) const {
    if (on_limit && length == interval.limit->size()) return kRejectedState;
    on_least &= length < interval.least.size();
    return on_least || on_limit ? State{length, on_least, on_limit} : kAcceptedState;
  }

  State step(const State& state, int byte) const {
    const int above_least =
        state[1] != 0 ? byte - static_cast<uint8_t>(interval.least[state[0]]) : 1;
    const int below_limit =
        state[2] != 0 ? static_cast<uint8_t>((*interval.limit)[state[0]]) - byte : 1;
    if (above_least < 0 || below_limit < 0) return kRejectedState;
    return at(state[0] + 1, above_least == 0, below_limit == 0);
  }
};

}  // namespace

std::optional<Dfa> build_dfa(const Tree& tree, layout::Arena& arena) {
  std::optional<Nfa> nfa = build_nfa(tree);
  if (!nfa) return std::nullopt;
  SubsetMachine machine(std::move(*nfa));
  return explore(machine, {SubsetMachine::kEdge}, machine.cuts(), arena);
}

std::optional<Dfa> build_dfa(const StringInterval& interval, layout::Arena& arena) {
  const IntervalMachine machine{interval};
  std::bitset<257> cuts;
  for (const uint8_t byte : interval.least + interval.limit.value_or("")) {
    cuts.set(byte).set(byte + 1);
  }
  return explore(machine, machine.at(0, true, interval.limit.has_value()), cuts, arena);
}

}  // namespace zipgraph::query::regex
