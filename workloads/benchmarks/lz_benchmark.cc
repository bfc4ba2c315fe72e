// Compares the LZ form with the grammar's two layers, on generated columns of long values: their
// sizes, the builder's choice, and how fast one thread decodes them.
//
//   lz_benchmark

#include <numeric>
#include <random>

#include "base/error.h"
#include "gpu/sort/suffix_sort.h"
#include "gpu/text/extract.h"
#include "layout/properties/column_store_builder.h"
#include "workloads/benchmarks/stopwatch.h"

namespace zipgraph {
namespace {

constexpr uint64_t kColumnBytes = 16 << 20;

class Generator {
 public:
  Generator() {
    for (std::string& word : words_) {
      for (uint64_t i = below(7); i < 9; ++i) word += static_cast<char>('a' + below(26));
    }
    for (std::string& frame : frames_) {
      frame = fmt::format("\tat org.{}.{}.{}.{}({}.java:{})\n", word(), word(), word(), word(),
                          word(), below(900));
    }
  }

  // Returns a JSON document with fixed keys, ids, numbers and a little free text.
  std::string document() {
    std::string text = fmt::format(
        R"({{"order_id":"{:016x}","created_at":"2024-{:02}-{:02}T{:02}:{:02}:00Z","customer":)"
        R"({{"display_name":"{} {}","loyalty_tier":"{}","marketing_opt_in":{}}},"line_items":[)",
        random_(), 1 + below(12), 1 + below(28), below(24), below(60), word(), word(),
        words_[below(4)], below(2) == 0);
    for (uint64_t i = below(6); i < 6; ++i) {
      text += fmt::format(
          R"({{"product_title":"{} {}","quantity":{},"unit_price":{{"amount":{},"currency":"EUR"}},)"
          R"("fulfilment":{{"status":"{}","requires_shipping":true,"gift_wrap":false}}}}{})",
          word(), word(), 1 + below(4), below(20'000), words_[below(3)], i == 5 ? "]}" : ",");
    }
    return text;
  }

  // Returns twenty lines of a web server's log.
  std::string access_log() {
    std::string text;
    for (int line = 0; line < 20; ++line) {
      text += fmt::format(
          "10.{}.{}.{} - - [12/Mar/2024:{:02}:{:02}:{:02} +0000] \"GET /api/v2/{}/{} HTTP/1.1\" "
          "200 "
          "{} \"-\" \"Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 Chrome/{}.0 "
          "Safari/537.36\"\n",
          below(4), below(256), below(256), below(24), below(60), below(60), word(), below(9999),
          below(50'000), 110 + below(8));
    }
    return text;
  }

  // Returns a message, and 24 frames of one of 16 call stacks.
  std::string error_log() {
    std::string text =
        fmt::format("ERROR request {:016x} failed: {} {}\n", random_(), word(), word());
    for (uint64_t i = 0, first = 12 * below(16); i < 24; ++i) text += frames_[first + i];
    return text;
  }

  // Returns the state of a job, logged about 32 times as it advances: its own long text, and a
  // counter.
  std::string job_state() {
    if (below(32) == 0 || job_.empty()) {
      job_ = fmt::format(R"({{"job":"{:016x}","inputs":[")", random_());
      for (int i = 0; i < 40; ++i) job_ += fmt::format(R"({}/{:012x}",")", word(), random_() >> 16);
    }
    return fmt::format(R"({}"],"bytes_done":{}}})", job_, below(1'000'000));
  }

 private:
  uint64_t below(uint64_t bound) { return random_() % bound; }
  const std::string& word() { return words_[below(1 + below(1 + below(words_.size())))]; }

  std::mt19937_64 random_{1};
  std::vector<std::string> words_{5000};
  std::vector<std::string> frames_{204};
  std::string job_;
};

void print_row(std::string_view column, std::string_view form, const layout::Text& text,
               uint64_t bytes, std::span<const std::string_view> values,
               const gpu::Context& context) {
  std::vector<uint64_t> all(values.size());
  std::iota(all.begin(), all.end(), 0);
  StringColumn decoded;
  const double whole = median_seconds(5, [&] {
    for (size_t at = 0; at < all.size(); at += 512) {
      decoded = gpu::extract(context, text,
                             std::span(all).subspan(at, std::min<size_t>(512, all.size() - at)));
    }
  });
  ZG_CHECK(decoded[decoded.size() - 1] == values.back());
  constexpr uint64_t kReads = 2000;
  const double reads = median_seconds(5, [&] {
    for (uint64_t i = 0; i < kReads; ++i) {
      const uint64_t value = i * 7919 % values.size();
      ZG_CHECK(text.read(value) == values[value]);
    }
  });
  const auto raw = static_cast<double>(text.raw_bytes);
  fmt::print("| {} | {} | {:.3f} | {:.0f} | {:.1f} |\n", column, form,
             static_cast<double>(bytes) / raw, raw / whole / 1e6, reads / kReads * 1e6);
}

void measure(std::string_view name, std::string (Generator::*make)(), const gpu::Context& context) {
  Generator generator;
  StringColumn column;
  while (column.bytes.size() < kColumnBytes) column.push_back((generator.*make)());
  layout::StoreContents contents{.is_searchable = true};
  for (size_t i = 0; i < column.size(); ++i) {
    contents.slots.push_back(i);
    contents.texts.push_back(column[i]);
  }
  const layout::SuffixSorter sorter = [&](auto symbols) {
    return gpu::rank_suffixes(context, symbols);
  };
  const auto choice = [&](const layout::SuffixSorter& with, const char* otherwise) {
    const layout::Section store = layout::build_column_store(contents, {.sorter = with});
    return store.encoding == layout::Encoding::lz_column_store ? "LZ" : otherwise;
  };
  layout::Arena arena;
  const std::string title = fmt::format("{}, {} bytes each (nodes: {}; edges: {})", name,
                                        column.bytes.size() / column.size(),
                                        choice(sorter, "index"), choice({}, "tokens"));
  const layout::Text lz = layout::build_lz_text(contents.texts, arena);
  print_row(title, "LZ", lz, layout::array_bytes(lz.lz), contents.texts, context);
  for (const bool is_index : {false, true}) {
    const layout::Text text =
        layout::build_text(contents.texts, is_index ? sorter : nullptr, arena);
    print_row("", is_index ? "Index" : "Tokens", text, layout::array_bytes(text), contents.texts,
              context);
  }
}

}  // namespace
}  // namespace zipgraph

int main() {
  using zipgraph::Generator;
  zipgraph::gpu::set_thread_count(1);
  zipgraph::Budget unlimited;
  const zipgraph::gpu::Context context = {zipgraph::gpu::cpu_device(), unlimited};
  fmt::print("| Column, and the builder's choice | Form | Size | Decode, MB/s | One value, µs |\n");
  fmt::print("|---|---|--:|--:|--:|\n");
  zipgraph::measure("JSON orders", &Generator::document, context);
  zipgraph::measure("Access logs", &Generator::access_log, context);
  zipgraph::measure("Stack traces", &Generator::error_log, context);
  zipgraph::measure("JSON job states", &Generator::job_state, context);
}
