#include "http/service.h"

#include "http/pager.h"

namespace zipgraph::http {

Response answer_read(Service& service, const Call& call, const ReadSetting& setting) {
  const auto* read = std::get_if<ReadHandler>(&call.route->handler);
  if (read == nullptr) return answer_listing(service, call, setting);
  Budget budget(Budget::Clock::time_point::max(), service.options.query_memory_bytes);
  return (*read)(call, {*setting.snapshot, {service.device, budget}});
}

void submit_write(Service& service, const Write& write, Response& response,
                  std::function<void(std::optional<Error>)> done) {
  const auto apply = [&](Transaction& transaction) {
    Budget budget(Budget::Clock::time_point::max(), service.options.query_memory_bytes);
    response = write({service.device, budget}, transaction);
  };
  const auto finish = [done = std::move(done)](const std::exception_ptr& failure) {
    if (!failure) return done(std::nullopt);
    done(error_of(failure));
  };
  try {
    service.database.submit(apply, finish);
  } catch (const std::exception&) {
    finish(std::current_exception());
  }
}

Response answer_write(Service& service, const Write& write, Scheduler& scheduler) {
  Response response;
  std::optional<Error> failure;
  scheduler.wait([&](Scheduler::Wake wake) {
    submit_write(service, write, response, [&, wake = std::move(wake)](std::optional<Error> error) {
      failure = std::move(error);
      wake();
    });
  });
  if (failure) throw Error(*failure);
  return response;
}

}  // namespace zipgraph::http
