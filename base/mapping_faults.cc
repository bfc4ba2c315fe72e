#include "base/mapping_faults.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <charconv>
#include <chrono>
#include <climits>
#include <csignal>

#include "base/descriptor.h"
#include "base/error.h"

// All that the handler calls is async-signal-safe: it takes no lock and allocates nothing.
namespace zipgraph {
namespace {

constexpr std::string_view kMappingFault =
    " was truncated, or its storage failed, while it was in use";

std::atomic<FaultFormat> fault_format = FaultFormat::text;
std::atomic_flag is_reporting_fault;
struct sigaction earlier_bus_action;

// A line of text in a fixed buffer. Whatever does not fit is dropped.
class FixedLine {
 public:
  FixedLine& add(std::string_view text) {
    size_ += text.copy(bytes_.data() + size_, bytes_.size() - size_);
    return *this;
  }
  FixedLine& add_number(uint64_t number, size_t width) {
    std::array<char, 20> digits{};
    for (size_t i = width; i-- > 0; number /= 10) digits[i] = static_cast<char>('0' + number % 10);
    return add({digits.data(), width});
  }
  void clear() { size_ = 0; }
  std::string_view text() const { return {bytes_.data(), size_}; }

 private:
  std::array<char, 2 * size_t{PATH_MAX} + 512> bytes_{};
  size_t size_ = 0;
};

// `line` is "BEGIN-END PERMISSIONS OFFSET DEVICE INODE PATH", and only a path has a slash.
std::string_view path_if_covering(std::string_view line, uintptr_t address) {
  uintptr_t begin = 0;
  uintptr_t end = 0;
  const char* dash = std::from_chars(line.begin(), line.end(), begin, 16).ptr;
  if (dash == line.end()) return {};
  std::from_chars(dash + 1, line.end(), end, 16);
  const size_t slash = line.find('/');
  return begin <= address && address < end && slash != std::string_view::npos ? line.substr(slash)
                                                                              : std::string_view();
}

// Asks the kernel, so that every mapping is covered and none has to be registered. The result is
// part of `line`, and is empty if no file is mapped at `address`.
std::string_view find_mapped_file(const void* address, FixedLine& line) {
  const Descriptor maps(::open("/proc/self/maps", O_RDONLY | O_CLOEXEC));
  std::array<char, 1024> block{};
  for (ssize_t size = 0; (size = ::read(maps.get(), block.data(), block.size())) > 0;) {
    for (const char& byte : std::string_view(block.data(), size)) {
      if (byte != '\n') {
        line.add({&byte, 1});
        continue;
      }
      const auto path = path_if_covering(line.text(), reinterpret_cast<uintptr_t>(address));
      if (!path.empty()) return path;
      line.clear();
    }
  }
  return {};
}

void add_utc_time(FixedLine& line) {
  namespace chrono = std::chrono;
  const auto now = chrono::floor<chrono::milliseconds>(chrono::system_clock::now());
  const auto day = chrono::floor<chrono::days>(now);
  const chrono::year_month_day date(day);
  const chrono::hh_mm_ss time(now - day);
  line.add_number(static_cast<int>(date.year()), 4).add("-");
  line.add_number(static_cast<unsigned>(date.month()), 2).add("-");
  line.add_number(static_cast<unsigned>(date.day()), 2).add("T");
  line.add_number(time.hours().count(), 2).add(":").add_number(time.minutes().count(), 2).add(":");
  line.add_number(time.seconds().count(), 2).add(".").add_number(time.subseconds().count(), 3);
  line.add("Z");
}

// The JSON form is that of the server's log.
void describe_fault(FixedLine& line, std::string_view path) {
  if (fault_format == FaultFormat::text) {
    line.add("zipgraph: ").add(path).add(kMappingFault).add("\n");
    return;
  }
  add_utc_time(line.add(R"({"time":")"));
  line.add(R"(","level":"error","event":"unreadable_file","message":")");
  for (const char& byte : path) {
    if (byte == '"' || byte == '\\') line.add("\\");
    line.add(static_cast<unsigned char>(byte) < ' ' ? "?" : std::string_view(&byte, 1));
  }
  line.add(kMappingFault).add("\"}\n");
}

[[noreturn]] void report_fault_and_exit(std::string_view path) {
  // Several threads may fault at once. The first one ends the process.
  while (is_reporting_fault.test_and_set()) ::pause();
  FixedLine line;
  describe_fault(line, path);
  constexpr int kMostMilliseconds = 1000;
  pollfd output{.fd = STDERR_FILENO, .events = POLLOUT};
  if (::poll(&output, 1, kMostMilliseconds) > 0) {
    std::ignore = ::write(STDERR_FILENO, line.text().data(), line.text().size());
  }
  ::_exit(1);
}

void on_bus_error(int number, siginfo_t* info, void* /*context*/) {
  if (info->si_code == BUS_ADRERR || info->si_code == BUS_OBJERR) {
    FixedLine line;
    const std::string_view path = find_mapped_file(info->si_addr, line);
    if (!path.empty()) report_fault_and_exit(path);
  }
  ::sigaction(number, &earlier_bus_action, nullptr);
  // A fault happens again when this returns, but a signal that was only sent does not.
  if (info->si_code <= 0 || info->si_code == BUS_MCEERR_AO) ::raise(number);
}

}  // namespace

void exit_on_mapping_faults(FaultFormat format) {
  fault_format = format;
  struct sigaction action = {};
  action.sa_sigaction = on_bus_error;
  action.sa_flags = SA_SIGINFO;
  struct sigaction earlier = {};
  ::sigaction(SIGBUS, &action, &earlier);
  if (earlier.sa_sigaction != on_bus_error) earlier_bus_action = earlier;
}

void fail_if_mapped(const void* address) {
  FixedLine line;
  const std::string_view path = find_mapped_file(address, line);
  if (!path.empty()) fail(ErrorCode::internal, "{}{}", path, kMappingFault);
}

}  // namespace zipgraph
