#pragma once

#include "cluster/query/row_codec.h"
#include "cluster/rpc/query_wire.h"
#include "query/exec/fragment.h"
#include "query/expr/function.h"

// A plan's fragments, as they travel between servers.
namespace zipgraph::cluster {

// clang-format off
template <> inline constexpr size_t kMembersOf<Footprint> = 4;
template <> inline constexpr size_t kMembersOf<Scan> = 3;
template <> inline constexpr size_t kMembersOf<query::EdgeListRead> = 2;
template <> inline constexpr size_t kMembersOf<query::IntegerIdRead> = 2;
template <> inline constexpr size_t kMembersOf<query::OperatorProfile> = 2;
template <> inline constexpr size_t kMembersOf<query::TypeTest> = 3;
template <> inline constexpr size_t kMembersOf<query::LocalVariable> = 2;
template <> inline constexpr size_t kMembersOf<query::Assignment> = 2;
template <> inline constexpr size_t kMembersOf<query::logical::Scan> = 6;
template <> inline constexpr size_t kMembersOf<query::logical::Seek> = 7;
template <> inline constexpr size_t kMembersOf<query::logical::Ends> = 1;
template <> inline constexpr size_t kMembersOf<query::logical::Expand> = 5;
template <> inline constexpr size_t kMembersOf<query::logical::Filter> = 1;
template <> inline constexpr size_t kMembersOf<query::logical::Project> = 1;
template <> inline constexpr size_t kMembersOf<query::logical::Aggregate> = 3;
template <> inline constexpr size_t kMembersOf<query::logical::Distinct> = 1;
template <> inline constexpr size_t kMembersOf<query::logical::Sort> = 2;
template <> inline constexpr size_t kMembersOf<query::logical::Sort::Key> = 2;
// clang-format on

// Sends a value as the bytes of an integer of its size.
template <typename T, typename Integer>
struct WireOfBits {
  static void put(std::string& out, T value) { put_varint(out, std::bit_cast<Integer>(value)); }
  static void take(WireReader& in, T& value) {
    value = std::bit_cast<T>(static_cast<Integer>(in.varint()));
  }
};

template <>
struct Wire<query::TypeSet> : WireOfBits<query::TypeSet, uint32_t> {};
template <>
struct Wire<std::chrono::nanoseconds> : WireOfBits<std::chrono::nanoseconds, uint64_t> {};

template <>
struct Wire<query::RuntimeValue> {
  static void put(std::string& out, const query::RuntimeValue& value) { put_constant(out, value); }
  static void take(WireReader& in, query::RuntimeValue& value) { value = take_constant(in); }
};

template <>
struct Wire<const query::Function*> {
  static void put(std::string& out, const query::Function* function) {
    put_string(out, function != nullptr ? std::string_view(function->signature.name) : "");
  }
  static void take(WireReader& in, const query::Function*& function) {
    const std::string_view name = in.string();
    function = name.empty() ? nullptr : query::find_function(name);
    if (function == nullptr && !name.empty()) ByteReader::malformed();
  }
};

template <>
struct Wire<query::Expr>
    : WireOfMembers<&query::Expr::kind, &query::Expr::operands, &query::Expr::name,
                    &query::Expr::value, &query::Expr::keys, &query::Expr::locals,
                    &query::Expr::tested, &query::Expr::comparison, &query::Expr::arithmetic,
                    &query::Expr::is_distinct, &query::Expr::has_all_keys, &query::Expr::slot,
                    &query::Expr::is_local, &query::Expr::function, &query::Expr::types,
                    &query::Expr::item_types> {};

template <>
struct Wire<query::PatternEdge>
    : WireOfMembers<&query::PatternEdge::from, &query::PatternEdge::edge, &query::PatternEdge::to,
                    &query::PatternEdge::direction, &query::PatternEdge::types> {};

// Other operators run on the server that was asked, where GraphAccess is all that they need.
using FragmentStep =
    std::variant<query::logical::Scan, query::logical::Seek, query::logical::Ends,
                 query::logical::Expand, query::logical::Filter, query::logical::Project,
                 query::logical::Aggregate, query::logical::Distinct, query::logical::Sort>;

template <>
struct Wire<query::LogicalOperator> {
  using Slots = WireOfMembers<&query::LogicalOperator::input, &query::LogicalOperator::output>;

  static void put(std::string& out, const query::LogicalOperator& op) {
    std::visit(
        [&]<typename Step>(const Step& step) {
          if constexpr (std::is_constructible_v<FragmentStep, std::in_place_type_t<Step>>) {
            cluster::put(out, FragmentStep(step));
          } else {
            ZG_CHECK(!"a fragment has only the steps of FragmentStep");
          }
        },
        op.step);
    Slots::put(out, op);
  }
  static void take(WireReader& in, query::LogicalOperator& op) {
    FragmentStep step;
    in.take(step);
    std::visit([&](auto& chosen) { op.step = std::move(chosen); }, step);
    Slots::take(in, op);
  }
};

template <>
struct Wire<query::Fragment>
    : WireOfMembers<&query::Fragment::pipeline, &query::Fragment::slot_count,
                    &query::Fragment::statement_time, &query::Fragment::transaction_time,
                    &query::Fragment::chunk_rows, &query::Fragment::least_batch_rows,
                    &query::Fragment::pushes_filters, &query::Fragment::lists_reads,
                    &query::Fragment::is_profiled> {};

// A page's rows follow these members.
template <>
struct Wire<query::FragmentPage>
    : WireOfMembers<&query::FragmentPage::rows_done, &query::FragmentPage::cursor,
                    &query::FragmentPage::reads, &query::FragmentPage::profile> {};

}  // namespace zipgraph::cluster
