#include "query/path/automaton.h"

#include <algorithm>
#include <map>

#include "base/error.h"
#include "base/sort_unique.h"

namespace zipgraph::query {
namespace {

using States = std::vector<uint32_t>;

struct Transition {
  uint32_t from;
  uint32_t step;
  uint32_t to;
  std::strong_ordering operator<=>(const Transition&) const = default;
};

// An automaton under construction. State 0 is initial.
struct Draft {
  std::vector<Step> steps;
  std::vector<Transition> transitions;
  std::vector<bool> accepting = {false};
};

States united(States left, const States& right) {
  left.insert(left.end(), right.begin(), right.end());
  sort_unique(left);
  return left;
}

// Glushkov's construction: a state for each occurrence of a step, entered by that step.
class Glushkov {
 public:
  explicit Glushkov(const std::function<bool(const Step&)>& can_match) : can_match_(can_match) {}

  Draft build(const Path& path) {
    for (const uint32_t state : then({.last = {0}}, fragment(path)).last) {
      draft_.accepting[state] = true;
    }
    return std::move(draft_);
  }

 private:
  struct Fragment {
    States first;
    States last;
    bool matches_empty = false;
  };

  Fragment fragment(const Path& path) {
    if (path.kind == Path::Kind::step) return occurrence(path.step);
    if (path.kind == Path::Kind::repeat) return repeat(path.parts[0], path.least, path.most);
    Fragment whole{.matches_empty = path.kind == Path::Kind::sequence};
    for (const Path& part : path.parts) {
      const Fragment next = fragment(part);
      whole = path.kind == Path::Kind::sequence
                  ? then(whole, next)
                  : Fragment{united(whole.first, next.first), united(whole.last, next.last),
                             whole.matches_empty || next.matches_empty};
    }
    return whole;
  }

  void count_step() {
    if (++steps_written_ > kMaxPathSteps) {
      fail(ErrorCode::invalid_request,
           "the path has more than {} steps, with its repeats written out", kMaxPathSteps);
    }
  }

  Fragment occurrence(const Step& step) {
    count_step();
    if (!can_match_(step)) return {};
    const auto [known, is_new] = step_numbers_.try_emplace(step, draft_.steps.size());
    if (is_new) draft_.steps.push_back(step);
    entered_by_.push_back(known->second);
    draft_.accepting.push_back(false);
    const auto state = static_cast<uint32_t>(entered_by_.size() - 1);
    return {{state}, {state}};
  }

  // A repeat is built from the right, as a(a(a)?)?, so that the transitions stay linear in the
  // count.
  Fragment repeat(const Path& part, uint32_t least, uint32_t most) {
    if (most == 0) count_step();  // Otherwise ((a{0}){1000}){1000} would escape the limit.
    Fragment whole{.matches_empty = true};
    const uint32_t copies = most == kUnbounded ? std::max(least, 1U) : most;
    for (uint32_t number = copies; number > 0; --number) {
      Fragment copy = fragment(part);
      if (std::exchange(copy.matches_empty, false)) least = 0;
      if (most == kUnbounded && number == copies) connect(copy.last, copy.first);
      whole = then(copy, whole);
      whole.matches_empty = number > least;
    }
    return whole;
  }

  Fragment then(const Fragment& left, const Fragment& right) {
    connect(left.last, right.first);
    return {left.matches_empty ? united(left.first, right.first) : left.first,
            right.matches_empty ? united(left.last, right.last) : right.last,
            left.matches_empty && right.matches_empty};
  }

  void connect(const States& sources, const States& targets) {
    if (draft_.transitions.size() + sources.size() * targets.size() > kMaxTransitions) {
      fail(ErrorCode::invalid_request, "the path is too complex: it needs over {} transitions",
           kMaxTransitions);
    }
    for (const uint32_t from : sources) {
      for (const uint32_t to : targets) draft_.transitions.push_back({from, entered_by_[to], to});
    }
  }

  const std::function<bool(const Step&)>& can_match_;
  Draft draft_;
  std::map<Step, uint32_t> step_numbers_;
  std::vector<uint32_t> entered_by_ = {0};
  size_t steps_written_ = 0;
};

constexpr uint32_t kDropped = ~uint32_t{0};

void renumber(Draft& draft, const States& numbers, uint32_t count) {
  std::vector<bool> accepting(count);
  for (size_t state = 0; state < numbers.size(); ++state) {
    if (numbers[state] != kDropped && draft.accepting[state]) accepting[numbers[state]] = true;
  }
  draft.accepting = std::move(accepting);
  for (Transition& each : draft.transitions) {
    each = {numbers[each.from], each.step, numbers[each.to]};
  }
  std::erase_if(draft.transitions, [](const Transition& each) {
    return each.from == kDropped || each.to == kDropped;
  });
  sort_unique(draft.transitions);
}

std::vector<Transition> reverse_transitions(std::vector<Transition> transitions) {
  for (Transition& each : transitions) std::swap(each.from, each.to);
  sort_unique(transitions);
  return transitions;
}

// `transitions` are sorted.
std::vector<bool> reachable(const std::vector<Transition>& transitions, std::vector<bool> reached) {
  States pending;
  for (uint32_t state = 0; state < reached.size(); ++state) {
    if (reached[state]) pending.push_back(state);
  }
  for (size_t next = 0; next < pending.size(); ++next) {
    const uint32_t state = pending[next];
    for (auto at =
             std::lower_bound(transitions.begin(), transitions.end(), Transition{state, 0, 0});
         at != transitions.end() && at->from == state; ++at) {
      if (!reached[at->to]) pending.push_back(at->to);
      reached[at->to] = true;
    }
  }
  return reached;
}

std::vector<bool> only_initial(const Draft& draft) {
  std::vector<bool> initial(draft.accepting.size());
  initial[0] = true;
  return initial;
}

void drop_useless_states(Draft& draft) {
  sort_unique(draft.transitions);
  const std::vector<bool> entered = reachable(draft.transitions, only_initial(draft));
  const std::vector<bool> can_accept =
      reachable(reverse_transitions(draft.transitions), draft.accepting);
  States numbers(entered.size());
  uint32_t count = 0;
  for (size_t state = 0; state < numbers.size(); ++state) {
    numbers[state] = entered[state] && can_accept[state] ? count++ : kDropped;
  }
  renumber(draft, numbers, count);
}

// Merges bisimilar states: those with the same future or, given reversed transitions, the same
// past. A long chain would take a round for each state, so past a bound nothing is merged.
void merge_states(Draft& draft, const std::vector<Transition>& transitions,
                  const std::vector<bool>& ends) {
  constexpr int kMaxRounds = 32;
  States classes(ends.size());
  for (size_t state = 1; state < ends.size(); ++state) classes[state] = ends[state] ? 1 : 2;
  size_t count = 0;
  for (int round = 0; round < kMaxRounds; ++round) {
    using Signature = std::vector<std::pair<uint32_t, uint32_t>>;
    std::vector<Signature> signatures(classes.size());
    for (const Transition& each : transitions) {
      signatures[each.from].emplace_back(each.step, classes[each.to]);
    }
    std::map<std::pair<uint32_t, Signature>, uint32_t> refined;
    for (size_t state = 0; state < classes.size(); ++state) {
      sort_unique(signatures[state]);
      classes[state] =
          refined.try_emplace({classes[state], std::move(signatures[state])}, refined.size())
              .first->second;
    }
    if (std::exchange(count, refined.size()) == refined.size()) {
      return renumber(draft, classes, count);
    }
  }
}

// Merges states that have identical moves. Unlike merge_states(), this handles the copies in a
// repeat of any length.
void merge_identical_states(Draft& draft) {
  std::vector<std::vector<std::pair<uint32_t, uint32_t>>> moves(draft.accepting.size());
  for (const Transition& each : draft.transitions) {
    moves[each.from].emplace_back(each.step, each.to);
  }
  std::map<std::pair<bool, std::vector<std::pair<uint32_t, uint32_t>>>, uint32_t> distinct;
  States numbers(moves.size());
  for (size_t state = 1; state < moves.size(); ++state) {
    numbers[state] =
        distinct.try_emplace({draft.accepting[state], std::move(moves[state])}, distinct.size() + 1)
            .first->second;
  }
  renumber(draft, numbers, distinct.size() + 1);
}

// `transitions` are sorted.
Automaton assemble(std::vector<Step> steps, const std::vector<Transition>& transitions,
                   const std::vector<bool>& initial, const std::vector<bool>& accepting) {
  Automaton automaton{std::move(steps)};
  for (uint32_t state = 0; state < initial.size(); ++state) {
    automaton.states.push_back({{}, initial[state], accepting[state], state});
  }
  for (const Transition& each : transitions) {
    auto& moves = automaton.states[each.from].moves;
    if (moves.empty() || moves.back().step != each.step) moves.push_back({each.step});
    moves.back().targets.push_back(each.to);
  }
  return automaton;
}

// Finds groups where the automaton is one line of states, each a step further than the last. From
// the line's end backwards, a state covers the next if it has the next one's steps, accepts when
// that does, and that one covers its own successor.
void group_states(Automaton& automaton) {
  States line = {0};
  while (!automaton.states[line.back()].moves.empty()) {
    const auto& moves = automaton.states[line.back()].moves;
    const auto leaves_line = [&](const auto& move) {
      return move.targets.size() != 1 || move.targets != moves[0].targets;
    };
    if (line.size() == automaton.states.size() || std::ranges::any_of(moves, leaves_line)) return;
    line.push_back(moves[0].targets[0]);
  }
  for (size_t at = line.size() - 1; at > 0; --at) {
    Automaton::State& earlier = automaton.states[line[at - 1]];
    const Automaton::State& later = automaton.states[line[at]];
    const auto step = &Automaton::Move::step;
    if (!earlier.accepting || !std::ranges::includes(earlier.moves, later.moves, {}, step, step)) {
      return;
    }
    earlier.group = later.group;
  }
}

}  // namespace

Automaton Automaton::reversed() const {
  std::vector<Step> reversed_steps = steps;
  for (Step& step : reversed_steps) step.backward = !step.backward;
  std::vector<Transition> transitions;
  std::vector<bool> initial;
  std::vector<bool> accepting;
  for (uint32_t from = 0; from < states.size(); ++from) {
    initial.push_back(states[from].accepting);
    accepting.push_back(states[from].initial);
    for (const Move& move : states[from].moves) {
      for (const uint32_t to : move.targets) transitions.push_back({from, move.step, to});
    }
  }
  return assemble(std::move(reversed_steps), reverse_transitions(std::move(transitions)), initial,
                  accepting);
}

void check_size(const Path& path) {
  Glushkov([](const Step& /*step*/) { return true; }).build(path);
}

Automaton compile(const Path& path, const std::function<bool(const Step&)>& can_match) {
  Draft draft = Glushkov(can_match).build(path);
  drop_useless_states(draft);
  if (draft.accepting.empty()) return {};
  merge_identical_states(draft);
  merge_states(draft, draft.transitions, draft.accepting);
  merge_states(draft, reverse_transitions(draft.transitions), only_initial(draft));
  Automaton automaton =
      assemble(std::move(draft.steps), draft.transitions, only_initial(draft), draft.accepting);
  group_states(automaton);
  return automaton;
}

}  // namespace zipgraph::query
