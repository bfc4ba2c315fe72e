#pragma once

#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <variant>
#include <vector>

#include "base/bytes.h"
#include "base/record.h"

// Encodes structs as bytes, for messages between servers and for values in etcd. A struct is its
// members in order; an integer or an enum is a varint; a string, vector or map starts with its
// size; an optional or a variant starts with which case it is.
namespace zipgraph::cluster {

// How many members a struct has. A wrong number does not compile, so no member is ever left out.
template <typename T>
inline constexpr size_t kMembersOf = T::kMembers;

template <typename T>
auto members_of(T& value) {
  constexpr size_t kCount = kMembersOf<std::remove_const_t<T>>;
  if constexpr (kCount == 0) {
    static_assert(std::is_empty_v<T>);
    return std::tie();
  } else if constexpr (kCount == 1) {
    auto& [a] = value;
    return std::tie(a);
  } else if constexpr (kCount == 2) {
    auto& [a, b] = value;
    return std::tie(a, b);
  } else if constexpr (kCount == 3) {
    auto& [a, b, c] = value;
    return std::tie(a, b, c);
  } else if constexpr (kCount == 4) {
    auto& [a, b, c, d] = value;
    return std::tie(a, b, c, d);
  } else if constexpr (kCount == 5) {
    auto& [a, b, c, d, e] = value;
    return std::tie(a, b, c, d, e);
  } else if constexpr (kCount == 6) {
    auto& [a, b, c, d, e, f] = value;
    return std::tie(a, b, c, d, e, f);
  } else {
    auto& [a, b, c, d, e, f, g] = value;
    return std::tie(a, b, c, d, e, f, g);
  }
}

template <typename T, template <typename...> typename Template>
inline constexpr bool kIsA = false;
template <template <typename...> typename Template, typename... Arguments>
inline constexpr bool kIsA<Template<Arguments...>, Template> = true;

template <typename... Members>
inline constexpr size_t kMembersOf<std::pair<Members...>> = 2;

// A specialisation has put(out, value) and take(in, value).
template <typename T>
struct Wire;

template <typename T>
void put(std::string& out, const T& value) {
  Wire<T>::put(out, value);
}

class WireReader : public ByteReader {
 public:
  using ByteReader::ByteReader;

  template <typename T>
  void take(T& value) {
    if (++depth_ > kMaxDepth) malformed();
    Wire<T>::take(*this, value);
    --depth_;
  }

  // Reads a number of items. Each item takes at least a byte, so no count can ask for much more
  // memory than was sent.
  uint64_t count() {
    const uint64_t count = varint();
    if (count > rest().size()) malformed();
    return count;
  }

 private:
  static constexpr int kMaxDepth = 1024;
  int depth_ = 0;
};

template <typename T>
struct Wire {
  static void put(std::string& out, const T& value) {
    if constexpr (std::is_signed_v<T>) {
      static_assert(std::is_integral_v<T>);
      put_signed(out, value);
    } else if constexpr (std::is_scalar_v<T>) {
      put_varint(out, static_cast<uint64_t>(value));
    } else if constexpr (std::is_same_v<T, std::string>) {
      put_string(out, value);
    } else if constexpr (kIsA<T, std::optional>) {
      cluster::put(out, value.has_value());
      if (value) cluster::put(out, *value);
    } else if constexpr (kIsA<T, std::variant>) {
      put_varint(out, value.index());
      std::visit([&](const auto& chosen) { cluster::put(out, chosen); }, value);
    } else if constexpr (kIsA<T, std::vector> || kIsA<T, std::map>) {
      put_varint(out, value.size());
      for (const auto& item : value) cluster::put(out, item);
    } else {
      std::apply([&](const auto&... each) { (cluster::put(out, each), ...); }, members_of(value));
    }
  }

  static void take(WireReader& in, T& value) {
    if constexpr (std::is_signed_v<T>) {
      value = in.signed_varint();
    } else if constexpr (std::is_scalar_v<T>) {
      value = static_cast<T>(in.varint());
    } else if constexpr (std::is_same_v<T, std::string>) {
      value = in.string();
    } else if constexpr (kIsA<T, std::optional>) {
      if (in.varint() != 0) in.take(value.emplace());
    } else if constexpr (kIsA<T, std::variant>) {
      take_case<0>(in, in.varint(), value);
    } else if constexpr (kIsA<T, std::vector>) {
      value.resize(in.count());
      for (auto& item : value) in.take(item);
    } else if constexpr (kIsA<T, std::map>) {
      for (uint64_t left = in.count(); left != 0; --left) {
        typename T::key_type key{};
        in.take(key);
        in.take(value[key]);
      }
    } else {
      std::apply([&](auto&... each) { (in.take(each), ...); }, members_of(value));
    }
  }

 private:
  template <size_t kIndex>
  static void take_case(WireReader& in, uint64_t index, T& value) {
    if constexpr (kIndex == std::variant_size_v<T>) {
      ByteReader::malformed();
    } else if (index == kIndex) {
      in.take(value.template emplace<kIndex>());
    } else {
      take_case<kIndex + 1>(in, index, value);
    }
  }
};

template <>
struct Wire<Value> {
  static void put(std::string& out, const Value& value) { put_property(out, {}, value); }
  static void take(WireReader& in, Value& value) { value = value_of(read_field(in)); }
};

template <typename T>
std::string encode(const T& value) {
  std::string out;
  put(out, value);
  return out;
}

// Throws `internal` if the bytes do not encode a T.
template <typename T>
T decode(std::string_view bytes) {
  WireReader in(bytes);
  T value{};
  in.take(value);
  if (!in.done()) ByteReader::malformed();
  return value;
}

}  // namespace zipgraph::cluster
