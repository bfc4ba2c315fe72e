#pragma once

#include <atomic>
#include <bit>
#include <string>
#include <utility>
#include <vector>

#include "base/composite/types.h"
#include "engine/parallel_edges.h"
#include "gpu/values/expression_kernels.h"
#include "query/expr/type.h"

namespace zipgraph::query {

inline constexpr uint32_t kMaxValueDepth = 128;

class RuntimeValue;
using RuntimeList = std::vector<RuntimeValue>;
using RuntimeMap =
    std::vector<std::pair<std::string, RuntimeValue>>;  // Sorted, with distinct keys.

// Names an edge within one statement; see query/exec/graph/edge_registry.h.
enum class EdgeRef : uint64_t {};

// Any value of the query language. It never changes, and copies share what does not fit in its 16
// bytes. Those bytes are a gpu::Datum, so a kernel can read an array of values as it is.
class RuntimeValue {
 public:
  RuntimeValue() = default;  // Null.
  RuntimeValue(const RuntimeValue& other) : datum_(other.datum_) {
    if (is_boxed()) box()->references.fetch_add(1, std::memory_order_relaxed);
  }
  RuntimeValue(RuntimeValue&& other) noexcept : datum_(std::exchange(other.datum_, {})) {}
  RuntimeValue& operator=(RuntimeValue other) noexcept {
    std::swap(datum_, other.datum_);
    return *this;
  }
  ~RuntimeValue() {
    if (is_boxed()) release();
  }

  // The datum must be absent or a scalar.
  static RuntimeValue scalar(const gpu::Datum& datum) { return RuntimeValue(datum); }
  static RuntimeValue boolean(bool value) { return scalar(gpu::boolean_datum(value)); }
  static RuntimeValue integer(int64_t value) { return scalar(gpu::integer_datum(value)); }
  static RuntimeValue real(double value) { return scalar(gpu::real_datum(value)); }
  static RuntimeValue string(std::string text);
  static RuntimeValue node(NodeNumber number) { return {Type::node, number}; }
  static RuntimeValue edge(EdgeRef edge) { return {Type::edge, static_cast<uint64_t>(edge)}; }
  static RuntimeValue record(Node node);
  static RuntimeValue record(IdentifiedEdge edge);
  // These three throw resource_limit past kMaxValueDepth.
  static RuntimeValue list(RuntimeList items);
  // The members may come in any order. Of those with one key, the last is kept.
  static RuntimeValue map(RuntimeMap members);
  // Nodes and edges alternate, and a node comes first and last.
  static RuntimeValue path(RuntimeList elements);

  static RuntimeValue from(const Value& value);
  static RuntimeValue from(const Field& field);
  static RuntimeValue from(const Properties& properties);
  static RuntimeValue strings(std::span<const std::string> texts);
  // T is one of the structs of base/composite/types.h.
  template <typename T>
  static RuntimeValue of(const T& composite) {
    return from(Value::of(composite));
  }

  Type type() const {
    if (!datum_.is_present) return Type::null;
    return datum_.kind == kZonedDateTimeKind ? Type::datetime : static_cast<Type>(datum_.kind);
  }
  bool is(Type wanted) const { return type() == wanted; }
  bool is_null() const { return !datum_.is_present; }
  bool is_number() const { return datum_.is_number(); }
  bool is_record() const { return type() >= Type::node_record; }
  bool is_true() const { return is(Type::boolean) && datum_.bits != 0; }
  bool is_false() const { return is(Type::boolean) && datum_.bits == 0; }

  // Each of these needs a value of its type.
  int64_t as_integer() const { return datum_.integer(); }
  double as_double() const { return gpu::to_double(datum_); }               // For any number.
  const std::string& as_string() const { return contents<std::string>(); }  // For bytes too.
  const RuntimeList& as_list() const { return contents<RuntimeList>(); }    // For a path too.
  const RuntimeMap& as_map() const { return contents<RuntimeMap>(); }
  NodeNumber as_node() const { return datum_.bits; }
  EdgeRef as_edge() const { return EdgeRef{datum_.bits}; }
  const Node& as_node_record() const { return contents<Node>(); }
  const IdentifiedEdge& as_edge_record() const { return contents<IdentifiedEdge>(); }
  template <typename T>
  T as() const {
    return to_stored().value().to<T>().value();
  }
  // Returns a map's member, or null if it has none with that key.
  const RuntimeValue* find(std::string_view key) const;

  // Returns nothing for null and for whatever a property cannot hold.
  std::optional<Value> to_stored() const;
  // For a value that is neither null, nor a list, nor of a type that cannot be stored.
  gpu::ValueView view() const;

  const gpu::Datum& datum() const { return datum_; }
  bool is_boxed() const {
    return datum_.kind >= ValueKind::string &&
           !kElementTypes.contains(static_cast<Type>(datum_.kind));
  }
  // Whether it is a node, an edge or a record, or has one inside it.
  bool holds_elements() const {
    return type() >= Type::node || (is_boxed() && box()->holds_elements);
  }
  // Returns the memory that was allocated to make this value, without the parts that it shares.
  uint64_t own_bytes() const { return is_boxed() ? box()->own_bytes : 0; }
  // Returns the memory that it would take if nothing in it were shared.
  uint64_t total_bytes() const { return is_boxed() ? box()->total_bytes : 0; }

 private:
  struct Box {
    virtual ~Box() = default;
    void include(const RuntimeValue& part);

    std::atomic<uint32_t> references = 1;
    uint16_t depth = 0;
    bool holds_elements = false;
    uint64_t own_bytes = 0;
    uint64_t total_bytes = 0;
  };
  template <typename T>
  struct BoxOf final : Box {
    BoxOf(T given, uint64_t bytes) : contents(std::move(given)) {
      own_bytes = total_bytes = sizeof(BoxOf) + bytes;
    }
    T contents;
  };

  explicit RuntimeValue(const gpu::Datum& datum) : datum_(datum) {}
  RuntimeValue(Type type, uint64_t bits) : datum_{bits, static_cast<ValueKind>(type), true} {}
  RuntimeValue(Type type, std::unique_ptr<Box> box);
  static RuntimeValue text(ValueKind kind, std::string bytes);
  static RuntimeValue sequence(Type type, RuntimeList items);

  Box* box() const { return std::bit_cast<Box*>(datum_.bits); }
  template <typename T>
  const T& contents() const {
    return static_cast<const BoxOf<T>*>(box())->contents;
  }
  void release();

  gpu::Datum datum_;
};

static_assert(sizeof(RuntimeValue) == sizeof(gpu::Datum));

}  // namespace zipgraph::query
