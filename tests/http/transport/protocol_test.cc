#include <gmock/gmock.h>
#include <zlib.h>

#include "http/transport/framing.h"
#include "http/transport/protocol.h"
#include "tests/http/transport/memory_client.h"
#include "tests/support/property.h"

namespace zipgraph::http {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr uint64_t kMaxBody = 200'000;
constexpr std::string_view kNext = "GET /next HTTP/1.1\r\nHost: h\r\n\r\n";

Response echo(const Request& request) {
  if (request.target == "/unread") return {.body = "unread"};
  if (request.target == "/stream") {
    return {.body = "a", .more = [parts = 0](std::string& part) mutable {
              part += parts == 1 ? "" : "b";
              return ++parts < 3;
            }};
  }
  return {.body = fmt::format("<{} {}>", request.target, request.body.read_all(kMaxBody))};
}

std::string converse(const std::string& bytes, size_t chunk = 7) {
  Protocol protocol({.buffered_body_bytes = 1 << 20}, echo);
  return test::MemoryClient(bytes, chunk).converse(protocol);
}

std::string post(std::string_view headers, std::string_view body, std::string_view target = "/") {
  return fmt::format("POST {} HTTP/1.1\r\nHost: h\r\n{}\r\n\r\n{}{}", target, headers, body, kNext);
}

std::string gzip(std::string_view text) {
  z_stream stream{};
  deflateInit2(&stream, 1, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<const Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string post_gzip(const std::string& packed) {
  return post(fmt::format("Content-Encoding: gzip\r\nContent-Length: {}", packed.size()), packed);
}

void expect_refusal(const std::string& request, int status, const std::string& part) {
  const std::string reply = converse(request, 1000);
  EXPECT_THAT(reply, StartsWith(fmt::format("HTTP/1.1 {}", status))) << request.substr(0, 200);
  EXPECT_THAT(reply, HasSubstr(part));
  EXPECT_THAT(reply, HasSubstr("Connection: close"));
  EXPECT_THAT(reply, Not(HasSubstr("</next"))) << "what followed was taken for a request";
}

TEST(Protocol, ATargetMayBeAWholeUrl) {
  Protocol protocol({}, [](const Request& request) -> Response {
    return {.body = fmt::format("<{} {}>", request.host, request.target)};
  });
  for (const auto& [target, parts] : {std::pair("http://a:1/b?c", "<a:1 /b?c>"),
                                      {"HTTPS://a?c", "<a /?c>"},
                                      {"http://[::1]", "<[::1] />"}}) {
    const std::string request = post("X: y", "", target);
    EXPECT_THAT(test::MemoryClient(request, 7).converse(protocol), HasSubstr(parts));
  }
  for (const char* target : {"ftp://a/b", "http:/a", "http:///a", "http://user@a/", "*", "a"}) {
    expect_refusal(post("X: y", "", target), 400, "the target");
  }
}

TEST(Protocol, RepliesHaveADateAndThoseWithNoContentHaveNoLength) {
  for (const int status : {200, 204, 304}) {
    Protocol protocol({}, [&](const Request& /*request*/) { return Response{.status = status}; });
    const std::string reply = test::MemoryClient(kNext, 7).converse(protocol);
    EXPECT_THAT(reply, ::testing::ContainsRegex(
                           "Date: [A-Z][a-z]{2}, [0-9]{2} [A-Z][a-z]{2} [0-9]{4} [0-9:]{8} GMT"));
    EXPECT_EQ(reply.find("Content-Length") != std::string::npos, status == 200);
  }
}

TEST(Protocol, HeadersArriveAsTheyWereSent) {
  const auto show = [](const Request& request) -> Response {
    return {.body = fmt::format("<{}|{}|{}|{}>", request.accept, request.authorization,
                                request.host, request.origin)};
  };
  Protocol protocol({}, show);
  const std::string request =
      post("Accept: a\r\nauthorization:  Bearer %61 \r\nACCEPT: b\r\nOrigin: o", "");
  EXPECT_THAT(test::MemoryClient(request, 7).converse(protocol),
              HasSubstr("<a, b|Bearer %61|h|o>"));
}

TEST(Protocol, AnyFramingAndAnySplitGiveTheSameBody) {
  test::check_property(200, [](test::Random& random) {
    const std::string text = random.text(random.length(150'000), "ab\r\n0");
    const bool packed = random.one_in(2);
    const size_t half = text.size() / 2;
    std::string body = packed ? gzip(text.substr(0, half)) + gzip(text.substr(half)) : text;
    std::string headers = packed ? "content-encoding: GZIP\r\n" : "";
    if (random.one_in(2)) {
      headers += fmt::format("Content-Length:{} ", body.size());
    } else {
      headers += "Transfer-Encoding: chunked";
      const std::string whole = std::exchange(body, "");
      for (size_t at = 0, size = 0; at < whole.size(); at += size) {
        size = 1 + random.below(whole.size() - at);
        body += fmt::format("{:x};x=y\r\n{}\r\n", size, whole.substr(at, size));
      }
      body += random.one_in(2) ? "0\r\n\r\n" : "0\r\nTrailer: 1\r\n\r\n";
    }
    const std::string reply = converse(post(headers, body), 1 + random.below(5000));
    EXPECT_NE(reply.find("</ " + text + ">"), std::string::npos);
    EXPECT_TRUE(reply.ends_with("</next >"));
  });
}

TEST(Protocol, AmbiguousFramingIsRefused) {
  expect_refusal(post("Content-Length: 0\r\nContent-Length: 0", ""), 400, "more than one");
  expect_refusal(post("Content-Length: 5\r\nTransfer-Encoding: chunked", "0\r\n\r\n"), 400, "both");
  for (const char* header :
       {"Content-Length: +1", "Content-Length: 1, 1", "Content-Length: -1",
        "Content-Length:", "Content-Length : 1", "A: b\r\n folded", "A: b\nC: d", "A: b\rC: d",
        "Transfer-Encoding: gzip, chunked", "Host: again"}) {
    expect_refusal(post(header, "x"), 400, "malformed HTTP");
  }
  for (const char* body : {"0x1\r\na\r\n0\r\n\r\n", "1\na\r\n0\r\n\r\n", "1\r\nab\r\n0\r\n\r\n",
                           "-1\r\n", "10000000000000000\r\n\r\n", "\r\n", "\n"}) {
    expect_refusal(post("Transfer-Encoding: chunked", body), 400, "malformed HTTP");
  }
  expect_refusal("GET / HTTP/1.1\r\n\r\n", 400, "no Host");
  expect_refusal("GET /a b HTTP/1.1\r\nHost: h\r\n\r\n", 400, "percent-encoded");
  expect_refusal("\x16\x03\x01", 400, "TLS");
  expect_refusal("BREW / HTTP/1.1\r\nHost: h\r\n\r\n", 405, "BREW");
}

TEST(Protocol, SizesAreRefusedBeforeTheyAreRead) {
  expect_refusal(post("Content-Length: 99999999999999999999999", ""), 413, "200000 bytes");
  expect_refusal(post("Transfer-Encoding: chunked", "fffffff\r\n"), 413, "200000 bytes");
  expect_refusal(post("A: " + std::string(9000, 'a'), ""), 413, "8192");
  expect_refusal("GET /" + std::string(70'000, 'a'), 413, "65536");
  EXPECT_THAT(converse(post_gzip(gzip(std::string(5'000'000, 'a')))), StartsWith("HTTP/1.1 413"));
}

TEST(Protocol, BodiesShareTheirRoom) {
  const std::string inner = post("Content-Length: 9", "123456789");
  Protocol protocol({.buffered_body_bytes = 100}, [&](const Request& request) {
    if (!request.target.starts_with("/outer")) return echo(request);
    request.body.reserve(request.target == "/outer-large" ? 1000 : 0);
    return Response{.body = test::MemoryClient(inner, 99).converse(protocol)};
  });
  const std::string outer =
      "GET /outer-large HTTP/1.1\r\nHost: h\r\n\r\n"
      "GET /outer-empty HTTP/1.1\r\nHost: h\r\n\r\n";
  EXPECT_THAT(
      test::MemoryClient(outer, 99).converse(protocol),
      AllOf(StartsWith("HTTP/1.1 200"), HasSubstr("Retry-After: 1"), HasSubstr("</ 123456789>")));
}

TEST(Protocol, BrokenBodiesAreNamed) {
  EXPECT_THAT(converse(post_gzip("not gzip")), HasSubstr("not valid gzip"));
  EXPECT_THAT(converse(post_gzip(gzip("text").substr(0, 15))), HasSubstr("cut short"));
  expect_refusal(post("Content-Length: 999", "x"), 400, "ended early");
}

TEST(Protocol, ContinueIsSentOnlyForABodyThatIsWanted) {
  const std::string expect = "Expect: 100-continue\r\nContent-Length: ";
  EXPECT_THAT(converse(post(expect + "1", "x"), 1),
              StartsWith("HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200"));
  EXPECT_THAT(converse(post(expect + "999999", ""), 1), StartsWith("HTTP/1.1 413"));
}

TEST(Protocol, AnUnreadBodyIsNeverTakenForARequest) {
  const std::string inner = "GET /smuggled HTTP/1.1\r\nHost: h\r\n\r\n";
  const std::string reply =
      converse(post(fmt::format("Content-Length: {}", inner.size()), inner, "/unread"));
  EXPECT_THAT(reply, Not(HasSubstr("smuggled")));
  EXPECT_THAT(reply, EndsWith("</next >"));
}

TEST(Protocol, TheTargetStaysRawAndRepliesWhole) {
  const std::string target = "/a%2Fb?x=?" + std::string(20'000, 'y');
  EXPECT_THAT(converse("GET " + target + " HTTP/1.1\r\nHost: h\r\nRange: bytes=0-1\r\n" +
                       "Accept-Encoding: br\r\n\r\n"),
              EndsWith("<" + target + " >"));
}

TEST(Protocol, HeadStreamsAndOldClients) {
  const std::string head = converse("HEAD /a HTTP/1.1\r\nHost: h\r\n\r\n");
  EXPECT_THAT(head, HasSubstr("Content-Length: 5\r\n"));
  EXPECT_THAT(head, EndsWith("\r\n\r\n"));
  EXPECT_THAT(converse("GET /stream HTTP/1.1\r\nHost: h\r\n\r\n"),
              EndsWith("\r\n\r\n1\r\na\r\n1\r\nb\r\n1\r\nb\r\n0\r\n\r\n"));
  EXPECT_THAT(converse("GET /stream HTTP/1.0\r\n\r\n" + std::string(kNext)), EndsWith("\r\nabb"));
  EXPECT_THAT(
      converse("GET /a HTTP/1.0\r\nConnection: keep-alive\r\n\r\n\r\n" + std::string(kNext)),
      EndsWith("</next >"));
}

}  // namespace
}  // namespace zipgraph::http
