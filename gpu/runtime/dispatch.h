#pragma once

#include "gpu/devices/accelerator.h"
#include "gpu/runtime/warp.h"

// Where an operator runs. A Context offers a device; each operator takes it or the CPU.
namespace zipgraph::gpu {

inline Context host_of(const Context& context) {
  return context.device.is_host() ? context : Context{cpu_device(), context.budget};
}

// Returns run(context), or after a failure of the device what `run` gives on the CPU. It goes round
// operators that hand each other Arrays, since a failed device may not give those back.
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

// Returns run(on), where `on` is `context` or else its twin on the CPU: when the CPU is quicker for
// `work`, and again when the device fails. So `run` changes nothing outside itself until its device
// work is done, which Staging::finish() allows for.
template <typename Run>
auto dispatch(const Context& context, const Work& work, Run run) {
  Accelerator* accelerator = context.device.accelerator();
  const bool is_declined = accelerator != nullptr && !accelerator->accept(work);
  return pipeline(is_declined ? host_of(context) : context, work.name, run);
}

// What dispatch() would choose now, for `explain`.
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

// Gives each item of a small batch a warp, through a kernel that wraps `job`.
template <Cooperative WarpKernel, typename Kernel>
void launch_by_size(const Context& context, uint64_t count, const Kernel& job) {
  if (count < kSmallBatch && runs_warps(context)) {
    return launch_warps(context, count, WarpKernel{{}, job});
  }
  launch(context, count, job);
}

}  // namespace zipgraph::gpu
