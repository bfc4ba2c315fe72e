#include "query/exec/graph/property_reader.h"

#include "base/quick_scope.h"
#include "gpu/runtime/dispatch.h"
#include "query/grouping/datum_reader.h"

namespace zipgraph::query {

PropertyReader::PropertyReader(const gpu::Context& context, const Snapshot& snapshot,
                               const std::string& key, size_t least_batch, ValueVector& results)
    : context_(context),
      snapshot_(snapshot),
      keys_(std::in_place, 1, key),
      least_batch_(least_batch),
      results_(results),
      fields_(context, keys_, [this](size_t position, const Field& field) {
        if (field.kind != FieldKind::label) results_.set(position, RuntimeValue::from(field));
      }) {}

void PropertyReader::add(const NodePlace& place, uint32_t position) {
  place.logged != nullptr ? fields_.read(place, position)
                          : stored_.push_back({place.segment, false, place.row, position});
}

void PropertyReader::add(const EdgePlace& place, uint32_t position) {
  place.logged != nullptr ? fields_.read(place, position)
                          : stored_.push_back({place.segment, true, place.edge, position});
}

void PropertyReader::finish() {
  if (!std::ranges::is_sorted(stored_)) std::ranges::sort(stored_);
  for (auto first = stored_.begin(); first != stored_.end();) {
    const auto end = std::find_if(first, stored_.end(), [&](const StoredRow& each) {
      return each.segment != first->segment || each.is_edge != first->is_edge;
    });
    // A kernel cannot stop in the middle of a value that turns out to be large.
    if (static_cast<size_t>(end - first) >= least_batch_ && !QuickScope::is_active()) {
      read_column({std::exchange(first, end), end});
    }
    for (; first != end; ++first) {
      first->is_edge ? fields_.read(EdgePlace{first->segment, first->row}, first->position)
                     : fields_.read(NodePlace{0, first->segment, first->row}, first->position);
    }
  }
  fields_.finish();
}

void PropertyReader::read_column(std::span<const StoredRow> rows) {
  std::vector<uint64_t> distinct;
  for (const StoredRow& each : rows) {
    if (distinct.empty() || distinct.back() != each.row) distinct.push_back(each.row);
  }
  Texts texts(context_.budget);
  const Datums datums = gpu::pipeline(context_, "read a column", [&](const gpu::Context& on) {
    DatumReader reader(on, snapshot_, rows[0].is_edge, {.key = keys_.value()[0]});
    return reader.read({rows[0].segment, {on.budget, distinct}}, texts).to_vector();
  });

  RuntimeList by_text(texts.column().size());
  size_t at = 0;
  for (const StoredRow& each : rows) {
    const gpu::Datum& datum = datums[at += distinct[at] != each.row ? 1 : 0];
    if (!datum.is_present) continue;
    if (is_scalar(datum.kind)) {
      results_.set(each.position, RuntimeValue::scalar(datum));
      continue;
    }
    RuntimeValue& shared = by_text[datum.bits];
    if (shared.is_null() || shared.datum().kind != datum.kind)
      shared = RuntimeValue::from(Field{field_kind(datum.kind), {}, 0, texts.column()[datum.bits]});
    results_.set(each.position, shared);
  }
}

}  // namespace zipgraph::query
