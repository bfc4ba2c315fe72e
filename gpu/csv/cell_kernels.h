#pragma once

#include <cstring>

#include "base/portable.h"

// The last step of parsing: the fields of one column lose their quotes and padding, and those that
// are plain numbers are converted.
namespace zipgraph::gpu {

enum class CellForm : uint8_t {
  absent,
  text,
  escaped,    // Holds doubled quotes or escapes, which the host resolves.
  malformed,  // Has text after its closing quote. The cell covers the whole field.
  integer,    // At most 18 digits, with no leading zero or plus sign.
  decimal,    // Like an integer, but with a point and at most 15 digits, which a double holds.
};

// One field's content, as a range of the parsed text.
struct Cell {
  uint64_t bits;  // An int64_t or a double, by form.
  uint32_t begin;
  uint32_t size;
  CellForm form;
  bool quoted;
  bool trimmed;
};

// Stands for a special character that a dialect does not have. It equals no byte.
inline constexpr int kNoCharacter = 256;

struct CellRules {
  int quote = kNoCharacter;
  int escape = kNoCharacter;
  bool trim = false;  // Whether to drop spaces and tabs around a field that has no quotes.
  bool convert = false;
};

ZG_PORTABLE inline bool is_padding(char byte) { return byte == ' ' || byte == '\t'; }

// Text whose fields and records have been found. A record's first field also covers the empty lines
// before it.
struct RecordsView {
  Span<const char> text;
  Span<const uint32_t> field_ends;
  Span<const uint32_t> record_ends;

  ZG_PORTABLE Range fields(uint64_t record) const {
    return {record == 0 ? 0 : record_ends[record - 1], record_ends[record]};
  }

  ZG_PORTABLE Range bytes(uint64_t field, bool is_first) const {
    Range range = {field == 0 ? 0 : field_ends[field - 1] + 1, field_ends[field]};
    for (uint64_t at = range.begin; is_first && at < range.end; ++at) {
      if (text[at] == '\n' || text[at] == '\r') {
        range.begin = at + 1;
      } else if (!is_padding(text[at])) {
        break;
      }
    }
    return range;
  }

  // Reads one field into `cell`. The cell is not returned, since copying a cell just after filling
  // it in stalls a CPU.
  ZG_PORTABLE void read(uint64_t record, uint64_t column, const CellRules& rules,
                        Cell& cell) const {
    const Range all = fields(record);
    if (column >= all.size()) {
      cell = {};
      return;
    }
    const uint64_t field = all.begin + column;
    const Range raw = bytes(field, false);
    const auto is_plain = [&](char byte) {
      return static_cast<uint8_t>(byte) > ' ' && byte != rules.quote;
    };
    if (!raw.empty() && is_plain(text[raw.begin]) && is_plain(text[raw.end - 1])) {
      cell = cell_over(raw, CellForm::text);
    } else {
      cell = quoted_or_padded_cell(bytes(field, column == 0), rules);
    }
    if (rules.convert && cell.form == CellForm::text) convert(cell);
  }

 private:
  ZG_PORTABLE Cell quoted_or_padded_cell(Range whole, const CellRules& rules) const {
    Range inner = whole;
    while (!inner.empty() && is_padding(text[inner.begin])) ++inner.begin;
    while (!inner.empty() && is_padding(text[inner.end - 1])) --inner.end;
    if (!inner.empty() && text[inner.begin] == rules.quote) return quoted_cell(inner, rules);
    const Range kept = rules.trim ? inner : whole;
    Cell result = cell_over(kept, kept.empty() ? CellForm::absent : CellForm::text);
    result.trimmed = kept.size() != whole.size();
    return result;
  }

  ZG_PORTABLE static Cell cell_over(Range range, CellForm form) {
    return {0, static_cast<uint32_t>(range.begin), static_cast<uint32_t>(range.size()), form};
  }

  ZG_PORTABLE Cell quoted_cell(Range field, CellRules rules) const {
    CellForm form = CellForm::text;
    uint64_t at = field.begin + 1;
    for (; at + 1 < field.end; ++at) {
      if (text[at] != rules.quote && text[at] != rules.escape) continue;
      if (text[at] == rules.quote && text[at + 1] != rules.quote) break;
      form = CellForm::escaped;
      ++at;
    }
    if (at + 1 != field.end || text[at] != rules.quote) {
      return cell_over(field, CellForm::malformed);
    }
    Cell result = cell_over({field.begin + 1, at}, form);
    result.quoted = true;
    return result;
  }

  ZG_PORTABLE void convert(Cell& cell) const {
    const bool negative = cell.size > 1 && text[cell.begin] == '-';
    const char* digits = &text[cell.begin + (negative ? 1 : 0)];
    const uint32_t size = cell.size - (negative ? 1 : 0);
    if (size == 0 || size > 18 || (digits[0] == '0' && size > 1 && digits[1] != '.')) return;
    int64_t number = 0;
    uint32_t point = 0;
    for (uint32_t i = 0; i < size; ++i) {
      if (digits[i] >= '0' && digits[i] <= '9') {
        number = number * 10 + (digits[i] - '0');
      } else if (digits[i] == '.' && point == 0 && i != 0 && i + 1 != size && size <= 16) {
        point = i;
      } else {
        return;
      }
    }
    if (point == 0) {
      if (negative && number == 0) return;
      cell.bits = negative ? -number : number;
      cell.form = CellForm::integer;
      return;
    }
    // Both operands are exact, so the quotient is the nearest double.
    double scale = negative ? -1 : 1;
    for (uint32_t i = point + 1; i < size; ++i) scale *= 10;
    const double real = static_cast<double>(number) / scale;
    memcpy(&cell.bits, &real, sizeof real);
    cell.form = CellForm::decimal;
  }
};

// Reads one column's cell from each of the records in `rows`.
struct ReadColumnKernel {
  static constexpr uint64_t kGrain = 8192;
  RecordsView records;
  Span<const uint32_t> rows;
  uint64_t column;
  CellRules rules;
  Span<Cell> cells;

  ZG_PORTABLE void operator()(uint64_t i) const { records.read(rows[i], column, rules, cells[i]); }
};

}  // namespace zipgraph::gpu
