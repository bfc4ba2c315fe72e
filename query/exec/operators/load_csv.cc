#include "base/quick_scope.h"
#include "query/exec/physical_operator.h"
#include "query/expr/evaluate.h"
#include "query/expr/operators.h"
#include "query/expr/status.h"

namespace zipgraph::query {
namespace {

class LoadCsvOperator final : public OperatorFor<logical::LoadCsv> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (const std::optional<Chunk> rows = input.next()) {
      QuickScope::leave();
      const ValueVector urls = evaluate(step_.url.value, *rows, execution_);
      ExtendedRows out(*this, *rows);
      for (uint32_t row = 0; row < rows->size; ++row) {
        const CsvReader read = open(urls[row]);
        Fields headings;
        if (step_.has_headers && !read(headings)) continue;
        check_headings(headings);
        Fields fields;
        for (uint64_t number = 1; read(fields); ++number) {
          out.add(row);
          out.put(step_.url.slot,
                  step_.has_headers ? map_of_fields(headings, fields, number) : list_of(fields));
          if (out.is_full()) co_yield out.finish();
        }
      }
      if (!out.empty()) co_yield out.finish();
    }
  }

 private:
  using Fields = std::vector<std::optional<std::string>>;
  using PhysicalOperator::open;

  CsvReader open(const RuntimeValue& url) const {
    if (!url.is(Type::string)) refuse_type(url, Type::string, "LOAD CSV");
    const auto& open_csv = execution_.statement.options.open_csv;
    if (!open_csv)
      fail_with(status::kExternalResourceFailed,
                "LOAD CSV needs a server that was started with --import-dir");
    return reporting_failure([&] {
      return CsvReader([read = open_csv(url.as_string(), step_.separator)](Fields& fields) {
        return reporting_failure([&] { return read(fields); });
      });
    });
  }

  template <typename Work>
  static std::invoke_result_t<Work> reporting_failure(Work work) try {
    return work();
  } catch (const Error& error) {
    throw Error(error.code() == ErrorCode::not_found ? ErrorCode::invalid_request : error.code(),
                error.what(), status::kExternalResourceFailed);
  }

  static void check_headings(Fields headings) {
    std::ranges::sort(headings);
    const auto repeated = std::ranges::adjacent_find(headings);
    if (repeated != headings.end())
      fail_with(status::kExternalResourceFailed,
                "the file has two columns named {}; load it without WITH HEADERS",
                quote(repeated->value_or("")));
  }

  static RuntimeValue value_in(std::optional<std::string>& field) {
    return field ? RuntimeValue::string(std::move(*field)) : RuntimeValue();
  }

  static RuntimeValue list_of(Fields& fields) {
    RuntimeList items;
    for (std::optional<std::string>& field : fields) items.push_back(value_in(field));
    return RuntimeValue::list(std::move(items));
  }

  static RuntimeValue map_of_fields(const Fields& headings, Fields& fields, uint64_t number) {
    while (fields.size() > headings.size() && !fields.back()) fields.pop_back();
    if (fields.size() > headings.size()) {
      fail_with(status::kExternalResourceFailed,
                "row {} of the file has {} fields, but there are {} headings", number,
                fields.size(), headings.size());
    }
    fields.resize(headings.size());
    RuntimeMap members;
    for (size_t i = 0; i < headings.size(); ++i)
      members.emplace_back(headings[i].value_or(""), value_in(fields[i]));
    return RuntimeValue::map(std::move(members));
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::LoadCsv>(const LogicalOperator& op,
                                                                  Execution& execution) {
  return std::make_unique<LoadCsvOperator>(op, execution);
}

}  // namespace zipgraph::query
