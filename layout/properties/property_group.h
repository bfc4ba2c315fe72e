#pragma once

#include "base/record.h"
#include "layout/encoding.h"
#include "layout/integers/decimals.h"
#include "layout/integers/row_set.h"
#include "layout/text/string_list.h"
#include "layout/text/text.h"

namespace zipgraph::layout {

// A label, or the values of one kind under one key, within a group of rows.
struct Column {
  static constexpr uint8_t kNotDecimal = layout::kNotDecimal;

  uint32_t store;  // Which of the group's stores holds it.
  // The column's position among those that share its store. Row r is at slot index_in_store * (the
  // group's rows) + r.
  uint32_t index_in_store;
  uint32_t first_value;  // The column's values are a run of the store's, from here.
  uint32_t count;
  FieldKind kind;
  // Floats that are all short decimals are multiplied by ten to this power, and stored as integers.
  // It is kNotDecimal for any other column.
  uint8_t decimals;
  uint16_t unused;

  ZG_PORTABLE Range values() const { return {first_value, uint64_t{first_value} + count}; }
};

// Returns the scalar_bits() of the value that a column stores as `number`. The result ascends with
// `number`.
inline uint64_t scalar_bits_of(const Column& column, uint64_t number) {
  return bits_of_decimal(number, column.decimals);
}

// The values of one large column, or of many small ones, in slot order. A slot stands for one row
// of one column. Labels have slots but no values.
struct ColumnStore {
  static constexpr Encoding kEncoding = Encoding::column_store;
  static constexpr uint64_t kZoneValues = 1024;

  RowSet slots;
  IntSequence numbers;      // Scalars; or, for text with few distinct values, positions in `text`.
  Span<const Range> zones;  // The least and the greatest of each kZoneValues numbers.
  Text text;                // The payloads of other values. A dictionary is in byte order.

  template <typename Visit>
  void fields(Visit visit) {
    visit("slots", slots);
    visit("numbers", numbers);
    visit("zones", zones);
    visit("text", text);
  }

  ZG_PORTABLE bool has_dictionary() const { return text.size != 0 && numbers.size != 0; }
  ZG_PORTABLE uint64_t text_position(uint64_t value) const {
    return has_dictionary() ? numbers[value] : value;
  }
};

// A ColumnStore whose text is in the LZ form.
struct LzColumnStore : ColumnStore {
  static constexpr Encoding kEncoding = Encoding::lz_column_store;

  template <typename Visit>
  void fields(Visit visit) {
    visit("slots", slots);
    visit("numbers", numbers);
    visit("zones", zones);
    visit("size", text.size);
    visit("raw_bytes", text.raw_bytes);
    visit("lz", text.lz);
  }
};

// A ColumnStore of composite values. If it has no dictionary, its zones are those of the leading
// part's numbers.
struct PartColumnStore : ColumnStore {
  static constexpr Encoding kEncoding = Encoding::part_column_store;

  template <typename Visit>
  void fields(Visit visit) {
    visit("slots", slots);
    visit("numbers", numbers);
    visit("zones", zones);
    visit("size", text.size);
    visit("raw_bytes", text.raw_bytes);
    visit("parts", text.parts);
  }
};

// The labels and properties of a bounded run of nodes or edges. Its stores are the sections that
// follow it. A row's shape lists its columns, so reading it touches no other.
struct PropertyGroup {
  static constexpr Encoding kEncoding = Encoding::property_group;

  uint64_t rows = 0;
  StringList names;  // The columns' names. Columns are sorted by name and kind.
  Span<const Column> columns;
  Span<const uint64_t> raw_bytes;  // The uncompressed size of each column's values.
  IntSequence shapes;              // The number of each row's shape.
  PackedInts shape_starts;
  PackedInts shape_columns;

  template <typename Visit>
  void fields(Visit visit) {
    visit("rows", rows);
    visit("names", names);
    visit("columns", columns);
    visit("raw_bytes", raw_bytes);
    visit("shapes", shapes);
    visit("shape_starts", shape_starts);
    visit("shape_columns", shape_columns);
  }

  uint64_t slot_of(const Column& column, uint64_t row) const {
    return column.index_in_store * rows + row;
  }

  // Calls visit(column number) for each column that `row` has, in order.
  template <typename Visit>
  void for_each_column(uint64_t row, Visit visit) const {
    const uint64_t shape = shapes[row];
    for (uint64_t at = shape_starts[shape], end = shape_starts[shape + 1]; at < end; ++at) {
      visit(shape_columns[at]);
    }
  }
};

}  // namespace zipgraph::layout
