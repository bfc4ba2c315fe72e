#include "query/regex/nfa.h"

namespace zipgraph::query::regex {
namespace {

using Kind = Nfa::Node::Kind;
constexpr size_t kMaxSteps = 20'000;
constexpr uint32_t kNoNode = ~uint32_t{0};

struct TooLarge : std::exception {};

// Builds backwards: each function takes the node that follows, and returns its own first one.
class Builder {
 public:
  Nfa build(const Tree& tree) {
    add({});
    nfa_.start = compile(tree, 0);
    return std::move(nfa_);
  }

 private:
  void count_step() {
    if (++steps_ > kMaxSteps) throw TooLarge();
  }

  uint32_t add(Nfa::Node node) {
    count_step();
    nfa_.nodes.push_back(node);
    return nfa_.nodes.size() - 1;
  }
  uint32_t bytes(uint8_t first, uint8_t last, uint32_t next) {
    return add({.kind = Kind::bytes, .first = first, .last = last, .next = next});
  }
  uint32_t either(uint32_t one, uint32_t other) {
    return one == kNoNode ? other : add({.kind = Kind::fork, .next = one, .other = other});
  }

  uint32_t compile(const Tree& tree, uint32_t next) {
    count_step();
    if (tree.kind == Tree::Kind::character) return characters(tree.set, next);
    if (tree.kind == Tree::Kind::repeat) return repeat(tree, next);
    if (tree.kind == Tree::Kind::assertion) {
      return add({.kind = Kind::assertion, .assertion = tree.assertion, .next = next});
    }
    const bool is_choice = tree.kind == Tree::Kind::choice;
    uint32_t first = is_choice ? kNoNode : next;
    for (auto part = tree.parts.rbegin(); part != tree.parts.rend(); ++part) {
      first = is_choice ? either(first, compile(*part, next)) : compile(*part, first);
    }
    return first;
  }

  uint32_t repeat(const Tree& tree, uint32_t next) {
    uint32_t first = next;
    if (tree.most == Tree::kUnbounded) {
      first = either(next, next);
      const uint32_t body = compile(tree.parts[0], first);
      nfa_.nodes[first].other = body;
    }
    for (int turn = tree.least; turn < tree.most; ++turn) {
      first = either(next, compile(tree.parts[0], first));
    }
    for (int turn = 0; turn < tree.least; ++turn) first = compile(tree.parts[0], first);
    return first;
  }

  uint32_t characters(const CharSet& set, uint32_t next) {
    uint32_t first = kNoNode;
    for (CodeRange range : set) {
      if (range.first <= 0x80 && range.last == kLastCodePoint) {
        first = either(first, any_multibyte(next));
        range.last = 0x7F;
      }
      if (range.first <= range.last) first = either(first, code_range(range, next));
    }
    return first == kNoNode ? bytes(1, 0, next) : first;
  }

  // Text is known to be well formed, so lead bytes alone tell the length.
  uint32_t any_multibyte(uint32_t next) {
    uint32_t first = kNoNode;
    for (const auto& [low, high] : {std::pair(0xC0, 0xDF), {0xE0, 0xEF}, {0xF0, 0xFF}}) {
      next = bytes(0x80, 0xBF, next);
      first = either(first, bytes(low, high, next));
    }
    return first;
  }

  // Splits a range until each byte of its encoding varies independently of the others.
  uint32_t code_range(CodeRange range, uint32_t next) {
    const auto split_after = [&](char32_t middle) {
      const uint32_t lower = code_range({range.first, middle}, next);
      return either(lower, code_range({middle + 1, range.last}, next));
    };
    for (const char32_t longest : {0x7F, 0x7FF, 0xFFFF}) {
      if (range.first <= longest && longest < range.last) return split_after(longest);
    }
    const std::string low = to_utf8(range.first);
    const std::string high = to_utf8(range.last);
    for (size_t tail = 1; tail < low.size(); ++tail) {
      const char32_t mask = (char32_t{1} << 6 * tail) - 1;
      if ((range.first | mask) == (range.last | mask)) continue;
      if ((range.first & mask) != 0) return split_after(range.first | mask);
      if ((range.last & mask) != mask) return split_after((range.last & ~mask) - 1);
    }
    for (size_t i = low.size(); i-- > 0;) next = bytes(low[i], high[i], next);
    return next;
  }

  Nfa nfa_;
  size_t steps_ = 0;
};

}  // namespace

std::optional<Nfa> build_nfa(const Tree& tree) {
  try {
    return Builder().build(tree);
  } catch (const TooLarge&) {
    return std::nullopt;
  }
}

}  // namespace zipgraph::query::regex
