#pragma once

#include "http/api.h"
#include "workloads/stores/connection.h"

namespace zipgraph::workloads {

// Returns a connector whose connections call the API directly, with no socket.
inline Connector api_connector(http::Api& api) {
  class Direct final : public Connection {
   public:
    explicit Direct(http::Api& target) : api_(target) {}

    Reply send(std::string_view method, std::string_view target, std::string_view body) override {
      http::StringBody content(body);
      response_ = api_.handle({method, target, content, scheduler_});
      return {response_.status, response_.body};
    }

   private:
    http::Api& api_;
    net::Scheduler scheduler_;
    http::Response response_;
  };
  return [&api] { return std::make_unique<Direct>(api); };
}

}  // namespace zipgraph::workloads
