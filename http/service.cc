#include "http/service.h"
#include "loaders/csv_rows.h"

namespace zipgraph::http {

query::ExecutionOptions execution_options(const ServiceOptions& options) {
  if (options.import_directory.empty()) return {};
  return {
      .open_csv = [directory = options.import_directory](const std::string& url, char separator) {
        return loaders::open_csv_rows(directory, url, separator);
      }};
}

void run_aside(Service& service, net::Scheduler& scheduler, Budget& budget,
               const std::function<void()>& work) {
  budget.set_deadline(
      std::min(budget.deadline(), Budget::Clock::now() + service.options.default_timeout));
  scheduler.run(service.store.is_remote() ? net::WorkerPool::query : net::WorkerPool::brief, budget,
                work);
}

std::shared_ptr<const query::Graph> latest_graph(Service& service, net::Scheduler& scheduler) {
  if (!service.store.is_remote()) return service.store.latest();
  std::shared_ptr<const query::Graph> graph;
  Budget budget;
  run_aside(service, scheduler, budget, [&] { graph = service.store.latest(); });
  return graph;
}

KeyBinder binder_for_writes(Service& service, net::Scheduler& scheduler) {
  const auto has_key = [&service, &scheduler](const query::KeyQuery& key) {
    bool is_found = false;
    Budget budget(Budget::Clock::time_point::max(), service.options.query_memory_bytes);
    run_aside(service, scheduler, budget,
              [&] { is_found = service.store.latest()->has_key({service.device, budget}, key); });
    return is_found;
  };
  return {has_key, nullptr};
}

}  // namespace zipgraph::http
