// The strict device: a process in which kernels see the arena's live pages and none of the host's
// memory. It is built to trap on a misaligned access.

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <cstring>
#include <numeric>

#include "base/error.h"
#include "gpu/kernel_list.h"
#include "tests/gpu/strict/protocol.h"
#include "tests/gpu/strict/warp_emulator.h"
#include "tests/gpu/strict/wrong_kernels.h"

namespace zipgraph::test {
namespace {

// Visits each number below `count` once, in a scrambled order.
void in_any_order(uint64_t count, std::mt19937_64& random,
                  const std::function<void(uint64_t)>& visit) {
  uint64_t stride = random() % count;
  while (std::gcd(stride, count) != 1) ++stride;
  for (uint64_t i = 0, at = random() % count; i < count; ++i, at = (at + stride) % count) visit(at);
}

template <typename Kernel>
void run(const DeviceCommand& command, WarpEmulator& emulator) {
  const auto& kernel = *reinterpret_cast<const Kernel*>(command.kernel);
  std::mt19937_64 random(command.seed);
  in_any_order(command.count, random, [&](uint64_t item) {
    if constexpr (gpu::Cooperative<Kernel>) {
      const auto shared = std::make_unique<typename Kernel::Shared>();
      std::memset(static_cast<void*>(shared.get()), 0xA5, sizeof *shared);
      emulator.run_block(item, Kernel::kThreads, random,
                         [&](WarpEmulator::Thread& thread) { kernel(thread, *shared); });
    } else {
      kernel(item);
    }
  });
}

template <typename... Kernels>
bool run_listed(const DeviceCommand& command, WarpEmulator& emulator, gpu::KernelList<Kernels...>) {
  return ((std::strcmp(command.kernel_type, typeid(Kernels).name()) == 0 &&
           (run<Kernels>(command, emulator), true)) ||
          ...);
}

std::string launch(const DeviceCommand& command, WarpEmulator& emulator) {
  try {
    const bool is_listed =
        run_listed(command, emulator, gpu::AllKernels{}) ||
        run_listed(command, emulator, gpu::KernelList<CopyWordKernel, ReverseKernel>{});
    return is_listed ? "ok" : "it is not in gpu/kernel_list.h, so nvcc never compiles it";
  } catch (const std::logic_error& error) {
    return error.what();
  }
}

void serve() {
  const rlimit no_core = {};
  ::setrlimit(RLIMIT_CORE, &no_core);
  char* arena = reinterpret_cast<char*>(kArenaAddress);  // NOLINT(performance-no-int-to-ptr)
  ZG_CHECK(::mmap(arena, kArenaBytes, PROT_NONE, MAP_SHARED | MAP_FIXED_NOREPLACE, kArenaDescriptor,
                  0) == arena);
  WarpEmulator emulator;
  DeviceCommand command;
  while (::recv(kSocketDescriptor, &command, sizeof command, 0) > 0) {
    if (command.action != DeviceCommand::Action::launch) {
      const bool opens = command.action == DeviceCommand::Action::open_pages;
      ZG_CHECK(::mprotect(arena + command.offset, command.count,
                          opens ? PROT_READ | PROT_WRITE : PROT_NONE) == 0);
      continue;
    }
    const std::string reply = launch(command, emulator);
    ::send(kSocketDescriptor, reply.data(), reply.size(), MSG_NOSIGNAL);
    if (reply != "ok") std::_Exit(1);
  }
}

}  // namespace
}  // namespace zipgraph::test

int main() { zipgraph::test::serve(); }
