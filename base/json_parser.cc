// The only file that compiles nlohmann/json.

#include <algorithm>
#include <limits>
#include <nlohmann/json.hpp>

#include "base/error.h"
#include "base/json.h"

namespace zipgraph {
namespace {

void refuse_repeated_keys(const JsonObject& object) {
  if (object.size() < 2) return;
  std::vector<std::string_view> keys;
  keys.reserve(object.size());
  for (const JsonMember& member : object) keys.emplace_back(member.key);
  std::sort(keys.begin(), keys.end());
  if (const auto twin = std::adjacent_find(keys.begin(), keys.end()); twin != keys.end()) {
    fail(ErrorCode::invalid_request, "the JSON key {} appears twice", quote(*twin));
  }
}

// Returns the library's message without its prefix and the input that it echoes, which may be of
// any size.
std::string_view reason_of(std::string_view message) {
  if (message.find("out_of_range") < message.find(']')) return "the number is too large";
  if (const size_t dash = message.find(" - "); dash != std::string_view::npos) {
    message.remove_prefix(dash + 3);
  }
  return message.substr(0, message.find("; last read"));
}

// Receives nlohmann's SAX events.
class Builder {
 public:
  explicit Builder(const JsonLimits& limits) : limits_(limits) {}

  Json take() { return std::move(root_); }

  bool null() { return add(std::monostate{}); }
  bool boolean(bool value) { return add(value); }
  bool number_integer(int64_t value) { return add(value); }
  bool number_unsigned(uint64_t value) {
    if (value > std::numeric_limits<int64_t>::max()) return add(BigInteger{std::to_string(value)});
    return add(static_cast<int64_t>(value));
  }
  bool number_float(double value, const std::string& text) {
    if (text.find_first_not_of("-0123456789") == std::string::npos) return add(BigInteger{text});
    if (value == 0 && text.find_first_of("123456789") < text.find_first_of("eE")) {
      fail(ErrorCode::invalid_request, "the number {} is too small for a float", quote(text));
    }
    return add(value);
  }
  bool string(std::string& text) { return add(std::move(text)); }
  static bool binary(nlohmann::json::binary_t& /*bytes*/) { return false; }

  bool start_array(size_t /*size*/) { return open(JsonArray{}); }
  bool end_array() {
    open_.pop_back();
    return true;
  }
  bool start_object(size_t /*size*/) { return open(JsonObject{}); }
  bool key(std::string& text) {
    std::get<JsonObject>(*open_.back()).push_back({std::move(text), {}});
    return true;
  }
  bool end_object() {
    refuse_repeated_keys(std::get<JsonObject>(*open_.back()));
    return end_array();
  }

  static bool parse_error(size_t position, const std::string& /*token*/,
                          const std::exception& error) {
    fail(ErrorCode::invalid_request, "invalid JSON at byte {}: {}", position,
         reason_of(error.what()));
  }

 private:
  Json& next_slot() {
    if (++values_ > limits_.max_values) {
      fail(ErrorCode::invalid_request, "the JSON holds more than {} values", limits_.max_values);
    }
    if (open_.empty()) return root_;
    if (auto* array = std::get_if<JsonArray>(open_.back())) return array->emplace_back();
    return std::get<JsonObject>(*open_.back()).back().value;
  }
  template <typename T>
  bool add(T value) {
    next_slot().emplace<T>(std::move(value));
    return true;
  }
  template <typename T>
  bool open(T container) {
    if (open_.size() == limits_.max_depth) {
      fail(ErrorCode::invalid_request, "the JSON nests more than {} deep", limits_.max_depth);
    }
    Json& slot = next_slot();
    slot.emplace<T>(std::move(container));
    open_.push_back(&slot);
    return true;
  }

  JsonLimits limits_;
  Json root_;
  std::vector<Json*> open_;  // Only the innermost grows, so the others do not move.
  size_t values_ = 0;
};

}  // namespace

Json parse_json(std::string_view text, const JsonLimits& limits) {
  // The library would take a NUL for the end of the input, and ignore the rest.
  if (const size_t nul = text.find('\0'); nul != std::string_view::npos) {
    fail(ErrorCode::invalid_request, "invalid JSON at byte {}: a NUL must be escaped", nul + 1);
  }
  Builder builder(limits);
  nlohmann::json::sax_parse(text.data(), text.data() + text.size(), &builder);
  return builder.take();
}

}  // namespace zipgraph
