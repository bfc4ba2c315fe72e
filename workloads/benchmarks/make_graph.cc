// Writes the benchmark graph as nodes.csv and edges.csv. The same arguments give the same bytes.
//
//   make_graph DIRECTORY [NODES [EDGES [SEED [WORDNET_DIRECTORY]]]]
//
// A node has a name, a description, one of 200 categories and a score. Words are drawn one by one,
// as often as they occur in WordNet's glosses. An edge has a uniform source, a target from a power
// law over shuffled ids, and a time in seconds. Edges are in no order.

#include <fmt/compile.h>
#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <random>
#include <string>
#include <vector>

#include "base/error.h"
#include "base/file_system.h"

namespace zipgraph {
namespace {

constexpr uint64_t kCategories = 200;
constexpr uint64_t kFirstTime = 1'500'000'000;
constexpr uint64_t kTimeSpan = 200'000'000;

std::vector<std::string> gloss_words(const std::string& directory) {
  std::vector<std::string> words;
  for (const char* part : {"noun", "verb", "adj", "adv"}) {
    std::ifstream file(directory + "/data." + part);
    if (!file) fail(ErrorCode::not_found, "no WordNet in {}: install wordnet-base", directory);
    for (std::string line; std::getline(file, line);) {
      if (line.starts_with(' ')) continue;  // These lines are the licence.
      std::string word;
      for (const char byte : line.substr(line.find('|') + 1) + ' ') {
        if (std::isalpha(static_cast<unsigned char>(byte)) != 0) {
          word += byte;
        } else if (!word.empty()) {
          words.push_back(std::exchange(word, {}));
        }
      }
    }
  }
  return words;
}

template <typename WriteRow>
void write_table(const std::string& path, std::string_view header, uint64_t rows,
                 WriteRow write_row) {
  local_file_system().remove(path);
  const auto file = local_file_system().open(path);
  fmt::memory_buffer text;
  text.append(header);
  for (uint64_t row = 0; row < rows; ++row) {
    write_row(row, fmt::appender(text));
    if (text.size() < (1 << 20)) continue;
    file->append({text.data(), text.size()});
    text.clear();
  }
  file->append({text.data(), text.size()});
}

void make_graph(const std::string& directory, uint64_t nodes, uint64_t edges, uint64_t seed,
                const std::vector<std::string>& words) {
  // The standard fixes this engine's output, but not that of its distributions.
  std::mt19937_64 random(seed);
  const auto unit = [&] { return std::ldexp(static_cast<double>(random() >> 11), -53); };
  const auto skewed = [&](uint64_t bound) {
    const double draw = unit();
    return static_cast<uint64_t>(draw * draw * draw * static_cast<double>(bound));
  };
  const auto phrase = [&](uint64_t length) {
    std::string text = words[random() % words.size()];
    while (--length > 0) text += ' ' + words[random() % words.size()];
    return text;
  };
  std::filesystem::create_directories(directory);
  write_table(directory + "/nodes.csv", "id,name,category,score,description\n", nodes,
              [&](uint64_t id, fmt::appender out) {
                const std::string name = phrase(2);
                const uint64_t category = skewed(kCategories);
                const uint64_t score = random() % 1000;
                fmt::format_to(out, "{},{},c{},{},{}\n", id, name, category, score,
                               phrase(3 + random() % 11));
              });
  std::vector<uint64_t> by_popularity(nodes);
  for (uint64_t id = 0; id < nodes; ++id) {
    by_popularity[id] = id;
    std::swap(by_popularity[id], by_popularity[random() % (id + 1)]);
  }
  write_table(directory + "/edges.csv", "source,target,time\n", edges,
              [&](uint64_t, fmt::appender out) {
                const uint64_t source = random() % nodes;
                const uint64_t target = by_popularity[skewed(nodes)];
                fmt::format_to(out, FMT_COMPILE("{},{},{}\n"), source, target,
                               kFirstTime + random() % kTimeSpan);
              });
}

}  // namespace
}  // namespace zipgraph

int main(int argc, char** argv) try {
  const auto number = [&](int i, uint64_t usual) {
    return i < argc ? std::stoull(argv[i]) : usual;
  };
  if (argc < 2 || argc > 6 || argv[1][0] == '-' || number(2, 1) == 0) {
    std::fputs("usage: make_graph DIRECTORY [NODES [EDGES [SEED [WORDNET_DIRECTORY]]]]\n", stderr);
    return 2;
  }
  zipgraph::make_graph(argv[1], number(2, 800'000), number(3, 10'000'000), number(4, 1),
                       zipgraph::gloss_words(argc > 5 ? argv[5] : "/usr/share/wordnet"));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "make_graph: %s\n", error.what());
  return 1;
}
