#include "http/service.h"

namespace zipgraph::http {

std::shared_ptr<const query::Graph> latest_graph(Service& service, net::Scheduler& scheduler) {
  std::shared_ptr<const query::Graph> graph;
  Budget budget;
  run_quick(service, scheduler, budget, [&] { graph = service.store.latest(); });
  return graph;
}

void submit_write(Service& service, const Write& write, Response& response,
                  std::function<void(std::optional<Error>)> done) {
  const auto apply = [&](Transaction& transaction) {
    Budget budget(Budget::Clock::time_point::max(), service.options.query_memory_bytes);
    response = write.run({service.device, budget}, transaction);
  };
  const auto finish = [done = std::move(done)](const std::exception_ptr& failure) {
    if (!failure) return done(std::nullopt);
    done(error_of(failure));
  };
  try {
    service.store.submit(write.footprint, apply, finish);
  } catch (const std::exception&) {
    finish(std::current_exception());
  }
}

Response answer_write(Service& service, const Write& write, net::Scheduler& scheduler) {
  Response response;
  std::optional<Error> failure;
  scheduler.wait([&](net::Scheduler::Wake wake) {
    submit_write(service, write, response, [&, wake = std::move(wake)](std::optional<Error> error) {
      failure = std::move(error);
      wake();
    });
  });
  if (failure) throw Error(*failure);
  return response;
}

}  // namespace zipgraph::http
