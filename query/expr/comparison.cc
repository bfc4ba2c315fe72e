#include "query/expr/comparison.h"

#include <algorithm>

#include "base/bytes.h"
#include "base/hash_table.h"

namespace zipgraph::query {
namespace {

using gpu::detail::three_way;

int rank_of(Type type) {
  using enum Type;
  constexpr Type kAscending[] = {map,    node,    node_record, edge,     edge_record,
                                 list,   path,    point,       datetime, local_datetime,
                                 date,   time,    local_time,  duration, bytes,
                                 string, boolean, integer};
  return std::ranges::find(kAscending, type == real ? integer : type) - std::begin(kAscending);
}

int order_of_maps(const RuntimeMap& left, const RuntimeMap& right) {
  if (left.size() != right.size()) return three_way(left.size(), right.size());
  for (size_t i = 0; i < left.size(); ++i) {
    if (const int order = left[i].first.compare(right[i].first)) return three_way(order, 0);
  }
  for (size_t i = 0; i < left.size(); ++i) {
    if (const int order = order_of(left[i].second, right[i].second)) return order;
  }
  return 0;
}

int order_of_lists(const RuntimeList& left, const RuntimeList& right) {
  for (size_t i = 0; i < left.size() && i < right.size(); ++i) {
    if (const int order = order_of(left[i], right[i])) return order;
  }
  return three_way(left.size(), right.size());
}

// One unequal pair settles it, even if another is unknown.
template <typename EqualsAt>
RuntimeValue all_equal(size_t count, EqualsAt equals_at) {
  RuntimeValue result = RuntimeValue::boolean(true);
  for (size_t i = 0; i < count; ++i) {
    RuntimeValue pair = equals_at(i);
    if (pair.is_false()) return pair;
    if (pair.is_null()) result = {};
  }
  return result;
}

RuntimeValue equals(const RuntimeValue& left, const RuntimeValue& right) {
  if (left.type() != right.type()) return RuntimeValue::boolean(false);
  if (left.is(Type::list)) {
    const RuntimeList& a = left.as_list();
    const RuntimeList& b = right.as_list();
    if (a.size() != b.size()) return RuntimeValue::boolean(false);
    return all_equal(a.size(), [&](size_t i) { return compare(Comparison::equal, a[i], b[i]); });
  }
  if (!left.is(Type::map)) return RuntimeValue::boolean(order_of(left, right) == 0);
  const RuntimeMap& a = left.as_map();
  const RuntimeMap& b = right.as_map();
  if (a.size() != b.size()) return RuntimeValue::boolean(false);
  return all_equal(a.size(), [&](size_t i) {
    return a[i].first == b[i].first ? compare(Comparison::equal, a[i].second, b[i].second)
                                    : RuntimeValue::boolean(false);
  });
}

// The first pair of items that is not equal decides.
RuntimeValue compare_lists(Comparison comparison, const RuntimeList& left,
                           const RuntimeList& right) {
  for (size_t i = 0; i < left.size() && i < right.size(); ++i) {
    if (!compare(Comparison::equal, left[i], right[i]).is_true())
      return compare(comparison, left[i], right[i]);
  }
  return RuntimeValue::boolean(gpu::satisfies(comparison, three_way(left.size(), right.size())));
}

uint64_t mix(uint64_t hash, uint64_t word) { return hash_word((hash ^ hash >> 32) + word); }

}  // namespace

int order_of(const RuntimeValue& left, const RuntimeValue& right) {
  const Type type = left.type();
  if (type != right.type() && !(left.is_number() && right.is_number())) {
    return three_way(rank_of(type), rank_of(right.type()));
  }
  if (left.datum().is_same(right.datum())) return 0;
  if (type == Type::map) return order_of_maps(left.as_map(), right.as_map());
  if (type == Type::list || type == Type::path)
    return order_of_lists(left.as_list(), right.as_list());
  if (kElementTypes.contains(type)) return three_way(left.datum().bits, right.datum().bits);
  if (type == Type::node_record)
    return three_way(left.as_node_record().id.compare(right.as_node_record().id), 0);
  if (type == Type::edge_record) {
    const std::strong_ordering order = left.as_edge_record().id() <=> right.as_edge_record().id();
    return std::is_lt(order) ? -1 : static_cast<int>(std::is_gt(order));
  }
  return gpu::compare_values<gpu::kFilterOrder>(left.view(), right.view());
}

uint64_t hash_of(const RuntimeValue& value) {
  if (value.is(Type::real)) {
    const double real = value.as_double();
    const bool is_whole = real >= -0x1p63 && real < 0x1p63 && real == std::trunc(real);
    if (is_whole) return gpu::integer_datum(static_cast<int64_t>(real)).hash();
  }
  if (!value.is_boxed()) return value.datum().hash();
  uint64_t hash = 1;
  if (value.is(Type::map)) {
    for (const auto& [key, member] : value.as_map())
      hash = mix(mix(hash, checksum(key)), hash_of(member));
  } else if (value.is(Type::list) || value.is(Type::path)) {
    for (const RuntimeValue& item : value.as_list()) hash = mix(hash, hash_of(item));
  } else if (value.is(Type::node_record)) {
    hash = checksum(value.as_node_record().id);
  } else if (value.is(Type::edge_record)) {
    hash = checksum(format_edge_id(value.as_edge_record().id()));
  } else {
    hash = checksum(value.as_string());
  }
  return hash;
}

RuntimeValue compare(Comparison comparison, const RuntimeValue& left, const RuntimeValue& right) {
  const gpu::Datum quick = gpu::compare_datums(comparison, left.datum(), right.datum());
  if (!gpu::is_undecided(quick)) return RuntimeValue::scalar(quick);
  if (comparison == Comparison::equal) return equals(left, right);
  if (comparison == Comparison::unequal) {
    const RuntimeValue equal = equals(left, right);
    return equal.is_null() ? equal : RuntimeValue::boolean(equal.is_false());
  }
  if (left.type() != right.type()) return {};
  if (left.is(Type::list)) return compare_lists(comparison, left.as_list(), right.as_list());
  constexpr TypeSet kOrdered = kMomentTypes | TypeSet{Type::boolean, Type::string, Type::bytes};
  if (!kOrdered.contains(left.type())) return {};
  return RuntimeValue::boolean(gpu::satisfies(comparison, order_of(left, right)));
}

}  // namespace zipgraph::query
