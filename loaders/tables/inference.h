#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "gpu/csv/cell_kernels.h"
#include "loaders/values/types.h"

namespace zipgraph::loaders {

// The type and format that were inferred for a column.
struct InferredType {
  Scalar scalar = Scalar::string;
  std::optional<char> decimal_mark;
  std::optional<DateOrder> date_order;
  // A message about one cell: why the column stays text, how the cell was read, or why it cannot be
  // read.
  struct Remark {
    std::string file;
    uint64_t line = 0;
    std::string text;
  } remark;
  bool is_ambiguous = false;
};

// Infers a column's type from all of its cells, by ruling out each reading that some cell does not
// fit.
class TypeInference {
 public:
  using Place = std::function<InferredType::Remark()>;

  explicit TypeInference(const LoadOptions& options);

  // `text` is not empty. `place` is called for the few cells that a remark may quote.
  void observe(const gpu::Cell& cell, std::string_view text, const Place& place);
  // Returns whether more cells could no longer change the result.
  bool is_settled() const;

  // Returns the decimal mark that a file's columns agree on, if they show one.
  static std::optional<char> agreed_mark(std::span<const TypeInference> columns, int delimiter);
  InferredType decide(std::optional<char> agreed_mark, int delimiter) const;

 private:
  uint32_t readings_of(std::string_view text);
  uint32_t number_readings(std::string_view text, char mark);
  uint32_t date_readings(std::string_view text);
  InferredType decide_number(std::optional<char> agreed_mark, int delimiter) const;
  InferredType decide_date() const;
  static InferredType about(const InferredType::Remark& cell, std::string_view remark,
                            InferredType inferred_type = {});

  ValueFormat value_format_;
  bool has_zone_;
  uint32_t allowed_;
  uint32_t possible_;
  uint32_t traits_ = 0;
  uint64_t typed_cells_ = 0;
  uint64_t text_cells_ = 0;
  InferredType::Remark mismatch_cell_;  // The cell that ruled out the last reading.
  // The first cell that depends on a decimal mark, a date order or a zone.
  InferredType::Remark ambiguous_cell_;
};

}  // namespace zipgraph::loaders
