#pragma once

#include <string>
#include <typeinfo>
#include <vector>

namespace zipgraph::gpu {

// Without namespaces: "ExtractKernel".
std::string kernel_name(const std::type_info& type);

struct ListedKernel {
  std::string name;
  bool is_cooperative;
};
// Those of gpu/kernel_list.h.
std::vector<ListedKernel> listed_kernels();

}  // namespace zipgraph::gpu
