#pragma once

#include <string>
#include <string_view>
#include <type_traits>

#include "base/bytes.h"
#include "base/portable.h"
#include "layout/encoding.h"

// Saves a view as bytes, and maps it back. In the order of its fields(), each integer and each
// array's length is a varint; that head, preceded by its length, is followed by the arrays. Head
// and arrays are each padded with zeros to a multiple of 8 bytes.
namespace zipgraph::layout {

struct Section {
  Encoding encoding;
  std::string bytes;
};

// Calls on_integer(integer) and on_array(span) for everything in a view, depth first.
template <typename Part, typename OnInteger, typename OnArray>
void walk_fields(Part& part, OnInteger&& on_integer, OnArray&& on_array) {
  if constexpr (std::is_integral_v<Part>) {
    on_integer(part);
  } else if constexpr (requires { part.data; }) {
    on_array(part);
  } else {
    part.fields([&](const char*, auto& field) { walk_fields(field, on_integer, on_array); });
  }
}

constexpr uint64_t padded(uint64_t bytes) { return divide_up(bytes, 8) * 8; }

// Returns the total size of a view's arrays, with their padding.
template <typename View>
uint64_t array_bytes(View view) {
  uint64_t bytes = 0;
  walk_fields(
      view, [](auto) {}, [&](auto array) { bytes += padded(array.size * sizeof array[0]); });
  return bytes;
}

template <typename View>
Section save_section(View view) {
  std::string head;
  walk_fields(
      view, [&](uint64_t integer) { put_varint(head, integer); },
      [&](auto array) { put_varint(head, array.size); });
  std::string bytes;
  bytes.reserve(head.size() + array_bytes(view) + 16);
  put_string(bytes, head);
  bytes.resize(padded(bytes.size()));
  walk_fields(
      view, [](auto) {},
      [&](auto array) {
        if (array.size == 0) return;
        bytes.append(reinterpret_cast<const char*>(array.data), array.size * sizeof array[0]);
        bytes.resize(padded(bytes.size()));
      });
  return {View::kEncoding, std::move(bytes)};
}

// Points `view` into `bytes`, which are aligned to 8. Throws if an array would not fit in them.
template <typename View>
void map_section(std::string_view bytes, View& view) {
  ByteReader body(bytes);
  ByteReader head(body.string());
  body.bytes(body.rest().size() % 8);
  walk_fields(
      view, [&]<typename T>(T& integer) { integer = static_cast<T>(head.varint()); },
      [&]<typename T>(Span<T>& array) {
        array.size = head.varint();
        if (array.size > bytes.size()) ByteReader::malformed();
        array.data = reinterpret_cast<T*>(body.bytes(padded(array.size * sizeof(T))).data());
      });
  if (!head.done() || !body.done()) ByteReader::malformed();
}

}  // namespace zipgraph::layout
