#include "gpu/devices/cuda_errors.h"

#include "gpu/devices/driver.h"

namespace zipgraph::gpu {
namespace {

// After the errors that cause `lost`, driver_types.h says that the process must be relaunched. The
// two uncorrectable ones are added because the device's memory can no longer be trusted.
DeviceError::Cause cause_of(cudaError_t status) {
  switch (status) {
    case cudaErrorMemoryAllocation:
      return DeviceError::Cause::out_of_memory;
#if CUDART_VERSION >= 12080
    case cudaErrorContained:
    case cudaErrorTensorMemoryLeak:
#endif
    case cudaErrorAssert:
    case cudaErrorECCUncorrectable:
    case cudaErrorExternalDevice:
    case cudaErrorHardwareStackError:
    case cudaErrorIllegalAddress:
    case cudaErrorIllegalInstruction:
    case cudaErrorInvalidAddressSpace:
    case cudaErrorInvalidPc:
    case cudaErrorLaunchFailure:
    case cudaErrorLaunchTimeout:
    case cudaErrorMisalignedAddress:
    case cudaErrorMpsClientTerminated:
    case cudaErrorNvlinkUncorrectable:
      return DeviceError::Cause::lost;
    default:
      return DeviceError::Cause::fault;
  }
}

// Returns 0 if no driver is installed.
int cuda_driver_version() {
  int version = 0;
  return cudaDriverGetVersion(&version) == cudaSuccess ? version : 0;
}

std::string cuda_version_name(int version) {
  return fmt::format("{}.{}", version / 1000, version % 1000 / 10);
}

std::string describe_status(cudaError_t status) {
  if (status != cudaErrorInsufficientDriver && status != cudaErrorCallRequiresNewerDriver &&
      status != cudaErrorUnsupportedPtxVersion) {
    return cudaGetErrorString(status);
  }
  const int version = cuda_driver_version();
  if (version == 0) return "no NVIDIA driver is installed";
  return fmt::format(
      "the NVIDIA driver is too old: it supports CUDA {}, and this zipgraph was built with CUDA "
      "{}; update the driver, or build zipgraph with an older toolkit",
      cuda_version_name(version), cuda_version_name(CUDART_VERSION));
}

[[noreturn]] void throw_status(DeviceError::Cause cause, cudaError_t status,
                               std::string_view what) {
  const std::string message = fmt::format("{}: {}", what, describe_status(status));
  cudaGetLastError();
  throw DeviceError(cause, message);
}

}  // namespace

void check_cuda(cudaError_t status, std::string_view what) {
  if (status != cudaSuccess) throw_status(cause_of(status), status, what);
}

// The runtime gives the same status for a missing driver as for an old one.
void check_cuda_opened(cudaError_t status) {
  if (status == cudaErrorNoDevice || status == cudaErrorStubLibrary ||
      (status == cudaErrorInsufficientDriver && cuda_driver_version() == 0)) {
    throw_status(DeviceError::Cause::absent, status, "no CUDA device");
  }
  check_cuda(status, "cannot open the CUDA device");
}

}  // namespace zipgraph::gpu
