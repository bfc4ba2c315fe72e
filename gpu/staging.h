#pragma once

#include <iterator>
#include <type_traits>
#include <vector>

#include "gpu/buffer.h"
#include "gpu/device.h"

namespace zipgraph::gpu {

// Lends host data to kernels. On the CPU it hands back the same addresses and costs nothing;
// elsewhere it makes copies, which live as long as it does.
class Staging {
 public:
  explicit Staging(const Context& context) : context_(context) {}

  // A contiguous container that kernels read.
  template <typename Container>
  auto input(const Container& host) {
    using T = std::remove_cvref_t<decltype(*std::data(host))>;
    const uint64_t size = std::size(host);
    return Span<const T>{static_cast<const T*>(copy_in(std::data(host), size * sizeof(T))), size};
  }

  // A contiguous container that kernels read and write. finish() brings the result back.
  template <typename Container>
  auto output(Container&& host) {
    using T = std::remove_reference_t<decltype(*std::data(host))>;
    const uint64_t size = std::size(host);
    return Span<T>{static_cast<T*>(copy_out(std::data(host), size * sizeof(T))), size};
  }

  // A layout view, with each of its arrays on the device.
  template <typename View>
  View view(View host) {
    if (!context_.device.is_host()) relocate(host);
    return host;
  }

  void finish();

 private:
  struct Copy {
    Buffer<char> buffer;
    char* write_back;
  };

  const void* copy_in(const void* host, uint64_t bytes);
  void* copy_out(void* host, uint64_t bytes);

  template <typename T>
  void relocate(Span<const T>& array) {
    array.data = static_cast<const T*>(copy_in(array.data, array.size * sizeof(T)));
  }
  template <typename Part>
  void relocate(Part& part) {
    if constexpr (std::is_class_v<Part>) {
      part.fields([this](const char*, auto& field) { relocate(field); });
    }
  }

  Context context_;
  std::vector<Copy> copies_;
};

}  // namespace zipgraph::gpu
