#include "http/headers/content_coding.h"

#include <zlib.h>
#include <zstd.h>

#include <array>
#include <memory>

#include "http/headers/accept.h"

namespace zipgraph::http {
namespace {

constexpr size_t kLeastCompressedBytes = size_t{8} << 10;
constexpr size_t kCompressedOnLoopBytes = size_t{32} << 10;  // A worker compresses more.

// Compresses one body, a part at a time, at the quickest level.
class Encoder {
 public:
  virtual ~Encoder() = default;
  // Returns bytes from which a client can decode all that has been given so far.
  virtual std::string encode(std::string_view part, bool is_last) = 0;

 protected:
  using Block = std::array<char, size_t{16} << 10>;
};

class GzipEncoder final : public Encoder {
 public:
  GzipEncoder() {
    constexpr int kGzipWindowBits = MAX_WBITS + 16;
    if (deflateInit2(&stream_, Z_BEST_SPEED, Z_DEFLATED, kGzipWindowBits, 8, Z_DEFAULT_STRATEGY) !=
        Z_OK)
      throw std::bad_alloc();
  }
  GzipEncoder(const GzipEncoder&) = delete;
  ~GzipEncoder() override { deflateEnd(&stream_); }

  std::string encode(std::string_view part, bool is_last) override {
    std::string out;
    Block block;
    do {
      const std::string_view slice = part.substr(0, size_t{1} << 30);  // zlib counts in 32 bits.
      part.remove_prefix(slice.size());
      stream_.next_in = reinterpret_cast<const Bytef*>(slice.data());
      stream_.avail_in = slice.size();
      do {
        stream_.next_out = reinterpret_cast<Bytef*>(block.data());
        stream_.avail_out = block.size();
        ZG_CHECK(deflate(&stream_, is_last && part.empty() ? Z_FINISH : Z_SYNC_FLUSH) !=
                 Z_STREAM_ERROR);
        out.append(block.data(), block.size() - stream_.avail_out);
      } while (stream_.avail_out == 0);
    } while (!part.empty());
    return out;
  }

 private:
  z_stream stream_{};
};

class ZstdEncoder final : public Encoder {
 public:
  ZstdEncoder() {
    constexpr int kWindowBits = 17;  // This keeps the memory of an open stream under 1 MiB.
    if (!context_) throw std::bad_alloc();
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_compressionLevel, 1);
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_windowLog, kWindowBits);
  }

  std::string encode(std::string_view part, bool is_last) override {
    std::string out;
    Block block;
    ZSTD_inBuffer input{part.data(), part.size(), 0};
    for (size_t left = 1; left != 0;) {
      ZSTD_outBuffer output{block.data(), block.size(), 0};
      left = ZSTD_compressStream2(context_.get(), &output, &input,
                                  is_last ? ZSTD_e_end : ZSTD_e_flush);
      if (ZSTD_isError(left) != 0)
        fail(ErrorCode::internal, "zstd failed: {}", ZSTD_getErrorName(left));
      out.append(block.data(), output.pos);
    }
    return out;
  }

 private:
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context_{ZSTD_createCCtx(), ZSTD_freeCCtx};
};

void encode_in_place(Encoder& encoder, std::string& part, bool is_last, net::Scheduler& scheduler) {
  bool has_started = false;
  const auto work = [&] {
    has_started = true;
    part = encoder.encode(part, is_last);
  };
  if (part.size() <= kCompressedOnLoopBytes) return work();
  try {
    Budget unlimited;
    scheduler.run(net::WorkerPool::brief, unlimited, work);
  } catch (const Error&) {
    if (has_started) throw;
    // The request has been carried out, so a full queue must not turn its reply into an error.
    work();
  }
}

}  // namespace

bool is_compressible(const Response& response) {
  return response.more || response.body.size() >= kLeastCompressedBytes;
}

std::string_view choose_coding(std::string_view accept_encoding) {
  if (accept_encoding.empty()) return {};
  const double unlisted = weight_in(accept_encoding, "*").value_or(0);
  // Only a client that names zstd gets it, since most that accept anything cannot read it.
  const double zstd = weight_in(accept_encoding, "zstd").value_or(0);
  const double gzip = weight_in(accept_encoding, "gzip").value_or(unlisted);
  const double best = std::max(zstd, gzip);
  if (best <= 0 || best < weight_in(accept_encoding, "identity").value_or(0)) return {};
  return zstd >= gzip ? "zstd" : "gzip";
}

void compress(Response& response, std::string_view coding, net::Scheduler& scheduler) {
  const std::shared_ptr<Encoder> encoder =
      coding == "zstd" ? std::shared_ptr<Encoder>(std::make_shared<ZstdEncoder>())
                       : std::make_shared<GzipEncoder>();
  encode_in_place(*encoder, response.body, /*is_last=*/!response.more, scheduler);
  response.headers.emplace_back("Content-Encoding", coding);
  if (!response.more) return;
  response.more = [encoder, more = std::move(response.more), &scheduler](std::string& out) {
    std::string part;
    const bool goes_on = more(part);
    try {
      encode_in_place(*encoder, part, !goes_on, scheduler);
    } catch (const std::exception&) {
      return false;  // The client sees a stream that was cut off.
    }
    out += part;
    return goes_on;
  };
}

}  // namespace zipgraph::http
