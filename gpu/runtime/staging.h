#pragma once

#include <iterator>
#include <memory>
#include <type_traits>
#include <vector>

#include "gpu/device.h"
#include "gpu/runtime/buffer.h"

namespace zipgraph::gpu {

struct ResidentSection;

// Lends host data to kernels. On the CPU it hands back the same addresses and costs nothing. On a
// GPU, data that lies in a segment is found in its resident section, and other data is copied. Both
// stay on the device as long as this object lives.
class Staging {
 public:
  explicit Staging(const Context& context)
      : context_(context), is_host_(context.device.is_host()) {}

  // Stages a contiguous container that kernels read.
  template <typename Container>
  auto input(const Container& host) {
    using T = std::remove_cvref_t<decltype(*std::data(host))>;
    Span<const T> array = {std::data(host), std::size(host)};
    if (!is_host_) relocate(array);
    return array;
  }

  // Stages a container that kernels read and write. finish() brings the result back.
  template <typename Container>
  auto output(Container&& host) {
    return writable(std::data(host), std::size(host), /*is_read=*/true);
  }

  // Stages a container that kernels only write. After finish(), any items that they did not write
  // have unspecified values.
  template <typename Container>
  auto result(Container&& host) {
    return writable(std::data(host), std::size(host), /*is_read=*/false);
  }

  // Returns a copy of a layout view with each of its arrays on the device.
  template <typename View>
  View view(View host) {
    if (!is_host_) relocate(host);
    return host;
  }

  // Copies the outputs and results back to the host. If it throws, none of them has changed.
  void finish();

 private:
  struct Copy {
    Buffer<char> buffer;
    char* write_back;
  };

  const void* copy_in(const void* host, uint64_t bytes);
  void* copy_out(void* host, uint64_t bytes, bool is_read);

  template <typename T>
  Span<T> writable(T* host, uint64_t size, bool is_read) {
    return {is_host_ ? host : static_cast<T*>(copy_out(host, size * sizeof(T), is_read)), size};
  }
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
  bool is_host_;
  std::vector<Copy> copies_;
  std::vector<std::shared_ptr<const ResidentSection>> sections_;
};

}  // namespace zipgraph::gpu
