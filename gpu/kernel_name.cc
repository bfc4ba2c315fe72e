#include "gpu/kernel_name.h"

#include <cxxabi.h>

#include <cstdlib>

#include "gpu/kernel_list.h"

namespace zipgraph::gpu {

std::string kernel_name(const std::type_info& type) {
  constexpr std::string_view kPrefix = "zipgraph::gpu::";
  const std::unique_ptr<char, void (*)(void*)> demangled(
      abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr), std::free);
  std::string name = demangled ? demangled.get() : type.name();
  for (size_t at = 0; (at = name.find(kPrefix)) != std::string::npos;) {
    name.erase(at, kPrefix.size());
  }
  return name;
}

std::vector<ListedKernel> listed_kernels() {
  return []<typename... Kernels>(KernelList<Kernels...>) {
    return std::vector<ListedKernel>{{kernel_name(typeid(Kernels)), Cooperative<Kernels>}...};
  }(AllKernels{});
}

}  // namespace zipgraph::gpu
