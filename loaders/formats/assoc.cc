#include <charconv>

#include "base/record.h"
#include "loaders/formats/readers.h"
#include "loaders/input/records.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {

// A line is "source target type time", then one space and the edge's attribute, spaces and all.
void read_assoc(Session& session, Input& input) {
  const auto read = [](uint64_t position, std::string_view line, ParsedRows& parsed) {
    std::string_view rest = line;
    EdgeRow edge;
    edge.source = take_word(rest);
    edge.target = take_word(rest);
    edge.type = take_word(rest);
    const std::string_view time = take_word(rest);
    const auto [end, error] = std::from_chars(time.begin(), time.end(), edge.time);
    if (error != std::errc() || end != time.end()) {
      fail(ErrorCode::invalid_request, "{} is not a source, a target, a type and an integer time",
           quote(line));
    }
    std::string record;
    if (rest.size() > 1) put_text_property(record, "data", rest.substr(1));
    edge.record = record;
    parsed.add_edge(position, edge);
  };
  read_lines(session, input, Endpoints::by_policy, read);
}

}  // namespace zipgraph::loaders
