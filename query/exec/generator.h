#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

namespace zipgraph::query {

// A coroutine that yields values on demand. It may be resumed on any thread, or dropped half way.
//
// Yield only a variable or the result of a call with no temporary among its arguments: GCC 12
// destroys some other temporaries of a co_yield twice.
template <typename T>
class [[nodiscard]] Generator {
 public:
  // NOLINTBEGIN(readability-identifier-naming, readability-convert-member-functions-to-static)
  struct promise_type {
    Generator get_return_object() { return Generator(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() noexcept { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    std::suspend_always yield_value(T&& given) {
      value.emplace(std::move(given));
      return {};
    }
    void return_void() {}
    void unhandled_exception() { failure = std::current_exception(); }

    std::optional<T> value;
    std::exception_ptr failure;
  };
  // NOLINTEND(readability-identifier-naming, readability-convert-member-functions-to-static)

  Generator(Generator&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  Generator& operator=(Generator&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Generator() {
    if (handle_) handle_.destroy();
  }

  // Runs until the next value, and returns nothing at the end. Rethrows the coroutine's exception.
  std::optional<T> next() {
    if (handle_.done()) return std::nullopt;
    handle_.resume();
    if (handle_.promise().failure) std::rethrow_exception(handle_.promise().failure);
    return std::exchange(handle_.promise().value, std::nullopt);
  }

 private:
  using Handle = std::coroutine_handle<promise_type>;

  explicit Generator(Handle handle) : handle_(handle) {}

  Handle handle_;
};

}  // namespace zipgraph::query
