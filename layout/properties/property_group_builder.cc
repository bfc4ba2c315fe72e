#include "layout/properties/property_group_builder.h"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>

#include "layout/integers/decimals.h"
#include "layout/properties/property_group.h"

namespace zipgraph::layout {
namespace {

// A column that is below both of these limits shares a store with others of its kind.
constexpr uint64_t kOwnStoreValues = 256;
constexpr uint64_t kOwnStoreBytes = 8192;

using ColumnName = std::pair<std::string_view, FieldKind>;

// A column under construction.
struct Draft {
  ColumnName name;
  StoreContents cells;  // Its slots are rows until place() moves it to a store.
  uint64_t raw_bytes = 0;
  uint64_t number = 0;  // The column's position in sorted order.
};

bool holds_text(FieldKind kind) { return kind != FieldKind::label && !is_scalar(value_kind(kind)); }

// Sorts fields by name, labels last, and keeps the last of those that repeat.
void normalize(std::vector<Field>& fields) {
  const auto key = [](const Field& field) {
    return std::pair(field.name, field.kind == FieldKind::label);
  };
  std::stable_sort(fields.begin(), fields.end(),
                   [&](const Field& left, const Field& right) { return key(left) < key(right); });
  const auto same = [&](const Field& left, const Field& right) { return key(left) == key(right); };
  fields.erase(fields.begin(), std::unique(fields.rbegin(), fields.rend(), same).base());
}

class GroupBuilder {
 public:
  void add(std::string_view record) {
    fields_.clear();
    for (ByteReader in(record); !in.done();) fields_.push_back(read_field(in));
    if (!repeats_last_row()) learn_shape();
    for (size_t i = 0; i < fields_.size(); ++i) add_cell(*last_row_[i], fields_[i]);
    shapes_.push_back(last_shape_);
  }

  GroupContents finish() {
    Arena arena;
    GroupContents contents;
    StringColumn names;
    std::vector<Column> columns;
    std::vector<uint64_t> raw_bytes;
    for (auto& [name, draft] : drafts_) {
      draft.number = columns.size();
      names.push_back(name.first);
      raw_bytes.push_back(draft.raw_bytes);
      columns.push_back(place(draft, contents.stores));
    }
    PropertyGroup group{.rows = shapes_.size(),
                        .names = build_string_list(std::move(names), arena),
                        .columns = arena.keep(std::move(columns)),
                        .raw_bytes = arena.keep(std::move(raw_bytes)),
                        .shapes = build_int_sequence(shapes_, arena)};
    list_shapes(group, arena);
    contents.group = save_section(group);
    return contents;
  }

 private:
  using Shape = std::vector<Draft*>;

  // Most rows have the same fields, in the same order, as the row before.
  bool repeats_last_row() const {
    return !shapes_.empty() &&
           std::equal(fields_.begin(), fields_.end(), last_row_.begin(), last_row_.end(),
                      [](const Field& field, const Draft* draft) {
                        return draft->name == ColumnName(field.name, field.kind);
                      });
  }

  void learn_shape() {
    std::vector<Field> distinct = fields_;
    normalize(distinct);
    const auto drafts_of = [&](const std::vector<Field>& fields) {
      Shape drafts;
      for (const Field& field : fields) {
        const ColumnName name(field.name, field.kind);
        drafts.push_back(&drafts_.try_emplace(name, Draft{name}).first->second);
      }
      return drafts;
    };
    const auto [shape, is_new] =
        shape_numbers_.try_emplace(drafts_of(distinct), shape_list_.size());
    if (is_new) shape_list_.push_back(&shape->first);
    last_shape_ = shape->second;
    if (distinct.size() != fields_.size()) fields_ = std::move(distinct);
    last_row_ = drafts_of(fields_);
  }

  void add_cell(Draft& draft, const Field& field) const {
    draft.cells.slots.push_back(shapes_.size());
    if (holds_text(field.kind)) {
      draft.cells.texts.push_back(field.bytes);
      draft.raw_bytes += field.bytes.size();
    } else if (field.kind != FieldKind::label) {
      draft.cells.numbers.push_back(field.bits);
      draft.raw_bytes += field.kind == field_kind(ValueKind::boolean) ? 1 : 8;
    } else {
      draft.raw_bytes += field.name.size();
    }
  }

  // Moves a column's cells into a store of its own, or onto the end of a shared one.
  Column place(Draft& draft, std::vector<StoreContents>& stores) {
    StoreContents& cells = draft.cells;
    const FieldKind kind = draft.name.second;
    cells.is_searchable = kind == field_kind(ValueKind::string);
    if (is_composite(value_kind(kind))) cells.composite_kind = value_kind(kind);
    Column column{.store = static_cast<uint32_t>(stores.size()),
                  .count = static_cast<uint32_t>(cells.slots.size()),
                  .kind = kind,
                  .decimals = kind == field_kind(ValueKind::real)
                                  ? convert_to_decimals(cells.numbers)
                                  : Column::kNotDecimal};
    const bool is_small = column.count < kOwnStoreValues && draft.raw_bytes < kOwnStoreBytes;
    Shared& shared = shared_.at(static_cast<size_t>(kind));
    if (!is_small || shared.column_count == 0) {
      if (is_small) shared = {column.store, 1};
      stores.push_back(std::move(cells));
      return column;
    }
    StoreContents& store = stores[shared.store];
    column.store = shared.store;
    column.index_in_store = shared.column_count++;
    column.first_value = store.slots.size();
    for (const uint64_t row : cells.slots) {
      store.slots.push_back(column.index_in_store * shapes_.size() + row);
    }
    store.numbers.insert(store.numbers.end(), cells.numbers.begin(), cells.numbers.end());
    store.texts.insert(store.texts.end(), cells.texts.begin(), cells.texts.end());
    return column;
  }

  void list_shapes(PropertyGroup& group, Arena& arena) const {
    std::vector<uint64_t> starts = {0};
    std::vector<uint64_t> columns;
    for (const Shape* shape : shape_list_) {
      for (const Draft* draft : *shape) columns.push_back(draft->number);
      starts.push_back(columns.size());
    }
    group.shape_starts = build_packed_ints(starts, arena);
    group.shape_columns = build_packed_ints(columns, arena);
  }

  struct Shared {
    uint32_t store = 0;
    uint32_t column_count = 0;
  };

  std::map<ColumnName, Draft> drafts_;
  std::map<Shape, uint64_t> shape_numbers_;
  std::vector<const Shape*> shape_list_;
  std::vector<uint64_t> shapes_;
  std::vector<Field> fields_;
  Shape last_row_;  // The columns of the last row, in the order of its fields.
  uint64_t last_shape_ = 0;
  std::array<Shared, static_cast<size_t>(kPointKind) + 1> shared_;
};

}  // namespace

GroupContents split_into_columns(std::span<const std::string_view> records) {
  GroupBuilder builder;
  for (const std::string_view record : records) builder.add(record);
  return builder.finish();
}

}  // namespace zipgraph::layout
