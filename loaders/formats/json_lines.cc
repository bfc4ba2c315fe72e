#include <atomic>

#include "loaders/formats/json_element.h"
#include "loaders/formats/readers.h"
#include "loaders/input/records.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {

void read_json_lines(Session& session, Input& input, std::string_view type) {
  std::atomic<bool> has_nodes = false;
  const auto read = [&](uint64_t position, std::string_view line, ParsedRows& parsed) {
    if (!trim(line).starts_with('{') || !trim(line).ends_with('}')) {
      fail(ErrorCode::invalid_request,
           "{} is not one whole JSON object, as each line must be; `jq -c` puts each on a line, "
           "and --format json reads an array or a node-link document",
           quote(line));
    }
    if (add_json_element(parse_json_object(line), type, position, parsed) && !has_nodes) {
      has_nodes = true;
    }
  };
  read_lines(session, input, Endpoints::may_follow, read);
  if (has_nodes) session.sink_writer.expect_nodes();
}

}  // namespace zipgraph::loaders
