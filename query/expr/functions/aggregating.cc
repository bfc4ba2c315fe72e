#include "query/expr/functions/families.h"

namespace zipgraph::query {

void add_aggregating_functions(FunctionTable& table) {
  using enum Aggregation;
  table.begin_family("Aggregating");
  const auto add = [&](Aggregation aggregation, const char* signature, const char* description) {
    table.add(signature, description).aggregation = aggregation;
  };
  add(count, "count(input? :: ANY) :: INTEGER", "The number of values, or with `*` of rows.");
  add(sum, "sum(input :: NUMBER | DURATION) :: NUMBER | DURATION",
      "The sum, which is 0 for no values.");
  add(avg, "avg(input :: NUMBER | DURATION) :: FLOAT | DURATION", "The mean.");
  add(min, "min(input :: ANY) :: ANY", "The first value in the order of `ORDER BY`.");
  add(max, "max(input :: ANY) :: ANY", "The last value in the order of `ORDER BY`.");
  add(collect, "collect(input :: ANY) :: LIST", "The values as a list.");
  add(stdev, "stDev(input :: NUMBER) :: FLOAT", "The standard deviation of a sample.");
  add(stdevp, "stDevP(input :: NUMBER) :: FLOAT", "The standard deviation of a whole population.");
  add(percentile_cont, "percentileCont(input :: NUMBER, percentile :: NUMBER) :: FLOAT",
      "A percentile from 0 to 1, interpolated between the two nearest values.");
  add(percentile_disc, "percentileDisc(input :: NUMBER, percentile :: NUMBER) :: NUMBER",
      "The value that is nearest to a percentile from 0 to 1.");
}

}  // namespace zipgraph::query
