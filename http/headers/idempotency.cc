#include "http/headers/idempotency.h"

#include <algorithm>
#include <atomic>

#include "base/bytes.h"
#include "http/service.h"

namespace zipgraph::http {
namespace {

constexpr size_t kMaxKeyBytes = 255;
constexpr size_t kMaxKeptReplyBytes = size_t{1} << 20;
// Stands for the status of a request of many writes. For a batch, the body is then the position of
// the last write that was made.
constexpr int kInSteps = 0;

// A receipt's contents are the request's hash, the status as a varint, and the body.
Receipt receipt_for(const IdempotencyKey& key, const Response& response,
                    const ServiceOptions& options) {
  if (response.body.size() > kMaxKeptReplyBytes) {
    fail(ErrorCode::resource_limit,
         "the reply to a request with an Idempotency-Key may have {} bytes, so nothing was written",
         kMaxKeptReplyBytes);
  }
  Receipt receipt{key.text, Receipt::now() + options.receipt_lifetime};
  put_fixed(receipt.contents, key.request_hash);
  put_varint(receipt.contents, response.status);
  receipt.contents += response.body;
  return receipt;
}

// Returns what is kept under a key, or nothing if the key is new.
std::optional<Response> kept_under(const IdempotencyKey& key, const Snapshot& snapshot) {
  const Receipt* receipt = snapshot.receipts().find(key.text);
  if (receipt == nullptr) return std::nullopt;
  ByteReader in(receipt->contents);
  if (in.fixed() != key.request_hash) {
    fail(ErrorCode::conflict, "this Idempotency-Key has been used for a different request");
  }
  const auto status = static_cast<int>(in.varint());
  return Response{.status = status,
                  .body = std::string(in.rest()),
                  .headers = {{"Idempotent-Replayed", "true"}}};
}

bool has_room_for_receipts(const Service& service) {
  std::vector<std::shared_ptr<const Snapshot>> snapshots;
  uint64_t bytes = 0;
  for (const auto& database : service.store.databases()) {
    bytes += snapshots.emplace_back(database->snapshot())->receipts().bytes();
  }
  const uint64_t limit = service.options.receipt_memory_bytes;
  for (const auto& snapshot : snapshots) {
    if (bytes >= limit) bytes -= snapshot->receipts().expired_bytes(bytes - limit + 1);
  }
  return bytes < limit;
}

// Runs a write, and returns as its response an error that depends on the graph and changed nothing.
Response run_or_refuse(const Write::Run& run, const gpu::Context& context,
                       Transaction& transaction) {
  const size_t effects_before = transaction.effects().size();
  try {
    return run(context, transaction);
  } catch (const Error& error) {
    const bool is_refusal =
        error.code() == ErrorCode::not_found || error.code() == ErrorCode::conflict;
    if (!is_refusal || transaction.effects().size() != effects_before) throw;
    return error_response(error);
  }
}

[[noreturn]] void refuse_new_key() {
  fail(ErrorCode::unavailable,
       "the replies kept for Idempotency-Keys fill --idempotency-memory; this write was not made");
}

// Passes one request's writes on to the store. With a key, each marks the request as unfinished.
class Steps final : public Writable {
 public:
  Steps(Service& service, const std::optional<IdempotencyKey>& key)
      : service_(service), key_(key) {}

  bool may_have_written() const { return may_have_written_; }

  std::shared_ptr<const Snapshot> snapshot_for(const Footprint& footprint,
                                               Budget& budget) override {
    return service_.store.snapshot_for(footprint, budget);
  }

  void submit(const Footprint& footprint, Database::Write write, Database::Done done) override {
    Footprint all = footprint;
    if (key_) all.receipts.push_back(key_->text);
    const auto step = [this, write = std::move(write),
                       is_first = !may_have_written_](Transaction& transaction) {
      if (key_ && is_first && transaction.snapshot().receipts().find(key_->text) != nullptr) {
        fail(ErrorCode::conflict, "another request with this Idempotency-Key has started first");
      }
      write(transaction);
      if (key_) transaction.put_receipt(receipt_for(*key_, {.status = kInSteps}, service_.options));
    };
    service_.store.submit(all, step,
                          [this, done = std::move(done)](const std::exception_ptr& failure) {
                            if (!failure || error_of(failure).detail() == kOutcomeUnknown)
                              may_have_written_ = true;
                            done(failure);
                          });
  }

 private:
  Service& service_;
  const std::optional<IdempotencyKey>& key_;
  std::atomic<bool> may_have_written_ = false;
};

}  // namespace

std::optional<IdempotencyKey> read_idempotency_key(const Request& request, std::string_view body) {
  std::string_view text = request.idempotency_key;
  if (text.empty()) return std::nullopt;
  // The IETF's draft puts the key in double quotes, and most clients do not.
  if (text.size() > 2 && text.starts_with('"') && text.ends_with('"'))
    text = text.substr(1, text.size() - 2);
  if (text.size() > kMaxKeyBytes ||
      std::ranges::any_of(text, [](char byte) { return byte < ' ' || byte > '~'; })) {
    fail(ErrorCode::invalid_request, "an Idempotency-Key is 1 to {} printable ASCII characters",
         kMaxKeyBytes);
  }
  uint64_t hash = 0;
  for (const std::string_view part :
       {request.method, request.target, request.if_match, request.if_none_match, body}) {
    hash = checksum(part, hash);
  }
  return IdempotencyKey{std::string(text), hash};
}

Write once_only(Write write, IdempotencyKey key, const Service& service) {
  write.footprint.receipts.push_back(key.text);
  write.run = [run = std::move(write.run), key = std::move(key),
               has_room = has_room_for_receipts(service),
               &options = service.options](const gpu::Context& context, Transaction& transaction) {
    if (std::optional<Response> kept = kept_under(key, transaction.snapshot())) return *kept;
    if (!has_room) refuse_new_key();
    Response response = run(context, transaction);
    transaction.put_receipt(receipt_for(key, response, options));
    return response;
  };
  return write;
}

KeyedBatch::KeyedBatch(IdempotencyKey key, const Service& service)
    : key_(std::move(key)), options_(service.options), has_room_(has_room_for_receipts(service)) {}

Write KeyedBatch::once_only(Write write, size_t position) const {
  // No client's key holds a line break.
  IdempotencyKey part{fmt::format("{}\n{}", key_.text, position), key_.request_hash};
  write.footprint.receipts.insert(write.footprint.receipts.end(), {key_.text, part.text});
  write.run = [this, run = std::move(write.run), part = std::move(part), position](
                  const gpu::Context& context, Transaction& transaction) {
    const std::optional<Response> progress = kept_under(key_, transaction.snapshot());
    if (std::optional<Response> kept = kept_under(part, transaction.snapshot())) return *kept;
    if (progress && ByteReader(progress->body).varint() >= position) {
      fail(ErrorCode::conflict,
           "when this batch was sent before, this write was not made and a later one was, so it "
           "would now be out of order");
    }
    if (!has_room_) refuse_new_key();
    Response response = run_or_refuse(run, context, transaction);
    Response reached{.status = kInSteps};
    put_varint(reached.body, position);
    transaction.put_receipt(receipt_for(key_, reached, options_));
    transaction.put_receipt(receipt_for(part, response, options_));
    return response;
  };
  return write;
}

Response write_in_steps(Service& service, const std::optional<IdempotencyKey>& key,
                        const std::function<Response(Writable&)>& work) {
  if (key) {
    Budget budget(Budget::Clock::now() + service.options.default_timeout);
    const auto now = service.store.snapshot_for({.receipts = {key->text}}, budget);
    if (std::optional<Response> kept = kept_under(*key, *now)) {
      if (kept->status != kInSteps) return *kept;
      fail(ErrorCode::conflict,
           "the request with this Idempotency-Key is still running, or broke off after writing a "
           "part; check what it wrote, and send the rest under a new key");
    }
    if (!has_room_for_receipts(service)) refuse_new_key();
  }
  Steps steps(service, key);
  try {
    Response response = work(steps);
    if (!key) return response;
    service.store.write({}, [&](Transaction& transaction) {
      transaction.put_receipt(receipt_for(*key, response, service.options));
    });
    return response;
  } catch (const std::exception&) {
    if (!steps.may_have_written()) throw;
    const Error error = error_of(std::current_exception());
    throw Error(error.code(), error.what(), kOutcomeUnknown);
  }
}

}  // namespace zipgraph::http
