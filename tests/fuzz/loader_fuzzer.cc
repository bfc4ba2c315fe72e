// Loads any bytes as ZIPGRAPH_FORMAT. The only failure allowed is an error about the input, the
// result may not depend on where partitions end, and whatever loads must survive an export.

#include "base/error.h"
#include "tests/gpu/csv/serial_parser.h"
#include "tests/loaders/memory_graph.h"

namespace zipgraph::test {
namespace {

constexpr std::string_view kFormat = ZIPGRAPH_FORMAT;

// The size picks the options, so that the corpus can be ordinary files.
Load load_for(size_t size) {
  static constexpr std::pair<std::string_view, std::string_view> kOptions[] = {
      {"no-infer", "false"},  {"escape", "\\"},    {"pad-rows", "true"},
      {"null", "NA"},         {"time-unit", "us"}, {"mirror", "all"},
      {"comment", "!"},       {"skip-lines", "1"}, {"timezone", "UTC"},
      {"decimal", "comma"},   {"trim", "none"},    {"date-format", "%d/%m/%y"},
      {"spreadsheet", "true"}};
  const auto& [name, value] = kOptions[size % std::size(kOptions)];
  Load load = {.skips_bad_rows = true, .max_text_bytes = 1 << 22};
  return load.with("format", kFormat).with(name, value);
}

std::optional<std::string> attempt(Load& load, const std::string& text) {
  try {
    return load.run({{text}});
  } catch (const Error& error) {
    ZG_CHECK(error.code() == ErrorCode::invalid_request || error.code() == ErrorCode::too_large);
    return std::nullopt;
  }
}

void check(const std::string& text) {
  if (kFormat == "auto") {
    ZG_CHECK(parse_in_chunks(gpu::cpu_device(), text, 1 + text.size() % 17) ==
             parse_serially(text));
  }
  Load whole = load_for(text.size());
  Load split = whole;
  split.partition_bytes = text.size() / 2 + 1;
  const std::optional<std::string> graph = attempt(whole, text);
  if (!graph) return;
  ZG_CHECK(attempt(split, text) == graph && split.rejects.size() == whole.rejects.size());
  std::vector<File> tables;
  for (const loaders::Role part : {loaders::Role::nodes, loaders::Role::edges}) {
    File& table = tables.emplace_back();
    loaders::Output output([&](std::string_view block) { table.text += block; });
    export_csv(whole.graph, part, false, output);
  }
  ZG_CHECK(Load().run(tables) == graph);
}

}  // namespace
}  // namespace zipgraph::test

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  zipgraph::gpu::set_thread_count(1);
  zipgraph::test::check({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
