#include "bolt/conversation.h"

#include "base/version.h"
#include "bolt/extras.h"
#include "bolt/framing.h"
#include "bolt/summary.h"
#include "query/expr/status.h"

namespace zipgraph::bolt {

namespace {

using query::text_value;

// A larger message is decoded by a worker, and is refused from a client that has not logged on.
constexpr size_t kSmallMessageBytes = size_t{32} << 10;
constexpr size_t kFlushedBytes = size_t{64} << 10;

const RuntimeValue& field_at(std::span<const RuntimeValue> fields, size_t position) {
  if (position >= fields.size())
    query::fail_with(query::status::kRequestInvalid, "the message has too few fields");
  return fields[position];
}

RuntimeValue milliseconds_since(Budget::Clock::time_point start) {
  return RuntimeValue::integer((Budget::Clock::now() - start) / std::chrono::milliseconds(1));
}

}  // namespace

Conversation::Conversation(Service& service, Version version, net::ClientStream& client,
                           net::Scheduler& scheduler)
    : service_(service),
      version_(version),
      client_(client),
      runner_(scheduler, service.page_faults),
      session_(service.engine, runner_, service.options.limits) {}

size_t Conversation::head_length(std::string_view input, size_t /*searched*/) const {
  return input.size() >= 2 ? 2 : 0;
}

bool Conversation::has_unfinished_work() const {
  return session_.is_in_transaction() || session_.has_results();
}

// Drivers keep a pooled connection for up to an hour, and may fail a query if it was closed sooner.
std::chrono::milliseconds Conversation::idle_timeout(std::chrono::milliseconds usual) const {
  if (state_ < State::ready) return usual;
  if (has_unfinished_work()) return std::max(usual, EngineOptions().max_transaction_age);
  return std::max<std::chrono::milliseconds>(usual, std::chrono::hours(2));
}

bool Conversation::is_interrupted(net::ClientStream& client) {
  client.receive_available();
  return is_interrupted_ = is_interrupted_ || holds_reset(client.input());
}

// The replies to messages that came together go back together.
bool Conversation::serve(net::ClientStream& client, size_t /*head_bytes*/,
                         net::Scheduler& /*scheduler*/) {
  constexpr int kMostAtOnce = 16;
  int answered = 0;
  do {
    answer_next();
  } while (state_ != State::closed && ++answered < kMostAtOnce &&
           framed_length(client.input()) != 0);
  flush();
  return state_ != State::closed && (!client.is_closing() || has_unfinished_work());
}

void Conversation::refuse(net::ClientStream& /*client*/, size_t /*head_bytes*/,
                          net::Scheduler& /*scheduler*/, const Error& error) {
  report(error);
  flush();
}

void Conversation::answer_next() {
  const auto started = Budget::Clock::now();
  Budget budget(started + service_.options.limits.max_timeout,
                service_.options.limits.memory_bytes);
  query::ValueMemory memory(budget);
  std::optional<Message> message;
  std::optional<Error> error;
  bool is_ignored = false;
  try {
    message = receive(memory, budget);
    if (message) is_ignored = !answer(static_cast<Request>(message->tag), message->fields);
  } catch (const std::exception&) {
    error = error_of(std::current_exception());
  }
  if (error) report(*error);
  if (!message || is_ignored) return;
  const auto request = static_cast<Request>(message->tag);
  const bool has_text = request == Request::run && !message->fields.empty() &&
                        message->fields[0].is(query::Type::string);
  service_.record(request, has_text ? std::string_view(message->fields[0].as_string()) : "",
                  error ? &*error : nullptr, Budget::Clock::now() - started);
}

std::optional<Message> Conversation::receive(query::ValueMemory& memory, Budget& budget) {
  // If it cannot be read to its end, nothing after it can be.
  const State before = std::exchange(state_, State::closed);
  Reservation buffered(service_.buffered_messages);
  const std::optional<std::string> bytes = read_message(
      client_, before < State::ready ? kSmallMessageBytes : service_.options.max_message_bytes,
      buffered);
  if (!bytes) return std::nullopt;
  state_ = before;
  if (bytes->empty()) return std::nullopt;
  // Whatever is ignored must not fail a second time.
  if (state_ == State::failed && bytes->size() > 2)
    return Message{static_cast<uint8_t>((*bytes)[1])};
  Message message;
  const auto unpack = [&] { message = unpack_message(*bytes, version_, memory); };
  bytes->size() <= kSmallMessageBytes ? unpack() : runner_.run(budget, unpack);
  return message;
}

bool Conversation::is_expected(Request request) const {
  using enum Request;
  if (state_ < State::ready)
    return request == (state_ == State::before_hello ? Request::hello : logon);
  if (request == Request::pull || request == discard) return session_.has_results();
  if (session_.is_in_transaction())
    return request == Request::run || request == commit || request == rollback;
  return !session_.has_results() &&
         (request == Request::run || request == begin || request == Request::route ||
          request == telemetry || (request == logoff && version_.is_at_least(5, 1)));
}

bool Conversation::answer(Request request, Fields fields) {
  if (request == Request::goodbye) {
    state_ = State::closed;
    return true;
  }
  if (request == Request::reset && state_ >= State::ready) {
    session_.rollback();
    state_ = State::ready;
    is_interrupted_ = false;
    succeed();
    return true;
  }
  if (state_ == State::failed || is_interrupted_) {
    reply(Reply::ignored, nullptr);
    return false;
  }
  if (!is_expected(request)) {
    state_ = State::closed;
    query::fail_with(query::status::kRequestInvalid,
                     "a message with the tag {:#04x} cannot come now", static_cast<int>(request));
  }
  perform(request, fields);
  return true;
}

void Conversation::perform(Request request, Fields fields) {
  switch (request) {
    case Request::hello:
      return hello(Extras(field_at(fields, 0)));
    case Request::logon:
      log_on(Extras(field_at(fields, 0)));
      return succeed();
    case Request::logoff:
      state_ = State::before_logon;
      return succeed();
    case Request::run:
      return run(fields);
    case Request::pull:
    case Request::discard:
      return pull(Extras(field_at(fields, 0)), request == Request::discard);
    case Request::begin:
      check_token();
      session_.begin(Extras(field_at(fields, 0)).transaction_settings());
      database_ = Extras(fields[0]).text("db");
      return succeed();
    case Request::commit:
      check_token();
      session_.commit();
      return succeed({{"bookmark", bookmark()}});
    case Request::rollback:
      session_.rollback();
      return succeed();
    case Request::route:
      return route(fields);
    default:
      return succeed();
  }
}

void Conversation::hello(const Extras& extras) {
  state_ = State::before_logon;
  if (!version_.is_at_least(5, 1)) log_on(extras);
  query::RuntimeMap members = {
      {"server", text_value(fmt::format("Neo4j/{} compatible (zipgraph {})",
                                        query::kCompatibleVersion, kVersion))},
      {"connection_id", text_value(fmt::format("bolt-{}", ++service_.connections))},
      {"hints", RuntimeValue::map({})}};
  const RuntimeValue patches =
      version_.has_utc_datetimes() ? RuntimeValue() : extras.find("patch_bolt", query::Type::list);
  version_.has_utc_patch =
      !patches.is_null() && std::ranges::any_of(patches.as_list(), [](const RuntimeValue& patch) {
        return patch.is(query::Type::string) && patch.as_string() == "utc";
      });
  if (version_.has_utc_patch)
    members.emplace_back("patch_bolt", RuntimeValue::list({text_value("utc")}));
  succeed(members);
}

void Conversation::log_on(const Extras& extras) {
  token_ = extras.token();
  check_token();
  state_ = State::ready;
}

// A token may be revoked while its connection is open.
void Conversation::check_token() {
  const std::optional<net::Tokens>& tokens = service_.options.tokens;
  if (tokens && token_.empty())
    fail(ErrorCode::unauthorized,
         "this server needs a token, as the password or as a bearer token");
  session_.rights = net::rights_of(tokens ? tokens->role_of(token_) : net::Role::admin);
}

void Conversation::run(Fields fields) {
  const auto started = Budget::Clock::now();
  const Extras extras(field_at(fields, 2));
  if (!fields[0].is(query::Type::string) || !fields[1].is(query::Type::map))
    query::fail_with(query::status::kRequestInvalid, "RUN needs a text and a map of parameters");
  check_token();
  if (!session_.is_in_transaction()) database_ = extras.text("db");
  last_result_ = session_.run(fields[0].as_string(), fields[1], extras.transaction_settings());
  reply(Reply::success, [&](Packer& packer) {
    const std::vector<std::string>& names = session_.statement(last_result_).plan().column_names;
    packer.map(session_.is_in_transaction() ? 3 : 2)
        .string("t_first")
        .value(milliseconds_since(started))
        .string("fields")
        .list(names.size());
    for (const std::string& name : names) packer.string(name);
    if (session_.is_in_transaction())
      packer.string("qid").integer(static_cast<int64_t>(last_result_));
  });
}

void Conversation::pull(const Extras& extras, bool discards) {
  const auto started = Budget::Clock::now();
  check_token();
  const int64_t asked = extras.integer("n", 0);
  if (asked < 1 && asked != -1)
    query::fail_with(query::status::kRequestInvalid, "\"n\" must be positive, or -1 for all rows");
  const int64_t given = extras.integer("qid", -1);
  const uint64_t result = given == -1 ? last_result_ : static_cast<uint64_t>(given);
  const query::Statement& statement = session_.statement(result);
  const auto add_record = [&](std::span<const RuntimeValue> row) {
    if (discards) return;
    reply(Reply::record, [&](Packer& packer) {
      packer.list(row.size());
      for (const RuntimeValue& value : row) packer.value(value);
    });
  };
  // A statement has made all its writes by now, so the rows that nobody wants need not be computed.
  const bool drops_rest =
      discards && asked == -1 && statement.plan().mode == query::StatementPlan::Mode::run;
  for (auto left = static_cast<uint64_t>(asked);
       left != 0 && !drops_rest && !statement.is_done();) {
    left -= session_.pull(result, left, add_record);
    if (statement.is_done()) break;
    if (output_.size() >= kFlushedBytes) flush();
    if (state_ == State::closed || (left != 0 && is_interrupted(client_)))
      fail(ErrorCode::unavailable, "the work was cancelled");
  }
  if (!drops_rest && !statement.is_done())
    return succeed({{"has_more", RuntimeValue::boolean(true)}});

  query::RuntimeMap members = summary_of(statement);
  members.emplace_back("t_last", milliseconds_since(started));
  members.emplace_back("db", text_value(database_.empty() ? "neo4j" : database_));
  if (!session_.is_in_transaction() && statement.writes())
    members.emplace_back("bookmark", bookmark());
  session_.close(result);
  succeed(members);
}

// The client says at which address it has reached this server.
void Conversation::route(Fields fields) {
  check_token();
  const RuntimeValue& last = field_at(fields, 2);
  const RuntimeValue target =
      last.is(query::Type::string) ? RuntimeValue::map({{"db", last}}) : last;
  Extras(target).check_target();
  const std::string address = Extras(fields[0]).text("address");
  const std::string database = Extras(target).text("db");
  if (address.empty())
    query::fail_with(query::status::kRequestInvalid,
                     "ROUTE needs the server's \"address\" in its context");
  succeed({{"rt", routing_table(address, database.empty() ? "neo4j" : database)}});
}

RuntimeValue Conversation::bookmark() const {
  return text_value(
      fmt::format("zipgraph:{}", service_.engine.store.latest()->snapshot()->sequence()));
}

void Conversation::reply(Reply kind, const std::function<void(Packer&)>& pack_field) {
  const size_t start = output_.size();
  output_.append(2, '\0');
  try {
    Packer packer(output_, version_);
    packer.structure(static_cast<uint8_t>(kind), pack_field ? 1 : 0);
    if (pack_field) pack_field(packer);
    frame_message(output_, start);
  } catch (...) {
    output_.resize(start);
    throw;
  }
}

void Conversation::succeed(const query::RuntimeMap& members) {
  reply(Reply::success, [&](Packer& packer) {
    packer.map(members.size());
    for (const auto& [key, value] : members) packer.string(key).value(value);
  });
}

void Conversation::report(Error error) {
  if (is_interrupted_)
    error = Error(ErrorCode::conflict, "the work was stopped by RESET", query::status::kTerminated);
  session_.rollback();
  const bool closes =
      state_ < State::ready || state_ == State::closed || error.code() == ErrorCode::unauthorized;
  state_ = closes ? State::closed : State::failed;
  reply(Reply::failure, [&](Packer& packer) {
    packer.map(2)
        .string("code")
        .string(query::status::of(error))
        .string("message")
        .string(error.what());
  });
}

void Conversation::flush() {
  if (!client_.send(output_)) state_ = State::closed;
  output_.clear();
  if (output_.capacity() > kFlushedBytes / 16) output_.shrink_to_fit();
}

}  // namespace zipgraph::bolt
