#include "http/headers/content_coding.h"

#include <zlib.h>
#include <zstd.h>

#include "tests/http/local_server.h"
#include "tests/support/property.h"

namespace zipgraph::http {
namespace {

// Returns "" unless `packed` is one whole stream.
std::string unpack(const std::string& packed, std::string_view coding) {
  std::string text(size_t{4} << 20, '\0');
  if (coding == "zstd") {
    const size_t size = ZSTD_decompress(text.data(), text.size(), packed.data(), packed.size());
    return ZSTD_isError(size) != 0 ? "" : text.substr(0, size);
  }
  z_stream stream{.next_in = reinterpret_cast<const Bytef*>(packed.data()),
                  .avail_in = static_cast<uInt>(packed.size()),
                  .next_out = reinterpret_cast<Bytef*>(text.data()),
                  .avail_out = static_cast<uInt>(text.size())};
  inflateInit2(&stream, 16 + MAX_WBITS);
  const bool is_whole = inflate(&stream, Z_FINISH) == Z_STREAM_END && stream.avail_in == 0;
  inflateEnd(&stream);
  return is_whole ? text.substr(0, stream.total_out) : "";
}

using ContentCoding = test::LocalServer;

TEST_F(ContentCoding, FollowsTheClientsWeights) {
  const std::pair<const char*, const char*> cases[] = {{"", ""},
                                                       {"br", ""},
                                                       {"GZIP", "gzip"},
                                                       {"gzip, deflate, br, zstd", "zstd"},
                                                       {"zstd;q=0.5, gzip", "gzip"},
                                                       {"gzip; q=0", ""},
                                                       {"*", "gzip"},
                                                       {"*, gzip;q=0.0", ""},
                                                       {"identity, gzip;q=0.1", ""}};
  for (const auto& [header, coding] : cases) EXPECT_EQ(choose_coding(header), coding) << header;
}

TEST_F(ContentCoding, LargeRepliesAndStreamsDecodeToTheSameBytes) {
  test::Random random(1, 100);
  add_star(10'000);
  call("PUT", "/v1/nodes/0",
       fmt::format(R"({{"properties": {{"t": "{}"}}}})", random.text(100'000, "abc ")));
  const test::Reply node = call("GET", "/v1/nodes/0");
  accept_ = kJsonLines;
  const std::string lines = call("GET", "/v1/nodes/0/edges").body;
  for (const char* coding : {"gzip", "zstd"}) {
    accept_encoding_ = coding;
    EXPECT_EQ(call("GET", "/v1/nodes/1").header("Content-Encoding"), "");
    EXPECT_EQ(unpack(call("GET", "/v1/nodes/0/edges").body, coding), lines);
    const test::Reply packed = call("GET", "/v1/nodes/0");
    EXPECT_EQ(packed.header("Content-Encoding"), coding);
    EXPECT_EQ(packed.header("Vary"), "Accept-Encoding");
    EXPECT_EQ(unpack(packed.body, coding), node.body);
    EXPECT_NE(packed.header("ETag"), node.header("ETag"));
    if_match_ = packed.header("ETag");
    EXPECT_EQ(call("PATCH", "/v1/nodes/0").status, 200);
    if_match_.clear();
  }
}

}  // namespace
}  // namespace zipgraph::http
