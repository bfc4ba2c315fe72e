#include "net/fibre.h"

#include <sys/mman.h>

#include <boost/context/detail/fcontext.hpp>
#include <exception>

#include "base/error.h"

// boost::context::fiber can only inform sanitizers through ucontext, which makes a system call at
// each switch, so this is built on Boost's lower-level fcontext.
#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#include <sanitizer/asan_interface.h>
#define ZG_WITH_ASAN(...) __VA_ARGS__
#else
#define ZG_WITH_ASAN(...)
#endif
#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#include <sanitizer/tsan_interface.h>
#define ZG_WITH_TSAN(...) __VA_ARGS__
#else
#define ZG_WITH_TSAN(...)
#endif

namespace zipgraph::net {
namespace {

namespace context = boost::context::detail;

constexpr size_t kStackBytes = size_t{1} << 20;  // Address space; only touched pages are memory.
constexpr size_t kGuardBytes = size_t{64} << 10;
constexpr size_t kMaxIdleFibres = 256;

}  // namespace

struct Fibre::Switch {
  static void arrive(Fibre& fibre, context::fcontext_t caller, [[maybe_unused]] void* fake_stack) {
    fibre.caller_context_ = caller;
    ZG_WITH_ASAN(__sanitizer_finish_switch_fiber(fake_stack, &fibre.caller_stack_,
                                                 &fibre.caller_stack_bytes_));
  }

  [[noreturn]] static void main(context::transfer_t from) noexcept {
    Fibre& fibre = *static_cast<Fibre*>(from.data);
    arrive(fibre, from.fctx, nullptr);
    while (true) {
      fibre.task_();
      fibre.task_ = nullptr;
      fibre.pause();
    }
  }
};

Fibre::Fibre()
    : stack_(mmap(nullptr, kStackBytes, PROT_READ | PROT_WRITE,
                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK | MAP_NORESERVE, -1, 0)) {
  if (stack_ == MAP_FAILED) throw std::bad_alloc();
  if (mprotect(stack_, kGuardBytes, PROT_NONE) != 0) {
    munmap(stack_, kStackBytes);
    throw std::bad_alloc();
  }
  char* top = static_cast<char*>(stack_) + kStackBytes;
  own_context_ = context::make_fcontext(top, kStackBytes - kGuardBytes, Switch::main);
  ZG_WITH_TSAN(own_thread_state_ = __tsan_create_fiber(0));
}

Fibre::~Fibre() {
  ZG_WITH_TSAN(__tsan_destroy_fiber(own_thread_state_));
  ZG_WITH_ASAN(__asan_unpoison_memory_region(stack_, kStackBytes));
  munmap(stack_, kStackBytes);
}

bool Fibre::resume() {
  [[maybe_unused]] void* fake_stack = nullptr;
  void* const target = own_context_;
  ZG_WITH_ASAN(__sanitizer_start_switch_fiber(&fake_stack, stack_, kStackBytes));
  ZG_WITH_TSAN(caller_thread_state_ = __tsan_get_current_fiber());
  ZG_WITH_TSAN(__tsan_switch_to_fiber(own_thread_state_, 0));
  own_context_ = context::jump_fcontext(target, this).fctx;
  ZG_WITH_ASAN(__sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr));
  return !task_;
}

void Fibre::pause() {
  ZG_CHECK(!std::current_exception() && std::uncaught_exceptions() == 0);
  void* fake_stack = nullptr;
  void* const target = caller_context_;
  ZG_WITH_ASAN(__sanitizer_start_switch_fiber(&fake_stack, caller_stack_, caller_stack_bytes_));
  ZG_WITH_TSAN(__tsan_switch_to_fiber(caller_thread_state_, 0));
  const context::transfer_t from = context::jump_fcontext(target, nullptr);
  Switch::arrive(*this, from.fctx, fake_stack);
}

std::unique_ptr<Fibre> FibrePool::take() {
  if (idle_.empty()) return std::make_unique<Fibre>();
  std::unique_ptr<Fibre> fibre = std::move(idle_.back());
  idle_.pop_back();
  return fibre;
}

void FibrePool::give_back(std::unique_ptr<Fibre> fibre) {
  if (idle_.size() < kMaxIdleFibres) idle_.push_back(std::move(fibre));
}

}  // namespace zipgraph::net
