#pragma once

#include "bolt/version.h"
#include "query/expr/chunk.h"

// PackStream is Bolt's encoding of values. A structure is a tag and a few fields; messages, nodes,
// edges, paths, temporal values and points are structures.
namespace zipgraph::bolt {

using query::RuntimeValue;

// Appends to a string. The caller follows each header by the items that it announces.
class Packer {
 public:
  Packer(std::string& out, Version version) : out_(out), version_(version) {}

  Packer& null() { return marker(0xC0); }
  Packer& boolean(bool value) { return marker(value ? 0xC3 : 0xC2); }
  Packer& integer(int64_t value);
  Packer& real(double value);
  Packer& string(std::string_view text);
  Packer& list(size_t items) { return header(0x90, 0xD4, items); }
  Packer& map(size_t members) { return header(0xA0, 0xD8, members); }
  Packer& structure(uint8_t tag, size_t fields) { return marker(0xB0 + fields).marker(tag); }
  // Nodes and edges must be records.
  Packer& value(const RuntimeValue& value);

 private:
  Packer& marker(uint8_t byte) {
    out_ += static_cast<char>(byte);
    return *this;
  }
  Packer& big_endian(uint64_t bits, size_t bytes);
  Packer& header(uint8_t tiny_marker, uint8_t first_marker, size_t size);
  Packer& stored(const Value& value);
  Packer& properties(const Properties& properties);
  Packer& composite(const Value& value);
  Packer& node(const Node& node);
  Packer& edge(const IdentifiedEdge& edge, bool has_ends);
  Packer& path(const query::RuntimeList& elements);

  std::string& out_;
  Version version_;
};

struct Message {
  uint8_t tag = 0;
  query::RuntimeList fields;
};

// Decodes a whole message, and charges `memory` for its values. Throws invalid_request if it is
// malformed.
Message unpack_message(std::string_view bytes, Version version, query::ValueMemory& memory);

}  // namespace zipgraph::bolt
