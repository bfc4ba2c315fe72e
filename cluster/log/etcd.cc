#include "cluster/log/etcd.h"

#include <algorithm>
#include <charconv>
#include <span>
#include <thread>

#include "base/base64.h"
#include "base/error.h"
#include "cluster/log/etcd_settings.h"

// The gateway writes protobuf's JSON: bytes in base64, 64-bit integers as strings, and no member
// that has its default value.
namespace zipgraph::cluster {
namespace {

using namespace std::chrono_literals;

// This is longer than an election usually takes. Once every member has been tried the timeout is
// raised, in case the request is just large.
constexpr auto kFirstTimeout = 1500ms;
constexpr auto kPause = 20ms;
constexpr auto kMaintenanceTimeout = 120s;

// gRPC's status codes.
constexpr int64_t kInvalidArgument = 3;
constexpr int64_t kNotFound = 5;
constexpr int64_t kPermissionDenied = 7;
constexpr int64_t kOutOfRange = 11;
constexpr int64_t kUnauthenticated = 16;

std::string base64(std::string_view bytes) {
  std::string text;
  append_base64(text, bytes);
  return text;
}

std::string members_of(const Etcd::Keys& keys) {
  return fmt::format(R"("key":"{}","range_end":"{}")", base64(keys.first), base64(keys.end));
}

[[noreturn]] void refuse_reply() { fail(ErrorCode::unavailable, "etcd's reply cannot be read"); }

const Json& member(const Json& json, std::string_view name) {
  static const Json kAbsent;
  const Json* found = json.find(name);
  return found != nullptr ? *found : kAbsent;
}

std::string_view text_of(const Json& json) {
  const auto* text = json.get_if<std::string>();
  return text != nullptr ? *text : std::string_view();
}

std::span<const Json> items_of(const Json& json) {
  const auto* items = json.get_if<JsonArray>();
  return items != nullptr ? *items : std::span<const Json>();
}

int64_t integer_of(const Json& json) {
  if (const auto* number = json.get_if<int64_t>()) return *number;
  const std::string_view text = text_of(json);
  int64_t value = 0;
  if (std::from_chars(text.begin(), text.end(), value).ptr != text.end()) refuse_reply();
  return value;
}

std::string bytes_of(const Json& json) {
  std::optional<std::string> bytes = decode_base64(text_of(json));
  if (!bytes) refuse_reply();
  return std::move(*bytes);
}

Json parse_or_null(const HttpClient::Reply& reply) {
  try {
    return reply.status != 0 ? parse_json(reply.body) : Json();
  } catch (const Error&) {
    return {};
  }
}

bool is_past_quota(const HttpClient::Reply& reply) {
  return reply.body.find("database space exceeded") != std::string::npos;
}

// Throws if retrying cannot help, and otherwise returns what went wrong.
std::string describe_failure(const HttpClient::Reply& reply, const Json& body) {
  if (reply.status == 0) return reply.body;
  const Json& error = member(body, "message").is_null() ? member(body, "error") : body;
  const std::string_view message = text_of(member(error, "message"));
  if (message.empty()) return fmt::format("status {}, {}", reply.status, quote(reply.body));
  if (is_past_quota(reply)) {
    fail(ErrorCode::storage_full,
         "etcd is past its quota; if that lasts, raise its --quota-backend-bytes: {}", message);
  }
  const int64_t code = integer_of(member(error, "code"));
  if (code == kNotFound || code == kOutOfRange) fail(ErrorCode::not_found, "{}", message);
  if (code == kInvalidArgument || code == kPermissionDenied || code == kUnauthenticated) {
    fail(ErrorCode::internal, "etcd refuses the request: {}", message);
  }
  return std::string(message);
}

}  // namespace

Etcd::Keys Etcd::Keys::under(const std::string& prefix) {
  Keys keys{prefix, prefix};
  ++keys.end.back();
  return keys;
}

Etcd::Transaction& Etcd::Transaction::add(std::string& list, const std::string& item) {
  list.append(list.empty() ? "{" : ",{").append(item).append("}");
  return *this;
}

Etcd::Transaction& Etcd::Transaction::if_value(const std::string& key, std::string_view value) {
  return add(conditions_,
             fmt::format(R"({},"target":"VALUE","value":"{}")", members_of({key}), base64(value)));
}

Etcd::Transaction& Etcd::Transaction::if_changed_at(const std::string& key, int64_t revision) {
  return add(conditions_,
             fmt::format(R"({},"target":"MOD","mod_revision":"{}")", members_of({key}), revision));
}

Etcd::Transaction& Etcd::Transaction::if_unchanged_since(const Keys& keys, int64_t revision) {
  return add(conditions_, fmt::format(R"({},"target":"MOD","result":"LESS","mod_revision":"{}")",
                                      members_of(keys), revision + 1));
}

Etcd::Transaction& Etcd::Transaction::get(const Keys& keys) {
  return add(branches_[branch_], fmt::format(R"("request_range":{{{}}})", members_of(keys)));
}

Etcd::Transaction& Etcd::Transaction::put(const std::string& key, std::string_view value,
                                          int64_t lease) {
  return add(branches_[branch_],
             fmt::format(R"("request_put":{{"key":"{}","value":"{}","lease":"{}"}})", base64(key),
                         base64(value), lease));
}

Etcd::Transaction& Etcd::Transaction::remove(const Keys& keys) {
  return add(branches_[branch_], fmt::format(R"("request_delete_range":{{{}}})", members_of(keys)));
}

Etcd::Transaction& Etcd::Transaction::otherwise() {
  branch_ = 1;
  return *this;
}

// The header makes a member that has no leader say so, rather than wait for one.
Etcd::Etcd(std::vector<std::string> urls, TlsFiles tls)
    : urls_(std::move(urls)),
      client_(std::move(tls), {"Content-Type: application/json", "Grpc-Metadata-Hasleader: true"}) {
}

Etcd::Answer Etcd::call(std::string_view path, const std::string& body,
                        Clock::duration retry_time) {
  const Clock::time_point deadline = Clock::now() + retry_time;
  std::string wrong_setting;  // This is reported even if later attempts fail for other reasons.
  for (size_t attempt = 0, times_sent = 0;; ++attempt) {
    size_t turn = preferred_;
    const std::string& url = urls_[turn % urls_.size()];
    const Clock::time_point started = Clock::now();
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - started);
    const auto timeout =
        std::clamp(left, kFirstTimeout, kFirstTimeout * (attempt < urls_.size() ? 1 : 4));
    const HttpClient::Reply reply = client_.post(url + std::string(path), body, timeout);
    times_sent += reply.times_sent;
    Json json = parse_or_null(reply);
    if (reply.status == 200 && !json.is_null() && json.find("error") == nullptr) {
      return {std::move(json), times_sent > 1};
    }
    if (is_past_quota(reply)) is_full_ = true;
    const std::string reason = describe_failure(reply, json);
    if (const std::optional<std::string_view> advice = wrong_etcd_setting(url, reply)) {
      wrong_setting = fmt::format("{}: {}: {}", *advice, url, reason);
    }
    preferred_.compare_exchange_strong(turn, turn + 1);
    if (is_stopping_ || Clock::now() + kPause > deadline) {
      if (!wrong_setting.empty()) throw Error(ErrorCode::unavailable, wrong_setting);
      fail(ErrorCode::unavailable, "etcd has no quorum, or cannot be reached: {}: {}", url, reason);
    }
    std::this_thread::sleep_until(started + kPause);
  }
}

Etcd::Result Etcd::run(const Transaction& transaction, Clock::duration retry_time) {
  const std::string request =
      fmt::format(R"({{"compare":[{}],"success":[{}],"failure":[{}]}})", transaction.conditions_,
                  transaction.branches_[0], transaction.branches_[1]);
  const auto [body, was_repeated] = call("/v3/kv/txn", request, retry_time);
  const bool* held = member(body, "succeeded").get_if<bool>();
  Result result{held != nullptr && *held, was_repeated,
                integer_of(member(member(body, "header"), "revision"))};
  if (result.revision == 0) refuse_reply();
  for (const Json& response : items_of(member(body, "responses"))) {
    const Json* range = response.find("response_range");
    if (range == nullptr) continue;
    std::vector<Entry>& entries = result.found.emplace_back();
    for (const Json& entry : items_of(member(*range, "kvs"))) {
      entries.push_back({bytes_of(member(entry, "key")), bytes_of(member(entry, "value")),
                         integer_of(member(entry, "mod_revision"))});
    }
  }
  return result;
}

int64_t Etcd::grant_lease(std::chrono::seconds lifetime) {
  const std::string request = fmt::format(R"({{"TTL":"{}"}})", lifetime.count());
  const int64_t lease = integer_of(member(call("/v3/lease/grant", request, kRetryTime).body, "ID"));
  if (lease == 0) refuse_reply();
  return lease;
}

// The reply is a stream of one message, in which an expired lease has no time to live.
bool Etcd::renew_lease(int64_t lease) {
  const Answer answer =
      call("/v3/lease/keepalive", fmt::format(R"({{"ID":"{}"}})", lease), kRetryTime);
  return integer_of(member(member(answer.body, "result"), "TTL")) > 0;
}

void Etcd::compact(int64_t revision) {
  try {
    call("/v3/kv/compaction", fmt::format(R"({{"revision":"{}"}})", revision), kRetryTime);
  } catch (const Error& error) {
    // not_found means that another server has compacted further.
    if (error.code() != ErrorCode::not_found) throw;
  }
}

bool Etcd::reports_space_alarm() {
  const Json status = call("/v3/maintenance/status", "{}", kRetryTime).body;
  return std::ranges::any_of(items_of(member(status, "errors")), [](const Json& error) {
    return text_of(error).find("NOSPACE") != std::string_view::npos;
  });
}

std::vector<std::string> Etcd::space_alarms() {
  const Json listed = call("/v3/maintenance/alarm", R"({"action":"GET"})", kRetryTime).body;
  std::vector<std::string> member_ids;
  for (const Json& alarm : items_of(member(listed, "alarms"))) {
    if (text_of(member(alarm, "alarm")) == "NOSPACE")
      member_ids.emplace_back(text_of(member(alarm, "memberID")));
  }
  return member_ids;
}

void Etcd::clear_space_alarm(const std::string& member_id) {
  call("/v3/maintenance/alarm",
       fmt::format(R"({{"action":"DEACTIVATE","alarm":"NOSPACE","memberID":"{}"}})", member_id),
       kRetryTime);
}

// Unlike call(), this makes one attempt, which may be long.
Json Etcd::call_member(const std::string& url, std::string body,
                       std::chrono::milliseconds timeout) {
  HttpClient::Calls calls(client_);
  const size_t number = calls.start(url, std::move(body), timeout);
  while (calls.reply(number) == nullptr) {
    if (is_stopping_) fail(ErrorCode::unavailable, "the server is stopping");
    calls.wait(100ms);
  }
  const HttpClient::Reply& reply = *calls.reply(number);
  Json json = parse_or_null(reply);
  if (reply.status == 200 && !json.is_null()) return json;
  const bool is_out_of_range = integer_of(member(json, "code")) == kOutOfRange;
  fail(is_out_of_range ? ErrorCode::not_found : ErrorCode::unavailable, "{}: {}", url,
       quote(reply.body));
}

Etcd::MemberStatus Etcd::probe_member(const std::string& url) {
  call_member(url + "/v3/kv/range", fmt::format("{{{}}}", members_of({"probe"})), kRetryTime);
  const Json status = call_member(url + "/v3/maintenance/status", "{}", kRetryTime);
  return {std::string(text_of(member(member(status, "header"), "member_id"))),
          integer_of(member(status, "dbSize")), integer_of(member(status, "dbSizeInUse"))};
}

void Etcd::compact_member(const std::string& url, int64_t revision) {
  try {
    call_member(url + "/v3/kv/compaction",
                fmt::format(R"({{"revision":"{}","physical":true}})", revision),
                kMaintenanceTimeout);
  } catch (const Error& error) {
    // A member that has compacted this far refuses, but only once that compaction is on its disk.
    if (error.code() != ErrorCode::not_found) throw;
  }
}

void Etcd::defragment_member(const std::string& url) {
  call_member(url + "/v3/maintenance/defragment", "{}", kMaintenanceTimeout);
}

}  // namespace zipgraph::cluster
