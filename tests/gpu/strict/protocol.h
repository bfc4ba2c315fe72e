#pragma once

#include <cstdint>

// The protocol between the strict driver and the process that plays its device. They share one file
// of memory and nothing else.
namespace zipgraph::test {

// The address at which the device maps that file. In the host's process these addresses have no
// access.
inline constexpr uintptr_t kArenaAddress = uintptr_t{0x20} << 40;
inline constexpr uint64_t kArenaBytes = uint64_t{64} << 30;

// These descriptors are open in the device's process.
inline constexpr int kSocketDescriptor = 100;
inline constexpr int kArenaDescriptor = 101;

// A launch is answered by "ok", or by what the kernel did wrong; or the process dies.
struct DeviceCommand {
  enum class Action : uint64_t { open_pages, close_pages, launch };

  Action action;
  uint64_t offset;  // In the arena.
  uint64_t count;   // Of bytes, items or blocks.
  uint64_t seed;
  char kernel_type[256];
  alignas(16) char kernel[4096];
};

}  // namespace zipgraph::test
