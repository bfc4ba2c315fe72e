#include "query/aggregate.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "base/composite/payload.h"
#include "base/error.h"
#include "gpu/runtime/dispatch.h"
#include "gpu/values/map_datums.h"
#include "gpu/values/reduce.h"
#include "query/grouping/datum_reader.h"
#include "query/grouping/tally_totals.h"

namespace zipgraph::query {
namespace {

using gpu::CodedRows;
using gpu::Fold;
using Function = Metric::Function;

// The values of one group key, numbered as they are met.
class Dimension {
 public:
  explicit Dimension(Budget& budget) : memory_(budget) {}

  uint32_t cardinality() const { return std::max<size_t>(values_.size(), 1); }
  const gpu::Datum& operator[](uint32_t code) const { return values_[code]; }

  ZG_ALWAYS_INLINE uint32_t code_of(const gpu::Datum& datum) {
    const uint32_t code = codes_.find_or_add(
        datum.hash(), [&](uint32_t other) { return values_[other].is_same(datum); });
    if (code == values_.size()) add(datum);
    return code;
  }

  // Returns each datum's code, on the device where the datums are.
  gpu::Array<uint32_t> encode(const gpu::Context& context, const gpu::Array<gpu::Datum>& datums) {
    const gpu::Context on = datums.is_on_host() ? gpu::host_of(context) : context;
    gpu::Array<uint32_t> codes(on, datums.size());
    gpu::map_datums<uint32_t>(on, datums.on(on), codes.span(), [&](auto values, auto out) {
      for (size_t i = 0; i < values.size(); ++i) out[i] = code_of(values[i]);
    });
    return codes;
  }

  // Numbers the values in their order instead, and returns each old code's new one. Values that
  // differ only in the sign of a zero get the same code.
  std::vector<uint32_t> renumber(Texts& texts) {
    for (gpu::Datum& datum : values_) {
      if (datum.is_present && (datum.kind == ValueKind::real || datum.kind == ValueKind::list)) {
        datum = texts.datum_of(gpu::without_negative_zero(*texts.value_of(datum)));
      }
    }
    const gpu::TextPool pool = texts.pool();
    std::vector<uint32_t> order(values_.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](uint32_t left, uint32_t right) {
      return gpu::compare_values<gpu::kGroupOrder>(values_[left], values_[right], pool) < 0;
    });
    std::vector<uint32_t> ranks(order.size());
    Datums sorted;
    for (const uint32_t code : order) {
      if (sorted.empty() || !sorted.back().is_same(values_[code])) sorted.push_back(values_[code]);
      ranks[code] = sorted.size() - 1;
    }
    values_ = std::move(sorted);
    return ranks;
  }

 private:
  void add(const gpu::Datum& datum) {
    memory_.grow(3 * sizeof(gpu::Datum));
    values_.push_back(datum);
  }

  NumberTable codes_;
  Datums values_;
  Reservation memory_;
};

void check_request(const Aggregate& request) {
  if (request.group_by.size() > kMaxGroupKeys || request.metrics.size() > kMaxMetrics) {
    fail(ErrorCode::invalid_request, "an aggregate takes at most {} keys and {} metrics",
         kMaxGroupKeys, kMaxMetrics);
  }
  std::vector<Attribute> attributes = request.group_by;
  for (const Metric& metric : request.metrics) {
    if (metric.attribute) attributes.push_back(*metric.attribute);
    if (!metric.attribute && metric.function != Function::count) {
      fail(ErrorCode::invalid_request, "every metric but count needs a key");
    }
  }
  for (const Attribute& attribute : attributes) {
    if (attribute.of != Attribute::Of::own && !request.subject.of_edges) {
      fail(ErrorCode::invalid_request, "only edges have a type, a source and a target");
    }
  }
}

Fold fold_of(const Metric& metric) {
  if (metric.function == Function::count) {
    return metric.attribute ? Fold::count_values : Fold::count_rows;
  }
  return metric.function == Function::min   ? Fold::min
         : metric.function == Function::max ? Fold::max
                                            : Fold::sum;
}

// Throws rather than wrap, or turn finite floats into an infinity.
Value sum_of(const Metric& metric, const gpu::Tally& tally) {
  const __int128 integers = integer_total(tally);
  const long double total = real_total(tally);
  const auto real =
      static_cast<double>(metric.function == Function::sum ? total : total / tally.count);
  const bool is_integer = metric.function == Function::sum && !tally.has_real;
  if (is_integer ? integers != static_cast<int64_t>(integers)
                 : !gpu::Tally::is_finite(real) && !tally.has_infinite) {
    fail(ErrorCode::invalid_request, "the sum of {} overflows {}",
         quote(plain_name(metric.attribute->key)),
         is_integer ? "a 64-bit integer" : "a 64-bit float");
  }
  if (is_integer) return static_cast<int64_t>(integers);
  return real;
}

void put_datum(std::string& out, const gpu::Datum& datum, const Texts& texts) {
  put_varint(out, datum.is_present ? 1 + static_cast<uint64_t>(datum.kind) : 0);
  if (!datum.is_present) return;
  is_scalar(datum.kind) ? put_fixed(out, datum.bits) : put_string(out, texts.column()[datum.bits]);
}

gpu::Datum take_datum(ByteReader& in, Texts& texts) {
  const uint64_t tag = in.varint();
  if (tag == 0) return {};
  if (tag - 1 > static_cast<uint64_t>(kPointKind)) ByteReader::malformed();
  const auto kind = static_cast<ValueKind>(tag - 1);
  if (is_scalar(kind)) return {in.fixed(), kind, true};
  const std::string_view payload = in.string();
  if (kind > ValueKind::list && !is_payload_size(kind, payload.size())) ByteReader::malformed();
  return {texts.add(payload), kind, true};
}

void put_tally(std::string& out, const gpu::Tally& tally, const Texts& texts) {
  put_varint(out, tally.count);
  put_varint(out, tally.low);
  put_signed(out, tally.high);
  put_varint(out, std::bit_cast<uint64_t>(tally.real));
  put_varint(out, std::bit_cast<uint64_t>(tally.rounding_error));
  put_datum(out, tally.extreme, texts);
  put_varint(out, tally.has_real ? 1 : 0);
  put_varint(out, tally.has_infinite ? 1 : 0);
  put_varint(out, tally.is_scaled ? 1 : 0);
}

gpu::Tally take_tally(ByteReader& in, Texts& texts) {
  return {in.varint(),
          in.varint(),
          in.signed_varint(),
          std::bit_cast<double>(in.varint()),
          std::bit_cast<double>(in.varint()),
          take_datum(in, texts),
          in.varint() != 0,
          in.varint() != 0,
          in.varint() != 0};
}

}  // namespace

struct Groups::State {
  State(const gpu::Context& given, const Aggregate& request)
      : context(given), metrics(request.metrics), texts(given.budget), memory(given.budget) {
    check_request(request);
    while (dimensions.size() < request.group_by.size()) dimensions.emplace_back(context.budget);
    folds = {Fold::count_rows};
    for (const Metric& metric : metrics) {
      tally_of.push_back(metric.attribute ? folds.size() : 0);
      if (metric.attribute) folds.push_back(fold_of(metric));
    }
  }

  template <typename Rows>
  CodedRows reduce(const Rows& rows, uint32_t rolled_up = 0) const {
    gpu::Reduction reduction{.folds = folds, .texts = &texts.column()};
    for (size_t d = 0; d < dimensions.size(); ++d) {
      reduction.cardinalities.push_back((rolled_up >> d & 1) != 0 ? 1
                                                                  : dimensions[d].cardinality());
    }
    return gpu::reduce(context, reduction, rows);
  }

  uint64_t bytes_for(uint64_t groups) const {
    return groups * (folds.size() * sizeof(gpu::Tally) + dimensions.size() * sizeof(uint32_t));
  }

  CodedRows reduce_batch(const Members& members) {
    gpu::CodedColumns rows{.size = members.size(), .values = {1, gpu::Array<gpu::Datum>()}};
    for (size_t d = 0; d < dimensions.size(); ++d) {
      rows.codes.push_back(dimensions[d].encode(context, key_readers[d].read(members, texts)));
    }
    for (size_t i = 0; i < readers.size(); ++i) {
      Texts unused(context.budget);  // Only a minimum or a maximum needs the text itself.
      rows.values.push_back(readers[i].read(members, folds[i + 1] > Fold::sum ? texts : unused));
    }
    return reduce(rows);
  }

  // Appends a batch's groups to those so far, which are reduced again whenever they have doubled.
  void append_groups(const CodedRows& groups) {
    memory.resize(bytes_for(partial_groups.size += groups.size));
    partial_groups.codes.insert(partial_groups.codes.end(), groups.codes.begin(),
                                groups.codes.end());
    partial_groups.tallies.insert(partial_groups.tallies.end(), groups.tallies.begin(),
                                  groups.tallies.end());
    if (partial_groups.size < 2 * reduced_size) return;
    partial_groups = reduce(partial_groups);
    reduced_size = std::max(reduced_size, partial_groups.size);
  }

  static std::unique_ptr<State> of_members(const gpu::Context& context, const Snapshot& snapshot,
                                           const Aggregate& request) {
    return gpu::pipeline(context, "aggregate", [&](const gpu::Context& on) {
      auto state = std::make_unique<State>(on, request);
      state->add_members(snapshot, request);
      return state;
    });
  }

  void add_members(const Snapshot& snapshot, const Aggregate& request) {
    const bool of_edges = request.subject.of_edges;
    for (const Attribute& key : request.group_by) {
      key_readers.emplace_back(context, snapshot, of_edges, key);
    }
    for (const Metric& metric : metrics) {
      if (metric.attribute) readers.emplace_back(context, snapshot, of_edges, *metric.attribute);
    }
    for_each_member(context, snapshot, request.subject,
                    [&](const Members& members) { append_groups(reduce_batch(members)); });
  }

  std::string write_part() const {
    const CodedRows groups = reduce(partial_groups);
    Reservation written(context.budget);
    std::string out;
    for (uint64_t row = 0; row < groups.size; ++row) {
      for (size_t d = 0; d < dimensions.size(); ++d) {
        put_datum(out, dimensions[d][groups.codes[row * dimensions.size() + d]], texts);
      }
      for (size_t f = 0; f < folds.size(); ++f) {
        put_tally(out, groups.tallies[row * folds.size() + f], texts);
      }
      written.resize(out.size());
    }
    return out;
  }

  void add_part(std::string_view part) {
    CodedRows groups;
    Reservation read(context.budget);
    for (ByteReader in(part); !in.done(); read.resize(bytes_for(++groups.size))) {
      for (Dimension& dimension : dimensions) {
        groups.codes.push_back(dimension.code_of(take_datum(in, texts)));
      }
      for (size_t f = 0; f < folds.size(); ++f) groups.tallies.push_back(take_tally(in, texts));
    }
    append_groups(groups);
  }

  void finish(bool cube) {
    for (size_t d = 0; d < dimensions.size(); ++d) {
      const std::vector<uint32_t> ranks = dimensions[d].renumber(texts);
      for (size_t at = d; at < partial_groups.codes.size(); at += dimensions.size()) {
        partial_groups.codes[at] = ranks[partial_groups.codes[at]];
      }
    }
    CodedRows groups = reduce(std::exchange(partial_groups, {}));
    memory.resize(0);
    add_cuboid(std::move(groups));
    if (cube) roll_up();
    check_sums();
  }

  // An overflow fails the query now, not on some later page.
  void check_sums() const {
    for (const CodedRows& groups : cuboids) {
      for (size_t metric = 0; metric < metrics.size(); ++metric) {
        if (fold_of(metrics[metric]) != Fold::sum) continue;
        for (size_t at = 0; at < groups.tallies.size(); at += folds.size()) {
          value_of(metric, &groups.tallies[at]);
        }
      }
    }
  }

  // Each roll-up comes from the smallest of its parents in the lattice, which all precede it.
  void roll_up() {
    for (uint32_t rolled_up = 1; rolled_up < 1U << dimensions.size(); ++rolled_up) {
      context.budget.check();
      const CodedRows* smallest = cuboids.data();
      for (uint32_t rest = rolled_up; rest != 0; rest &= rest - 1) {
        const CodedRows& parent = cuboids[rolled_up ^ 1U << layout::lowest_one(rest)];
        if (parent.size < smallest->size) smallest = &parent;
      }
      add_cuboid(reduce(*smallest, rolled_up));
    }
  }

  // The group with no key is there even when there are no rows.
  void add_cuboid(CodedRows groups) {
    if (groups.size == 0 && cuboids.size() + 1 == size_t{1} << dimensions.size()) {
      groups = {1, std::vector<uint32_t>(dimensions.size()), std::vector<gpu::Tally>(folds.size())};
    }
    memory.grow(bytes_for(groups.size));
    ends.push_back((ends.empty() ? 0 : ends.back()) + groups.size);
    cuboids.push_back(std::move(groups));
  }

  std::optional<Value> value_of(size_t metric, const gpu::Tally* group) const {
    const gpu::Tally& tally = group[tally_of[metric]];
    if (metrics[metric].function == Function::count) return static_cast<int64_t>(tally.count);
    if (tally.count == 0) return std::nullopt;
    return folds[tally_of[metric]] == Fold::sum ? sum_of(metrics[metric], tally)
                                                : texts.value_of(tally.extreme);
  }

  gpu::Context context;
  std::vector<Metric> metrics;
  std::vector<size_t> tally_of;  // For each metric, the position of its tally in a group.
  std::vector<Fold> folds;
  std::vector<DatumReader> key_readers;
  std::vector<DatumReader> readers;  // For each fold but the first.
  std::vector<Dimension> dimensions;
  Texts texts;
  CodedRows partial_groups;
  uint64_t reduced_size = 16384;
  std::vector<CodedRows> cuboids;  // Indexed by the mask of rolled-up keys.
  std::vector<uint64_t> ends;
  Reservation memory;
};

Groups::Groups(const gpu::Context& context, const Snapshot& snapshot, const Aggregate& request)
    : state_(State::of_members(context, snapshot, request)) {
  state_->finish(request.cube);
}

Groups::Groups(const gpu::Context& context, const Aggregate& request,
               std::span<const std::string> parts)
    : state_(std::make_unique<State>(context, request)) {
  for (const std::string& part : parts) state_->add_part(part);
  state_->finish(request.cube);
}

std::string tally_groups(const gpu::Context& context, const Snapshot& snapshot,
                         const Aggregate& request) {
  return Groups::State::of_members(context, snapshot, request)->write_part();
}

Groups::~Groups() = default;

uint64_t Groups::size() const { return state_->ends.back(); }

Group Groups::operator[](uint64_t i) const {
  const State& state = *state_;
  Group group{static_cast<uint32_t>(std::upper_bound(state.ends.begin(), state.ends.end(), i) -
                                    state.ends.begin())};
  const CodedRows& rows = state.cuboids[group.rolled_up];
  const uint64_t row = i - (state.ends[group.rolled_up] - rows.size);
  group.key.resize(state.dimensions.size());
  for (size_t d = 0; d < group.key.size(); ++d) {
    if ((group.rolled_up >> d & 1) != 0) continue;
    group.key[d] =
        state.texts.value_of(state.dimensions[d][rows.codes[row * group.key.size() + d]]);
  }
  for (size_t metric = 0; metric < state.metrics.size(); ++metric) {
    group.values.push_back(state.value_of(metric, &rows.tallies[row * state.folds.size()]));
  }
  return group;
}

Plan explain(const gpu::Context& context, const Snapshot& snapshot, const Aggregate& request) {
  check_request(request);
  Plan plan = Plan{"group"}
                  .with("keys", static_cast<int64_t>(request.group_by.size()))
                  .with("metrics", static_cast<int64_t>(request.metrics.size()));
  const uint64_t rows = request.subject.of_edges ? snapshot.edge_count() : snapshot.node_count();
  plan.with("device", gpu::planned_device(context, gpu::reduce_work(rows, request.metrics.size())));
  plan.inputs.push_back(explain_subject(context, snapshot, request.subject));
  if (!request.cube) return plan;
  return Plan{"cube", {}, {std::move(plan)}}.with("roll_ups",
                                                  (int64_t{1} << request.group_by.size()) - 1);
}

}  // namespace zipgraph::query
