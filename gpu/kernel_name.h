#pragma once

#include <string>
#include <typeinfo>
#include <vector>

namespace zipgraph::gpu {

// Returns a kernel's name without its namespace, such as "ExtractKernel".
std::string kernel_name(const std::type_info& type);

struct ListedKernel {
  std::string name;
  bool is_cooperative;
};
// Returns the kernels in gpu/kernel_list.h.
std::vector<ListedKernel> listed_kernels();

}  // namespace zipgraph::gpu
