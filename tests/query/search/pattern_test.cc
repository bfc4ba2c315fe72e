#include <re2/re2.h>

#include <numeric>

#include "gpu/runtime/dispatch.h"
#include "gpu/sort/suffix_sort.h"
#include "gpu/text/scan_lanes.h"
#include "query/filtering/text_probe.h"
#include "tests/engine/model_graph.h"

namespace zipgraph::query {
namespace {

using test::Random;
using Strings = std::vector<std::string>;

const Strings kLetters = {"a",      "a", "b",  "b", "c", "A", "k",  "K",
                          "\u212a", " ", "\n", "0", "é", "É", "山", "🌲"};

std::string random_pattern(Random& random, int depth) {
  static const Strings kAtoms = {".",     "[ab]",      "[^a]",    "[a-cé]",      "[]a]",
                                 "[a-]",  "\\w",       "\\W",     "\\d",         "\\s",
                                 "\\b",   "\\B",       "^",       "$",           "\\A",
                                 "\\z",   "\\pL",      "[^\\pL]", "[\\p{Han}a]", "[[:upper:]]",
                                 "\\C",   "(?i)",      "(?m)",    "(?s)",        "(?-i)",
                                 "\\x61", "\\x{5c71}", "\\141",   "\\Qa.\\E",    "[^[:^alpha:]b]",
                                 "\\n",   "a{,2}",     "[é-🌲]",  "[^é]",        "[\\D]"};
  static const Strings kRepeats = {"*", "+", "?", "+?", "{2}", "{1,3}", "{2,}", "{0,4}", "{0}"};
  std::string pattern;
  for (uint64_t left = 1 + random.below(5); left != 0; --left) {
    if (depth > 0 && random.one_in(5)) {
      pattern += random.pick(Strings{"(", "(?:", "(?i:"}) + random_pattern(random, depth - 1) + ")";
    } else {
      pattern += random.pick(random.one_in(3) ? kAtoms : kLetters);
    }
    if (random.one_in(5)) pattern += random.pick(kRepeats);
    if (random.one_in(10)) pattern += '|';
  }
  return pattern;
}

Strings random_values(Random& random, size_t count) {
  Strings words(12);
  for (std::string& word : words) {
    for (uint64_t left = 1 + random.below(3); left != 0; --left) word += random.pick(kLetters);
  }
  Strings values(count);
  for (std::string& value : values) {
    for (uint64_t left = random.below(6); left != 0; --left) value += random.pick(words);
  }
  return values;
}

// Holds some values in both the token and the index layer, on which a test must give one answer by
// every kind of access.
class Corpus {
 public:
  explicit Corpus(Strings given) : values(std::move(given)) {
    const std::vector<std::string_view> views(values.begin(), values.end());
    const auto sorter = [](auto symbols) { return gpu::rank_suffixes(test::context(), symbols); };
    layers = {layout::build_text(views, nullptr, arena_),
              layout::build_text(views, sorter, arena_)};
  }

  void expect_same(const std::vector<query::Test>& tests,
                   const std::function<bool(const std::string&)>& oracle) const {
    std::vector<uint64_t> want;
    for (size_t i = 0; i < values.size(); ++i) {
      if (oracle(values[i])) want.push_back(i);
    }
    std::vector<uint64_t> all(values.size());
    std::iota(all.begin(), all.end(), 0);
    const Predicate predicate(tests, ListTest::any_item);
    for (const layout::Text& text : layers) {
      for (const Access access : {Access::cheapest, Access::index, Access::scan, Access::random}) {
        if (access == Access::index && !text.has_index()) continue;
        const auto select = [&](const gpu::NumberList& asked) {
          return gpu::pipeline(test::context(), "probe", [&](const gpu::Context& on) {
            return TextProbe(on, text, field_kind(ValueKind::string), predicate, access, 1e9)
                .select(asked)
                .to_vector();
          });
        };
        ASSERT_EQ(select(Range{0, values.size()}), want)
            << predicate.describe() << tests[0].ignore_case << " by " << static_cast<int>(access);
        ASSERT_EQ(select({test::context().budget, all}), want) << predicate.describe();
      }
    }
  }

  // Returns whether RE2 accepts the pattern.
  bool expect_like_re2(const std::string& pattern, bool ignore_case = false) const {
    RE2::Options options(RE2::Quiet);
    options.set_case_sensitive(!ignore_case);
    const RE2 oracle(pattern, options);
    if (!oracle.ok()) return false;
    expect_same({{"t", Operator::regex, pattern, ignore_case}},
                [&](const std::string& value) { return RE2::PartialMatch(value, oracle); });
    return true;
  }

  Strings values;
  std::vector<layout::Text> layers;

 private:
  layout::Arena arena_;
};

TEST(Pattern, EveryAccessEqualsRe2) {
  test::check_property(40, [](Random& random) {
    const Corpus corpus(random_values(random, 1 + random.length(300)));
    for (int i = 0; i < 25; ++i) {
      corpus.expect_like_re2(random_pattern(random, 2), random.one_in(6));
    }
  });
}

TEST(Pattern, ComparisonsFollowByteOrderThoughRowsDoNot) {
  test::check_property(40, [](Random& random) {
    const Corpus corpus(random_values(random, 1 + random.length(400)));
    for (int i = 0; i < 10; ++i) {
      const std::string low = random.pick(corpus.values);
      const std::string high = random.pick(corpus.values) + (random.one_in(2) ? "a" : "");
      corpus.expect_same({{"t", Operator::gt, low}},
                         [&](const std::string& value) { return value > low; });
      corpus.expect_same({{"t", Operator::lt, high}},
                         [&](const std::string& value) { return value < high; });
      corpus.expect_same({{"t", Operator::gte, low}, {"t", Operator::lte, high}},
                         [&](const std::string& value) { return low <= value && value <= high; });
    }
  });
}

// Tables 5.2 and 5.3 of Khandelwal's thesis, each with a text that it matches.
TEST(Pattern, SprintsFifteenPatterns) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"[DE][SN]L[SAN][ACDFHKMLNQPSRTWVY][ACDGFHMKMNQPSRWVY][DE].EL", "DSLSAADQEL"},
      {"[LIVMF][LIMN]E[LIVMCA]N[PatLIVM][KR][LIVMSTAC]", "FNECNPKS"},
      {"[KRG][KR].[GSAC][KRQVA][LIVMK][WY][LIVM][KRN][LIVM][LFY][APK]", "GRAGKVWIRIFP"},
      {"[DE]GSW.[GE].W[GA][LIVM].[FY].Y[GA]", "DGSWYGNWGVCFTYG"},
      {"Q[LIV]HH[SA]..DG[FY]H", "QVHHAVCDGFH"},
      {"[AC]GL.FPV", "AGLQFPV"},
      {"CKPCLK.TC", "CKPCLKQTC"},
      {"Y..[HP]W[FYH][APS][DE].P.KG.[GA][FY]RC[IV][RH][IV]", "YKHHWFPEKPCKGSGYRCIRI"},
      {"G[MV]ALFCGCGH", "GVALFCGCGH"},
      {"[FYW]P[GS]N[LIVM]R[EQ]L.[NHAT]", "WPGNVRELEN"},
      {"<script>.*</script>", "<script>go()</script>"},
      {"Motorola.*(XPC|MPC)([0-9])+([0-9a-z])*", "Motorola made the MPC7400e"},
      {"William [A-Z]([a-z])+ Clinton", "William Jefferson Clinton"},
      {R"(1-\d\d\d-\d\d\d-\d\d\d\d)", "1-800-555-0100"},
      {R"(([a-z0-9-\.])([a-z0-9]+\.)*stanford\.edu)", "cs.web.stanford.edu"}};
  Random random(test::seed(), 100);
  Strings values;
  for (int i = 0; i < 900; ++i) {
    std::string core = random.pick(cases).second;
    if (random.one_in(2)) core[random.below(core.size())] = random.pick(core);
    values.push_back(random.text(random.below(20), "ACDEFGHIKLMNPQRSTVWY") + core +
                     random.text(5, "ab -1"));
  }
  const Corpus corpus(values);
  for (const auto& [pattern, example] : cases) {
    const TextMatcher matcher(Operator::regex, {pattern}, false);
    EXPECT_TRUE(matcher.matches(example)) << pattern;
    EXPECT_FALSE(matcher.requirements().empty()) << pattern;
    EXPECT_TRUE(corpus.expect_like_re2(pattern));
  }
}

TEST(Pattern, RewritingJoinsLiteralsAcrossUnionsAndRepeats) {
  const auto best = [](const std::string& pattern) {
    Strings literals;
    const TextMatcher matcher(Operator::regex, {pattern}, false);
    for (const auto& literal : matcher.requirements().at(0).literals) {
      literals.push_back((literal.at_start ? "^" : "") + literal.bytes +
                         (literal.at_end ? "$" : ""));
    }
    return literals;
  };
  EXPECT_EQ(best("(North|South) Am.*x"), (Strings{"North Am", "South Am"}));
  EXPECT_EQ(best("go(ha)+!"), Strings{"goha"});
  EXPECT_EQ(best("^colou?r$"), (Strings{"^color$", "^colour$"}));
  EXPECT_EQ(best("a.{0,9}bcd"), Strings{"bcd"});
}

TEST(Pattern, NothingExplodes) {
  Random random(test::seed(), 100);
  const Corpus corpus(random_values(random, 50));
  std::string unions;
  for (int i = 0; i < 500; ++i) unions += "(a|b|c)";
  for (const std::string& pattern :
       {unions, std::string("a.{900}b"), std::string("(a{30}){30}"), std::string("a[ab]{20}$"),
        std::string(900, '(') + "a" + std::string(900, ')')}) {
    EXPECT_TRUE(corpus.expect_like_re2(pattern)) << quote(pattern);
  }
  EXPECT_EQ(TextMatcher(Operator::regex, {"a[ab]{20}$"}, false).dfa(), nullptr);
}

TEST(Pattern, AlternativesKeepTheirOwnCase) {
  const auto matches = [](const char* pattern, const char* text) {
    return TextMatcher(Operator::regex, {pattern}, false).matches(text);
  };
  EXPECT_TRUE(matches("a|[Aa]", "A"));
  EXPECT_TRUE(matches("x(?:a|(?i:a))", "xA"));
  EXPECT_FALSE(matches("[Kk]|a", "\u212a"));
  EXPECT_FALSE(matches("[|]|\\||\\Q|\\E", "?"));
}

TEST(Pattern, CaseFoldingIsRe2s) {
  std::string cased;
  for (char32_t code = 1; code < 0x20000; ++code) {
    const regex::CharSet orbit = regex::fold_case({{code, code}});
    if (orbit.size() > 1 || orbit[0].first != orbit[0].last || code < 0x600) {
      cased += regex::to_utf8(code);
    }
  }
  for (std::string_view rest = cased; !rest.empty();) {
    const char32_t code = regex::take_code_point(rest);
    const RE2 oracle(fmt::format("(?i)\\x{{{:x}}}", static_cast<uint32_t>(code)));
    std::string want = cased;
    int members = 0;
    for (const regex::CodeRange range : regex::fold_case({{code, code}})) {
      members += range.last - range.first + 1;
    }
    ASSERT_EQ(RE2::GlobalReplace(&want, oracle, ""), members) << static_cast<uint32_t>(code);
  }
}

TEST(Pattern, AnErrorGivesItsPosition) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"(oak", "4: missing )"},      {"山[z-a]", "2: invalid character class range"},
      {"(a)b)c", "4: unexpected )"}, {"a*|*", "3: no argument"},
      {"ab\\", "2: trailing"},       {"x\\q", "1: invalid escape"}};
  for (const auto& bad : cases) {
    EXPECT_TRUE(test::fails_with(ErrorCode::invalid_request, "at position " + bad.second, [&] {
      Condition(Filter::of({"t", Operator::regex, bad.first})).root();
    }));
  }
}

TEST(Scan, VectorLanesEqualTheScalarKernel) {
  test::check_property(20, [](Random& random) {
    const Corpus corpus(random_values(random, 600 + random.below(900)));
    const TextMatcher matcher(Operator::regex, {random.pick(Strings{"a.b", "^$", "b$", "^[^a]*$"})},
                              false);
    const layout::Text& text = corpus.layers[0];
    std::vector<uint16_t> table(text.grammar.size() * matcher.dfa()->state_count() + 1);
    gpu::launch({gpu::cpu_device(), test::context().budget}, text.grammar.size(),
                gpu::LiftDfaKernel{*matcher.dfa(), text.grammar, {table.data(), table.size()}});
    const uint64_t first = random.below(50);
    std::vector<uint8_t> got(text.size - first, 9);
    gpu::scan_in_lanes({text,
                        *matcher.dfa(),
                        {table.data(), table.size()},
                        {},
                        first,
                        1,
                        {got.data(), got.size()}},
                       Budget());
    for (size_t i = 0; i < got.size(); ++i) {
      ASSERT_EQ(got[i], matcher.matches(corpus.values[first + i]) ? 1 : 0) << i;
    }
  });
}

}  // namespace
}  // namespace zipgraph::query
