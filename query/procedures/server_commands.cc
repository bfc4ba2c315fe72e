#include "query/expr/function.h"
#include "query/expr/operators.h"
#include "query/expr/value_text.h"
#include "query/procedures/built_in.h"

namespace zipgraph::query {

namespace {

void show_procedures(ProcedureContext& context, ProcedureArguments /*words*/, const EmitRow& emit) {
  for (const std::string& name : context.server.procedures.names()) {
    const Procedure& procedure = *context.server.procedures.find(name);
    emit({text_value(name), text_value(procedure.description), text_value("READ"),
          RuntimeValue::boolean(false), text_value(procedure.signature.text)});
  }
}

void show_functions(ProcedureContext& /*context*/, ProcedureArguments words, const EmitRow& emit) {
  if (std::ranges::any_of(words[0].as_list(),
                          [](const RuntimeValue& word) { return word.as_string() == "USER"; }))
    return;
  std::map<std::string, const Function*> by_name;
  for (const Function& function : all_functions()) by_name[function.signature.name] = &function;
  for (const auto& [name, function] : by_name) {
    emit({text_value(name), text_value(function->family), text_value(function->description),
          text_value(function->signature.text), RuntimeValue::boolean(true),
          RuntimeValue::boolean(function->aggregation.has_value())});
  }
}

void show_databases(ProcedureContext& /*context*/, ProcedureArguments /*words*/,
                    const EmitRow& emit) {
  const RuntimeValue yes = RuntimeValue::boolean(true);
  emit({text_value("neo4j"),
        text_value("standard"),
        RuntimeValue::list({text_value("zipgraph")}),
        text_value("read-write"),
        {},
        text_value("primary"),
        yes,
        text_value("online"),
        text_value("online"),
        text_value(""),
        yes,
        yes,
        RuntimeValue::list({})});
}

// Statements may hold secrets, so only an admin sees those of others.
void show_transactions(ProcedureContext& context, ProcedureArguments /*words*/,
                       const EmitRow& emit) {
  const int64_t now = nanoseconds_now();
  for (const RunningTransactions::Info& info : context.server.transactions.list()) {
    if (!context.server.is_admin && info.number != context.server.own_transaction) continue;
    const int64_t elapsed = std::max<int64_t>(0, now - info.started);
    emit({text_value("neo4j"), text_value(info.id()), text_value(info.statement),
          text_value(text_of(RuntimeValue::from(Value(DateTime{info.started / 1000})))),
          text_value(info.is_terminated ? "Terminated" : "Running"),
          RuntimeValue::of(
              IsoDuration{.seconds = elapsed / kNanosecondsPerSecond,
                          .nanoseconds = static_cast<int32_t>(elapsed % kNanosecondsPerSecond)}),
          info.metadata.is_null() ? RuntimeValue::map({}) : info.metadata});
  }
}

void terminate_transactions(ProcedureContext& context, ProcedureArguments ids,
                            const EmitRow& emit) {
  if (!context.server.is_admin)
    fail(ErrorCode::forbidden, "TERMINATE TRANSACTION needs a token with the role admin");
  for (const RuntimeValue& given : ids) {
    for (const std::string& id : names_in(given, "a transaction's id")) {
      emit({text_value(id), text_value(""),
            text_value(context.server.transactions.terminate(id) ? "Transaction terminated."
                                                                 : "Transaction not found.")});
    }
  }
}

}  // namespace

void add_server_commands(Procedures& table) {
  table.add_command(
      "SHOW PROCEDURES(words :: LIST) :: (name :: STRING, description :: STRING, mode :: STRING, "
      "worksOnSystem :: BOOLEAN, signature :: STRING)",
      4, show_procedures);
  table.add_command(
      "SHOW FUNCTIONS(words :: LIST) :: (name :: STRING, category :: STRING, description :: "
      "STRING, signature :: STRING, isBuiltIn :: BOOLEAN, "
      "aggregating :: BOOLEAN)",
      3, show_functions);
  table.add_command(
      "SHOW DATABASES(words :: LIST) :: (name :: STRING, type :: STRING, aliases :: LIST, access "
      ":: STRING, address :: STRING, role :: STRING, "
      "writer :: BOOLEAN, requestedStatus :: STRING, currentStatus :: STRING, statusMessage :: "
      "STRING, default :: BOOLEAN, home :: BOOLEAN, "
      "constituents :: LIST)",
      13, show_databases);
  table.add_command(
      "SHOW TRANSACTIONS(words :: LIST) :: (database :: STRING, transactionId :: STRING, "
      "currentQuery :: STRING, startTime :: STRING, "
      "status :: STRING, elapsedTime :: DURATION, metaData :: MAP)",
      6, show_transactions);
  table.add_command(
      "TERMINATE TRANSACTIONS(ids... :: STRING | LIST) :: (transactionId :: STRING, username :: "
      "STRING, message :: STRING)",
      3, terminate_transactions);
}

}  // namespace zipgraph::query
