#include "query/path/automaton.h"
#include "tests/query/paths/oracle.h"

namespace zipgraph::query {
namespace {

std::string normal(std::string_view text) { return to_string(parse_path(text)); }

::testing::AssertionResult refuses(const std::string& text, std::string_view part) {
  return test::fails_with(ErrorCode::invalid_request, part, [&] { check_size(parse_path(text)); });
}

Automaton automaton_of(std::string_view text) {
  return compile(parse_path(text),
                 [](const Step& step) { return step.types != std::vector<std::string>{"none"}; });
}

TEST(PathSyntax, FollowsSparql) {
  EXPECT_EQ(normal("a|b/c*|^d"), "a|b/c*|^d");
  EXPECT_EQ(normal(" ( a | b ) / ( c ) {2, } "), "(a|b)/c{2,}");
  EXPECT_EQ(normal("^(a/^b+)"), "b+/^a");
  EXPECT_EQ(normal("!(b|^c|a|a)"), "!(a|b)|^!c");
  EXPECT_EQ(normal("!^a/!()"), "^!a/_");
  EXPECT_EQ(normal("_/_x/`_`/`a``|b`/7/Берёза"), "_/_x/`_`/`a``|b`/7/`Берёза`");
}

TEST(PathSyntax, TextRoundTrips) {
  test::check_property(300, [](test::Random& random) {
    const Path path = test::random_path(random, 4);
    EXPECT_TRUE(parse_path(to_string(path)) == path) << to_string(path);
  });
}

TEST(PathSyntax, ErrorsGiveThePositionInCharacters) {
  EXPECT_TRUE(refuses("", "position 0: expected an edge type, but the path ends"));
  EXPECT_TRUE(refuses("山/(a", "position 4"));
  EXPECT_TRUE(refuses("has-part", "position 3"));
  EXPECT_TRUE(refuses("a→b", "backquotes"));
  EXPECT_TRUE(refuses("a**", "position 2"));
  EXPECT_TRUE(refuses("a{3,2}", "position 4: this count must be 3 to 1000"));
  EXPECT_TRUE(refuses("a/`b", "position 2: this backquote is never closed"));
  EXPECT_TRUE(refuses("!_", "cannot be excluded"));
}

TEST(PathSyntax, SizesAreBounded) {
  EXPECT_TRUE(refuses(std::string(65, '(') + "a" + std::string(65, ')'), "64 deep"));
  EXPECT_TRUE(refuses(std::string(20'000, 'a'), "16384 bytes"));
  EXPECT_TRUE(refuses("a{99999999999}", "0 to 1000"));
  EXPECT_TRUE(refuses("((a{1000}){1000}){1000}", "4096 steps"));
  EXPECT_TRUE(refuses("(((a{0}){1000}){1000}){1000}", "4096 steps"));
}

TEST(Automaton, StatesThatBehaveAlikeAreMerged) {
  EXPECT_EQ(automaton_of("(a|^a|b)+").states.size(), 2U);
  EXPECT_EQ(automaton_of("((a*)*)*").states.size(), 2U);
  EXPECT_EQ(automaton_of("a/b/c|a/b/d|a/none").states.size(), 4U);
  EXPECT_TRUE(automaton_of("a*/none").states.empty());
  const Automaton bounded = automaton_of("(a|^a){1,1000}");
  ASSERT_EQ(bounded.states.size(), 1001U);
  for (size_t state = 1; state < 1001; ++state) {
    ASSERT_EQ(bounded.states[state].group, bounded.states[1].group);
  }
}

}  // namespace
}  // namespace zipgraph::query
