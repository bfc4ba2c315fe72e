#include "layout/integers/bits.h"

namespace zipgraph::layout {

const bool kHasFastBitDeposit = [] {
#ifdef __x86_64__
  __builtin_cpu_init();
  // Before Zen 3, AMD ran PDEP in microcode, for hundreds of cycles.
  return __builtin_cpu_supports("bmi2") && !__builtin_cpu_is("amdfam15h") &&
         !__builtin_cpu_is("amdfam17h");
#else
  return false;
#endif
}();

}  // namespace zipgraph::layout
