#include "loaders/export/export.h"

#include "base/json_writer.h"

namespace zipgraph::loaders {

void Output::end_line() {
  constexpr size_t kBlockBytes = size_t{256} << 10;
  if (text_.size() - line_start_ > kMaxRowBytes) ++oversized_lines_;
  text_ += '\n';
  line_start_ = text_.size();
  if (text_.size() >= kBlockBytes) flush();
}

void Output::flush() {
  write_(text_);
  text_.clear();
  line_start_ = 0;
}

void export_json_lines(const GraphSource& graph, Role part, Output& output) {
  if (part != Role::edges) {
    graph.for_each_node([&](const Node& node) {
      JsonWriter(output.text()).node(node);
      output.end_line();
    });
  }
  if (part != Role::nodes) {
    graph.for_each_edge([&](const Edge& edge) {
      JsonWriter(output.text()).edge(edge);
      output.end_line();
    });
  }
  output.flush();
}

}  // namespace zipgraph::loaders
