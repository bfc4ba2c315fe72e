#include "http/fields.h"
#include "http/headers/accept.h"
#include "http/headers/idempotency.h"
#include "http/pager.h"
#include "http/routes/handlers.h"
#include "http/runtime_json.h"
#include "http/service.h"
#include "net/statement_runner.h"
#include "query/expr/status.h"
#include "query/session/statement.h"

namespace zipgraph::http {

namespace {

Error with_status(const Error& error) {
  return error.detail() == kOutcomeUnknown
             ? error
             : Error(error.code(), error.what(), query::status::of(error));
}

class StatementListing final : public Listing {
 public:
  StatementListing(query::QueryEngine& engine,
                   std::shared_ptr<const query::PreparedStatement> prepared,
                   const query::RuntimeValue& parameters, net::Role role, Budget& budget)
      : listed_(engine.transactions, {}),
        statement_(engine, std::move(prepared), parameters, net::rights_of(role), budget, listed_),
        budget_(budget) {}

  query::Statement& statement() { return statement_; }

  std::string_view name() const override { return "rows"; }

  void describe(JsonWriter& page) const override {
    page.key("columns").begin_array();
    for (const std::string& column : statement_.plan().column_names) page.string(column);
    page.end_array();
  }

  void summarise(JsonWriter& json) const override {
    if (statement_.description()) write_plan(json.key("plan"), *statement_.description());
    if (statement_.writes()) {
      json.key("stats").begin_object();
      for (size_t i = 0; i < query::WriteCounts::kNames.size(); ++i)
        json.key(query::WriteCounts::kNames.at(i)).integer(statement_.counts().counts.at(i));
      json.end_object();
    }
    if (statement_.warnings().empty()) return;
    json.key("warnings").begin_array();
    for (const query::Warning& warning : statement_.warnings()) json.string(warning.message);
    json.end_array();
  }

  // A small value may share its parts, and so stand for a very long text.
  void next(uint64_t most, StringColumn& items) override try {
    Reservation memory(budget_);
    statement_.prefetch(most);
    const auto add_row = [&](std::span<const query::RuntimeValue> row) {
      for (const query::RuntimeValue& value : row) memory.grow(value.total_bytes());
      add_item(items, [&](JsonWriter& json) {
        json.begin_array();
        for (const query::RuntimeValue& value : row) write_runtime_value(json, value);
        json.end_array();
      });
    };
    while (most != 0 && !statement_.is_done()) most -= statement_.take(most, add_row);
  } catch (const Error& error) {
    rethrow(error);
  }

  // A cancelled budget says only that the work was stopped, so this looks for a TERMINATE first.
  [[noreturn]] void rethrow(const Error& error) const {
    listed_.check();
    throw with_status(error);
  }

  uint64_t count() override { fail(ErrorCode::invalid_request, "use count(*) in the statement"); }

 private:
  query::RunningTransactions::Entry listed_;
  query::Statement statement_;
  Budget& budget_;
};

// Answers one call. A statement that only reads is paged like any other query. One that writes is
// run and committed first, and its pages are then cut from the rows that it has kept.
class QueryCall {
 public:
  QueryCall(const Call& call, Service& service, const Request& request)
      : call_(call),
        service_(service),
        fields_(call.body, "body", "query parameters limit cursor timeout_ms"),
        runner_(request.scheduler, service.page_faults),
        setting_{service.store.latest(), request.scheduler,
                 weight_in(request.accept, kJsonLines).value_or(0) > 0},
        result_(std::make_unique<OpenResult>(setting_.graph, service.options.query_memory_bytes)) {}

  Response answer() {
    renew_deadline();
    runner_.run_if_quick_or_aside(result_->budget, [&] { prepare(); });
    if (!prepared_->plan.writes || prepared_->plan.mode == query::StatementPlan::Mode::explain) {
      return answer_listing(service_, call_, setting_, [&](const View& view, KeyBinder& /*keys*/) {
        std::unique_ptr<StatementListing> listing = listing_for(view.context.budget);
        listing->statement().read(view.graph.snapshot(), /*is_committed=*/true);
        return listing;
      });
    }
    if (fields_.find("cursor") == nullptr) return write();
    return answer_listing(
        service_, call_, setting_,
        [](const View& /*view*/, KeyBinder& /*keys*/) -> std::unique_ptr<Listing> {
          fail(ErrorCode::conflict,
               "the statement has made its writes, but the rest of its rows are no longer kept");
        });
  }

 private:
  void renew_deadline() {
    const std::optional<uint64_t> given =
        fields_.count("timeout_ms", 1, service_.options.max_timeout.count());
    result_->budget.set_deadline(Budget::Clock::now() + (given ? std::chrono::milliseconds(*given)
                                                               : service_.options.default_timeout));
  }

  void prepare() {
    prepared_ = service_.engine.plans.prepare(as_text(fields_.required("query"), "query"),
                                              {service_.device, result_->budget},
                                              *setting_.graph->snapshot());
    query::RuntimeMap parameters;
    for (const auto& [name, value] : fields_.object("parameters"))
      parameters.emplace_back(name, parameter_from_json(value, name));
    parameters_ = query::RuntimeValue::map(std::move(parameters));
  }

  std::unique_ptr<StatementListing> listing_for(Budget& budget) const {
    return std::make_unique<StatementListing>(service_.engine, prepared_, parameters_, call_.role,
                                              budget);
  }

  Response write() {
    const uint64_t limit = read_limit(call_, setting_.streams);
    std::unique_ptr<StatementListing> listing = listing_for(result_->budget);
    try {
      if (call_.idempotency_key) return write_once(*listing, limit);
      commit(listing->statement());
    } catch (const Error& error) {
      if (error.detail() == kOutcomeUnknown) throw;
      listing->rethrow(error);
    }
    result_->listing = std::move(listing);
    try {
      return answer_result(service_, call_, setting_, std::move(result_));
    } catch (const Error& error) {  // The client must not take this for a write that was undone.
      throw Error(error.code(),
                  fmt::format("the statement has made its writes, but its rows cannot be sent: {}",
                              error.what()),
                  kOutcomeUnknown);
    }
  }

  void commit(query::Statement& statement) {
    if (statement.plan().has_own_transactions) {
      runner_.run(result_->budget, [&] {
        statement.write_in_batches([&] {
          if (fields_.find("timeout_ms") == nullptr) renew_deadline();
        });
      });
    } else {
      query::commit_alone(service_.store, runner_, result_->budget, {},
                          [&](Transaction& transaction) { statement.write(transaction); });
    }
  }

  // The reply is kept with the writes, so it must be one page.
  Response write_once(StatementListing& listing, uint64_t limit) {
    if (listing.statement().plan().has_own_transactions || setting_.streams) {
      fail(ErrorCode::invalid_request,
           "a statement with an Idempotency-Key cannot use IN TRANSACTIONS, or be streamed");
    }
    const auto run = [&](const gpu::Context& /*context*/, Transaction& transaction) {
      listing.statement().write(transaction);
      StringColumn rows;
      listing.next(limit, rows);
      if (!listing.statement().is_done())
        fail(ErrorCode::resource_limit,
             "a statement with an Idempotency-Key must return no more rows than its limit, so "
             "nothing was written");
      return object_reply([&](JsonWriter& json) {
        write_page(json, listing, rows, rows.size());
        json.key("next").null();
      });
    };
    const Write once = once_only({.run = run}, *call_.idempotency_key, service_);
    Response response;
    query::commit_alone(service_.store, runner_, result_->budget, once.footprint,
                        [&](Transaction& transaction) {
                          response = once.run({service_.device, result_->budget}, transaction);
                        });
    return response;
  }

  const Call& call_;
  Service& service_;
  const Fields fields_;
  net::StatementRunner runner_;
  const ReadSetting setting_;
  std::unique_ptr<OpenResult> result_;
  std::shared_ptr<const query::PreparedStatement> prepared_;
  query::RuntimeValue parameters_;
};

}  // namespace

Response post_query(Call& call, Service& service, const Request& request) try {
  if (service.store.is_remote()) query::refuse_cluster();
  return QueryCall(call, service, request).answer();
} catch (const Error& error) {
  throw with_status(error);
}

}  // namespace zipgraph::http
