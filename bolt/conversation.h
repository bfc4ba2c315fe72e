#pragma once

#include "bolt/packstream.h"
#include "bolt/service.h"
#include "net/protocol.h"
#include "net/statement_runner.h"

namespace zipgraph::bolt {

class Extras;

// One connection's messages after the handshake, as calls on a Session.
class Conversation final : public net::Protocol {
 public:
  // All three references must outlive this object.
  Conversation(Service& service, Version version, net::ClientStream& client,
               net::Scheduler& scheduler);

  size_t head_length(std::string_view input, size_t searched) const override;
  bool serve(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler) override;
  void refuse(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler,
              const Error& error) override;
  bool is_interrupted(net::ClientStream& client) override;
  bool has_unfinished_work() const override;
  std::chrono::milliseconds idle_timeout(std::chrono::milliseconds usual) const override;

 private:
  enum class State { before_hello, before_logon, ready, failed, closed };
  using Fields = std::span<const RuntimeValue>;

  void answer_next();
  std::optional<Message> receive(query::ValueMemory& memory, Budget& budget);
  // Returns false if the message was ignored.
  bool answer(Request request, Fields fields);
  void perform(Request request, Fields fields);
  bool is_expected(Request request) const;

  void hello(const Extras& extras);
  void log_on(const Extras& extras);
  void check_token();
  void run(Fields fields);
  void pull(const Extras& extras, bool discards);
  void route(Fields fields);

  void reply(Reply kind, const std::function<void(Packer&)>& pack_field);
  void succeed(const query::RuntimeMap& members = {});
  void report(Error error);
  RuntimeValue bookmark() const;
  void flush();

  Service& service_;
  Version version_;
  net::ClientStream& client_;
  net::StatementRunner runner_;
  query::Session session_;
  State state_ = State::before_hello;
  std::string token_;
  std::string database_;  // As the transaction named it.
  uint64_t last_result_ = 0;
  bool is_interrupted_ = false;
  std::string output_;
};

}  // namespace zipgraph::bolt
