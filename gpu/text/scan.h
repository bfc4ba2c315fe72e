#pragma once

#include <optional>
#include <span>
#include <vector>

#include "gpu/rows/number_list.h"
#include "gpu/text/dfa.h"
#include "layout/text/text.h"

namespace zipgraph::gpu {

// Scans values of one text with one DFA. Once it has scanned enough to repay the cost, it lifts the
// DFA from bytes to tokens (see LiftDfaKernel).
class Scanner {
 public:
  // `text` and `dfa` must outlive the scanner.
  Scanner(const Context& context, const layout::Text& text, const Dfa& dfa)
      : context_(context), text_(text), dfa_(dfa) {}

  // Returns a flag for each value, which is set if the DFA accepts it.
  Array<uint8_t> scan(const NumberList& values);

  // Makes each scan from now on use the lifted DFA.
  void lift() { lifts_ = true; }

 private:
  Span<const uint16_t> lifted_on(const Context& on);
  Array<uint8_t> scan_tokens(const Context& on, const NumberList& values);
  Array<uint8_t> scan_lz(const Context& on, const NumberList& values) const;

  Context context_;
  const layout::Text& text_;
  const Dfa& dfa_;
  uint64_t bytes_scanned_ = 0;
  bool lifts_ = false;
  std::optional<Buffer<uint16_t>> lifted_[2];  // On a GPU, and on the CPU.
};

}  // namespace zipgraph::gpu
