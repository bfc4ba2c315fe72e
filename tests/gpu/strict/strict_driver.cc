#include "tests/gpu/strict/strict_driver.h"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <bit>
#include <cstring>
#include <numeric>
#include <random>

#include "base/descriptor.h"
#include "base/mutex.h"
#include "gpu/kernel_name.h"
#include "gpu/runtime/buffer.h"
#include "tests/gpu/strict/protocol.h"

namespace zipgraph::test {
namespace {

using Action = DeviceCommand::Action;

constexpr uint64_t kAlignment = 8;
constexpr uint64_t kMostGarbageBytes = 1 << 20;

// The process that plays the device. There is one for the whole test program, since its addresses
// are fixed. Thread-safe.
class DeviceProcess {
 public:
  static DeviceProcess& instance() {
    static auto* process = new DeviceProcess;  // Outlives the devices; it ends with its socket.
    return *process;
  }

  void* allocate(uint64_t bytes) {
    const MutexLock lock(mutex_);
    const uint64_t span = std::bit_ceil(divide_up(bytes, page_)) * page_;
    std::vector<uint64_t>& free = free_[span];
    if (free.empty()) free.push_back(std::exchange(top_, top_ + span + page_) + span);
    ZG_CHECK(top_ < kArenaBytes);
    const uint64_t offset = free.back() - divide_up(bytes, kAlignment) * kAlignment;
    buffers_[offset] = {bytes, free.back(), span};
    free.pop_back();
    std::memset(window_ + offset, 0xA5, std::min(bytes, kMostGarbageBytes));
    protect(Action::open_pages, offset);
    return arena_ + offset;
  }

  void release(void* memory) {
    const MutexLock lock(mutex_);
    const uint64_t offset = static_cast<char*>(memory) - arena_;
    protect(Action::close_pages, offset);
    const Allocation buffer = buffers_.extract(offset).mapped();
    free_[buffer.span].push_back(buffer.end);
  }

  // Returns an address at which the host can reach some bytes of one buffer, for copies.
  char* window_on(const void* device_memory, uint64_t bytes) {
    const MutexLock lock(mutex_);
    const uint64_t offset = reinterpret_cast<uintptr_t>(device_memory) - kArenaAddress;
    auto after = buffers_.upper_bound(offset);
    if (after == buffers_.begin() || offset + bytes > (--after)->first + after->second.bytes) {
      throw StrictViolation("the device's side of a copy, scan or sort is not within one buffer");
    }
    return window_ + offset;
  }

  void launch(const gpu::KernelCall& call, uint64_t seed) {
    const MutexLock lock(mutex_);
    DeviceCommand command = {.action = Action::launch, .count = call.count, .seed = seed};
    std::string_view(call.type->name()).copy(command.kernel_type, sizeof command.kernel_type - 1);
    ZG_CHECK(call.kernel_bytes <= sizeof command.kernel);
    std::memcpy(command.kernel, call.kernel, call.kernel_bytes);
    ::send(socket_.get(), &command, offsetof(DeviceCommand, kernel) + call.kernel_bytes,
           MSG_NOSIGNAL);
    std::string reply(1024, '\0');
    reply.resize(std::max<ssize_t>(::recv(socket_.get(), reply.data(), reply.size(), 0), 0));
    if (reply == "ok") return;
    int status = 0;
    ::waitpid(process_, &status, 0);
    if (reply.empty()) {
      reply = "it faulted, as on a host pointer, an overrun or a misaligned load: ";
      reply += WIFSIGNALED(status) ? ::strsignal(WTERMSIG(status)) : "see the sanitizer's report";
    }
    start();
    throw StrictViolation(fmt::format("{}: {}", gpu::kernel_name(*call.type), reply));
  }

 private:
  struct Allocation {
    uint64_t bytes;
    uint64_t end;  // Where its unmapped page starts.
    uint64_t span;
  };

  DeviceProcess() {
    ZG_CHECK(::ftruncate(file_.get(), kArenaBytes) == 0);
    ZG_CHECK(::mmap(arena_, kArenaBytes, PROT_NONE,
                    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE, -1,
                    0) == arena_);
    window_ = static_cast<char*>(
        ::mmap(nullptr, kArenaBytes, PROT_READ | PROT_WRITE, MAP_SHARED, file_.get(), 0));
    ZG_CHECK(window_ != MAP_FAILED);
    start();
  }

  void start() ZG_REQUIRES(mutex_) {
    int ends[2];
    ZG_CHECK(::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0);
    socket_ = Descriptor(ends[0]);
    const Descriptor far_end(ends[1]);
    posix_spawn_file_actions_t actions;
    ::posix_spawn_file_actions_init(&actions);
    ::posix_spawn_file_actions_adddup2(&actions, far_end.get(), kSocketDescriptor);
    ::posix_spawn_file_actions_adddup2(&actions, file_.get(), kArenaDescriptor);
    char program[] = ZIPGRAPH_STRICT_DEVICE;
    char* arguments[] = {program, nullptr};
    ZG_CHECK(::posix_spawn(&process_, program, &actions, nullptr, arguments, environ) == 0);
    ::posix_spawn_file_actions_destroy(&actions);
    for (const auto& [offset, buffer] : buffers_) protect(Action::open_pages, offset);
  }

  void protect(Action action, uint64_t offset) ZG_REQUIRES(mutex_) {
    const uint64_t first = offset - offset % page_;
    const uint64_t head[] = {static_cast<uint64_t>(action), first, buffers_.at(offset).end - first};
    ::send(socket_.get(), head, sizeof head, MSG_NOSIGNAL);
  }

  const uint64_t page_ = ::sysconf(_SC_PAGESIZE);
  char* const arena_ = reinterpret_cast<char*>(kArenaAddress);  // NOLINT(performance-no-int-to-ptr)
  Descriptor file_{::memfd_create("strict-device", MFD_CLOEXEC)};
  char* window_ = nullptr;
  Mutex mutex_;
  Descriptor socket_ ZG_GUARDED_BY(mutex_);
  pid_t process_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t top_ ZG_GUARDED_BY(mutex_) = page_;
  std::map<uint64_t, Allocation> buffers_ ZG_GUARDED_BY(mutex_);
  // The ends of free ranges, by their size.
  std::map<uint64_t, std::vector<uint64_t>> free_ ZG_GUARDED_BY(mutex_);
};

// An injected failure comes after the work, or leaves garbage in the output, so a retry must not
// rely on what the failed call left.
class StrictDriver final : public gpu::Driver {
 public:
  explicit StrictDriver(const StrictOptions& options)
      : failure_odds_(options.failure_odds), is_dead_(options.is_dead) {}

  std::string_view name() const override { return "strict"; }
  std::string description() const override { return "the strict test device"; }
  uint64_t usable_bytes() override { return StrictOptions().memory_bytes; }
  uint64_t cache_bytes() const override { return 0; }

  void* allocate(uint64_t bytes, Use) override {
    maybe_fail(gpu::DeviceError::Cause::out_of_memory);
    return process_.allocate(bytes);
  }
  void release(void* memory) noexcept override { process_.release(memory); }

  void upload(void* to, const void* from, uint64_t bytes) override {
    char* window = process_.window_on(to, bytes);
    maybe_fail();
    std::memcpy(window, from, bytes);
  }
  void download(void* to, const void* from, uint64_t bytes) override {
    const char* window = process_.window_on(from, bytes);
    std::memset(to, 0xA5, bytes);
    maybe_fail();
    std::memcpy(to, window, bytes);
  }

  void run(const gpu::KernelCall& call) override {
    process_.launch(call, draw());
    maybe_fail();
  }

  void exclusive_scan(Span<uint64_t> values, gpu::Device&) override {
    gpu::cpu_device().exclusive_scan({words_at(values.data, values.size), values.size});
    maybe_fail();
  }
  void sort(uint64_t* keys, uint64_t count, unsigned key_words, gpu::Device& owner) override {
    Budget unlimited;
    const gpu::Buffer<uint64_t> temporary({owner, unlimited}, count * key_words);
    gpu::cpu_device().sort(words_at(keys, count * key_words), count, key_words);
    maybe_fail();
  }

 private:
  uint64_t* words_at(uint64_t* device_memory, uint64_t count) {
    return reinterpret_cast<uint64_t*>(process_.window_on(device_memory, count * sizeof(uint64_t)));
  }

  uint64_t draw() {
    const MutexLock lock(mutex_);
    return random_();
  }

  void maybe_fail(gpu::DeviceError::Cause cause = gpu::DeviceError::Cause::fault) {
    if (is_dead_ != nullptr && *is_dead_) {
      throw gpu::DeviceError(gpu::DeviceError::Cause::lost, "an injected sticky fault");
    }
    if (failure_odds_ != 0 && draw() % failure_odds_ == 0) {
      throw gpu::DeviceError(cause, "an injected failure");
    }
  }

  DeviceProcess& process_ = DeviceProcess::instance();
  const uint64_t failure_odds_;
  const std::atomic<bool>* const is_dead_;
  Mutex mutex_;
  std::mt19937_64 random_ ZG_GUARDED_BY(mutex_){1};
};

}  // namespace

std::unique_ptr<gpu::Accelerator> make_strict_device(const StrictOptions& options) {
  // These costs are made up, but are in a GPU's proportions, for the tests of dispatch.
  constexpr gpu::Calibration kCalibration = {.round_trip = 1e-5,
                                             .copied_byte = 1e-10,
                                             .cpu_step = 1e-8,
                                             .gpu_step = 2e-10,
                                             .gpu_lone_step = 4e-7};
  auto made = std::make_unique<gpu::Accelerator>(
      std::make_unique<StrictDriver>(options),
      gpu::AcceleratorOptions{options.memory_bytes, options.pools_memory, kCalibration,
                              options.warn, options.timed_sort_keys, options.clock});
  made->policy.takes_all_work = true;
  return made;
}

gpu::Device& device() {
  static gpu::Device& chosen = []() -> gpu::Device& {
    const char* set = std::getenv("ZIPGRAPH_TEST_DEVICE");
    const std::string_view name = set != nullptr ? set : "cpu";
    if (name == "cpu") return gpu::cpu_device();
    if (name == "cuda") {
      gpu::Device& cuda = gpu::open_device(gpu::DeviceChoice::cuda);
      cuda.accelerator()->policy.takes_all_work = true;
      return cuda;
    }
    ZG_CHECK(name == "strict" || name == "cramped" || name == "failing");
    StrictOptions options;
    if (name == "cramped") options = {.memory_bytes = 8 << 10, .pools_memory = true};
    if (name == "failing") options.failure_odds = 40;
    static const auto strict = make_strict_device(options);
    std::atexit([] {
      fmt::print("The {} device took {} operators, failed {}, and evicted {} sections.\n",
                 strict->name(), strict->counters().operators.load(),
                 strict->counters().failed_operators.load(), strict->memory().usage().evictions);
    });
    return *strict;
  }();
  return chosen;
}

}  // namespace zipgraph::test
