#pragma once

#include "gpu/devices/accelerator.h"
#include "gpu/runtime/warp.h"

// Chooses where an operator runs. A Context offers a device, and each operator uses either that or
// the CPU.
namespace zipgraph::gpu {

// Returns a context for the CPU with the same budget.
inline Context host_of(const Context& context) {
  return context.device.is_host() ? context : Context{cpu_device(), context.budget};
}

// Returns run(context). If the device fails, calls `run` again on the CPU. Wrap it around any
// series of operators that pass Arrays to each other, since those cannot be read back from a failed
// device.
template <typename Run>
auto pipeline(const Context& context, std::string_view name, Run run) {
  if (Accelerator* accelerator = context.device.accelerator()) {
    try {
      return run(context);
    } catch (const DeviceError& error) {
      accelerator->report({name}, error);
    }
  }
  return run(host_of(context));
}

// Returns run(on), where `on` is `context`, or the CPU if that is quicker for `work`. If the device
// fails, calls `run` again on the CPU. So `run` must change nothing outside itself until its device
// work is done; Staging::finish() keeps that rule.
template <typename Run>
auto dispatch(const Context& context, const Work& work, Run run) {
  Accelerator* accelerator = context.device.accelerator();
  const bool is_declined = accelerator != nullptr && !accelerator->accept(work);
  return pipeline(is_declined ? host_of(context) : context, work.name, run);
}

// Returns the name of the device that dispatch() would choose now, for `explain`.
inline std::string planned_device(const Context& context, const Work& work) {
  const Accelerator* accelerator = context.device.accelerator();
  const bool accepts = accelerator != nullptr && accelerator->would_accept(work);
  return std::string((accepts ? context.device : cpu_device()).name());
}

// Whether cooperative kernels can be launched.
inline bool runs_warps(const Context& context) {
  const Accelerator* accelerator = context.device.accelerator();
  return accelerator != nullptr && accelerator->policy.runs_warps;
}

// Launches `job`. A small batch instead gets a warp for each item, through the WarpKernel that
// wraps `job`.
template <Cooperative WarpKernel, typename Kernel>
void launch_by_size(const Context& context, uint64_t count, const Kernel& job) {
  if (count < kSmallBatch && runs_warps(context)) {
    return launch_warps(context, count, WarpKernel{{}, job});
  }
  launch(context, count, job);
}

}  // namespace zipgraph::gpu
