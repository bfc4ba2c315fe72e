#include "http/peer_api.h"

#include <algorithm>

#include "base/version.h"
#include "cluster/rpc/peer_paths.h"

namespace zipgraph::http {
namespace {

constexpr std::string_view kBinary = "application/octet-stream";
constexpr uint64_t kMaxRequestBytes = uint64_t{512} << 20;
constexpr size_t kCopyPartBytes = size_t{256} << 10;

}  // namespace

PeerApi::PeerApi(cluster::Cluster& cluster, gpu::Device& device, uint64_t query_memory_bytes)
    : cluster_(cluster),
      device_(device),
      query_memory_bytes_(query_memory_bytes),
      secret_("admin " + cluster.secret(), "the cluster's secret") {}

Response PeerApi::handle(const Request& request) {
  role_of_bearer(secret_, request.authorization);
  if (!request.target.starts_with(cluster::kPeerProtocol)) {
    fail(ErrorCode::not_found,
         "this server is zipgraph {} and speaks the protocol {}, but was asked for {}; all servers "
         "of a cluster must run the same release",
         kVersion, cluster::kPeerProtocol, quote(request.target));
  }
  const std::string body = request.body.read_all(kMaxRequestBytes);
  Response response{.content_type = kBinary};
  if (request.target == cluster::kShardRequestPath) {
    response.body = run_shard_request(request, body);
  } else if (request.target == cluster::kCopyPath) {
    response = copy(request, body);
  } else if (request.target == cluster::kAdminCommandPath) {
    Budget unlimited;
    request.scheduler.run(net::WorkerPool::admin, unlimited,
                          [&] { response.body = cluster_.answer_admin_command(body); });
  } else if (request.target != cluster::kPingPath) {
    fail(ErrorCode::not_found, "this release has no {}", quote(request.target));
  }
  return response;
}

std::string PeerApi::run_shard_request(const Request& request, std::string_view body) {
  Budget budget(Budget::Clock::time_point::max(), query_memory_bytes_);
  return cluster_.answer_shard_request(
      body, {device_, budget}, [&](const std::function<void()>& work) {
        request.scheduler.run(net::WorkerPool::query, budget, work);
      });
}

// If reading the file fails, the stream just ends, and the receiver's checksums detect that.
Response PeerApi::copy(const Request& request, std::string_view body) {
  Budget budget;
  const auto file = std::make_shared<Descriptor>();
  request.scheduler.run(net::WorkerPool::query, budget,
                        [&] { *file = cluster_.answer_copy(body, budget); });
  const auto more = [file](std::string& part) {
    part.resize(kCopyPartBytes);
    part.resize(std::max<ssize_t>(::read(file->get(), part.data(), part.size()), 0));
    return !part.empty();
  };
  return {.content_type = kBinary, .more = more};
}

}  // namespace zipgraph::http
