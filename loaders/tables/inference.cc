#include "loaders/tables/inference.h"

#include "base/error.h"
#include "loaders/values/numbers.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

enum Reading : uint32_t {
  kBoolean = 1 << 0,
  kPointInteger = 1 << 1,
  kPointReal = 1 << 2,
  kCommaInteger = 1 << 3,
  kCommaReal = 1 << 4,
  kDayFirstDate = 1 << 5,
  kDayFirstTime = 1 << 6,
  kMonthFirstDate = 1 << 7,
  kMonthFirstTime = 1 << 8,

  kPoint = kPointInteger | kPointReal,
  kComma = kCommaInteger | kCommaReal,
  kInteger = kPointInteger | kCommaInteger,
  kReal = kPointReal | kCommaReal,
  kDayFirst = kDayFirstDate | kDayFirstTime,
  kMonthFirst = kMonthFirstDate | kMonthFirstTime,
};

enum Trait : uint32_t {
  kFinite = 1 << 0,
  kSureReal = 1 << 1,
  kBareExponent = 1 << 2,
  kHasPoint = 1 << 3,
  kHasComma = 1 << 4,
  kOrderMatters = 1 << 5,
  kZoneless = 1 << 6,
  kShortYear = 1 << 7,

  kDoubtful = kHasPoint | kHasComma | kOrderMatters | kZoneless | kShortYear,
};

constexpr int64_t kLargestExactInteger = int64_t{1} << 53;
constexpr size_t kLongestTypedCell = 400;

uint32_t integer_readings(int64_t integer) {
  const bool is_exact = integer >= -kLargestExactInteger && integer <= kLargestExactInteger;
  return is_exact ? kInteger | kReal : kInteger;
}

bool has_short_year(std::string_view text) {
  const auto part = [&] { return take_while(text, is_digit).size(); };
  return part() - 1 < 2 && take(text, "/") && part() - 1 < 2 && take(text, "/") && part() == 2;
}

// Spreadsheets that write decimal commas separate fields with one of these.
bool suits_decimal_commas(int delimiter) { return delimiter == ';' || delimiter == '\t'; }

}  // namespace

TypeInference::TypeInference(const LoadOptions& options)
    : value_format_(options), has_zone_(options.utc_offset_minutes), allowed_(~uint32_t{0}) {
  if (value_format_.decimal_mark) {
    allowed_ &= *value_format_.decimal_mark == '.' ? ~kComma : ~kPoint;
  }
  if (value_format_.date_order) {
    allowed_ &= *value_format_.date_order == DateOrder::day_first ? ~kMonthFirst : ~kDayFirst;
  }
  possible_ = allowed_;
}

void TypeInference::observe(const gpu::Cell& cell, std::string_view text, const Place& place) {
  const bool was_doubtful = (traits_ & kDoubtful) != 0;
  uint32_t readings = 0;
  if (cell.form == gpu::CellForm::integer && value_format_.date_pattern.empty()) {
    readings = integer_readings(static_cast<int64_t>(cell.bits));
    traits_ |= kFinite;
  } else if (cell.form == gpu::CellForm::decimal && (possible_ & ~kPointReal) == 0) {
    readings = kPointReal;
    traits_ |= kFinite | kSureReal | kHasPoint;
  } else if (text.size() <= kLongestTypedCell) {
    readings = readings_of(text);
  }
  readings &= allowed_;
  ++(readings != 0 ? typed_cells_ : text_cells_);
  const auto remember = [&](InferredType::Remark& remark) {
    remark = place();
    remark.text = text.substr(0, kLongestTypedCell);
  };
  if (!was_doubtful && (traits_ & kDoubtful) != 0) remember(ambiguous_cell_);
  if (possible_ != 0 && (possible_ & readings) == 0) remember(mismatch_cell_);
  possible_ &= readings;
}

bool TypeInference::is_settled() const {
  constexpr uint64_t kEnoughCells = 1000;
  return possible_ == 0 && typed_cells_ + text_cells_ >= kEnoughCells;
}

uint32_t TypeInference::readings_of(std::string_view text) {
  if (read_boolean(text)) return kBoolean;
  if (read_non_finite(text)) return kReal;
  const uint32_t as_date = date_readings(text);
  const uint32_t as_number =
      (number_readings(text, '.') & kPoint) | (number_readings(text, ',') & kComma);
  if (as_number != 0 && text.find('.') != std::string_view::npos) traits_ |= kHasPoint;
  if (as_number != 0 && text.find(',') != std::string_view::npos) traits_ |= kHasComma;
  if (as_date == 0 && has_short_year(text)) traits_ |= kShortYear;
  return as_date | as_number;
}

uint32_t TypeInference::number_readings(std::string_view text, char mark) {
  const std::optional<Number> number = read_number(text, mark);
  // "3." is an ordinal, or the start of a sentence.
  if (!number || number->padded || text.ends_with(mark)) return 0;
  traits_ |= kFinite;
  if (number->looks_whole()) {
    const std::optional<int64_t> integer = to_integer(*number);
    return integer ? integer_readings(*integer) : 0;
  }
  traits_ |= number->bare_exponent ? kBareExponent : kSureReal;
  return survives_as_real(*number) ? uint32_t{kReal} : 0;
}

uint32_t TypeInference::date_readings(std::string_view text) {
  std::optional<ParsedDateTime> by_day;
  if (!value_format_.date_pattern.empty()) {
    by_day = read_date_time(text, value_format_.date_pattern);
  }
  const std::optional<ParsedDateTime> by_month =
      by_day ? by_day : read_date_time(text, DateOrder::month_first);
  if (!by_day) by_day = read_date_time(text, DateOrder::day_first);
  if (by_day && by_month && !by_day->same_day(*by_month)) traits_ |= kOrderMatters;
  const std::optional<ParsedDateTime>& any = by_day ? by_day : by_month;
  if (any && any->has_time && !any->has_zone && !has_zone_) traits_ |= kZoneless;
  return (!by_day            ? 0U
          : by_day->has_time ? kDayFirstTime
                             : kDayFirstDate) |
         (!by_month            ? 0U
          : by_month->has_time ? kMonthFirstTime
                               : kMonthFirstDate);
}

std::optional<char> TypeInference::agreed_mark(std::span<const TypeInference> columns,
                                               int delimiter) {
  bool point = false;
  bool comma = false;
  for (const TypeInference& column : columns) {
    const bool by_point = (column.possible_ & kPoint) != 0;
    const bool by_comma = (column.possible_ & kComma) != 0;
    const bool has_point = (column.traits_ & kHasPoint) != 0;
    const bool has_comma = (column.traits_ & kHasComma) != 0;
    point |= by_point && !by_comma && has_point;
    comma |= by_comma && !by_point && has_comma && (has_point || suits_decimal_commas(delimiter));
  }
  return point == comma ? std::nullopt : std::optional(point ? '.' : ',');
}

InferredType TypeInference::about(const InferredType::Remark& cell, std::string_view remark,
                                  InferredType inferred_type) {
  inferred_type.remark = {cell.file, cell.line, std::string(remark)};
  return inferred_type;
}

InferredType TypeInference::decide(std::optional<char> agreed_mark, int delimiter) const {
  if (typed_cells_ + text_cells_ == 0) return {};
  if ((possible_ & kBoolean) != 0) return {Scalar::boolean};
  if ((possible_ & (kDayFirst | kMonthFirst)) != 0) return decide_date();
  if (possible_ != 0) return decide_number(agreed_mark, delimiter);
  if ((traits_ & kShortYear) != 0 && typed_cells_ == 0) {
    return about(ambiguous_cell_,
                 fmt::format("kept as text; to read {} as a date, give its pattern, "
                             "such as --date-format %d/%m/%y",
                             quote(ambiguous_cell_.text)));
  }
  if (typed_cells_ < text_cells_) return {};
  return about(mismatch_cell_,
               fmt::format("kept as text, because of {}; declare a type in the header, or "
                           "give --null if that means absent",
                           quote(mismatch_cell_.text)));
}

InferredType TypeInference::decide_number(std::optional<char> agreed_mark, int delimiter) const {
  const auto has = [&](uint32_t trait) { return (traits_ & trait) != 0; };
  if (!has(kFinite) || (has(kBareExponent) && !has(kSureReal))) return {};
  const auto by = [&](char mark) {
    const uint32_t integer = mark == '.' ? kPointInteger : kCommaInteger;
    InferredType inferred_type = {(possible_ & integer) != 0 ? Scalar::integer : Scalar::real,
                                  mark};
    if (value_format_.decimal_mark || !has(mark == '.' ? kHasComma : kDoubtful)) {
      return inferred_type;
    }
    return about(
        ambiguous_cell_,
        fmt::format("numbers are read with {} for thousands and {} for decimals; "
                    "--decimal says otherwise",
                    mark == '.' ? "commas" : "points", mark == '.' ? "a point" : "a comma"),
        inferred_type);
  };
  if (value_format_.decimal_mark) return by(*value_format_.decimal_mark);
  if (!has(kHasPoint | kHasComma)) return by('.');
  if ((possible_ & kPoint) != 0 && (possible_ & kComma) != 0) {
    if (agreed_mark) return by(*agreed_mark);
    if (!has(kHasComma) && delimiter != ';') return by('.');
    return about(ambiguous_cell_, ambiguous_number(ambiguous_cell_.text), {.is_ambiguous = true});
  }
  // What is left could also be lists such as 2,5 or addresses such as 10.100.200.250.
  const char mark = (possible_ & kPoint) != 0 ? '.' : ',';
  const bool shows_its_mark =
      mark == '.' ? has(kHasPoint)
                  : has(kHasComma) && (has(kHasPoint) || suits_decimal_commas(delimiter));
  if (shows_its_mark || agreed_mark == mark) return by(mark);
  return about(ambiguous_cell_,
               fmt::format("kept as text; to read {} as a number, give --decimal {}",
                           quote(ambiguous_cell_.text), mark == '.' ? "point" : "comma"));
}

InferredType TypeInference::decide_date() const {
  const bool by_day = (possible_ & kDayFirst) != 0;
  if ((traits_ & kZoneless) != 0) {
    return about(ambiguous_cell_,
                 "kept as text, since its times name no zone; --timezone gives one");
  }
  if (by_day && (possible_ & kMonthFirst) != 0 && (traits_ & kOrderMatters) != 0) {
    return about(ambiguous_cell_, ambiguous_date(ambiguous_cell_.text), {.is_ambiguous = true});
  }
  const bool has_time = (possible_ & (kDayFirstTime | kMonthFirstTime)) != 0;
  return {.scalar = has_time ? Scalar::datetime : Scalar::date,
          .date_order = by_day ? DateOrder::day_first : DateOrder::month_first};
}

}  // namespace zipgraph::loaders
