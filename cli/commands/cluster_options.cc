#include "cli/commands/cluster_options.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "base/error.h"
#include "base/split.h"
#include "cluster/rpc/http_client.h"
#include "cluster/shards/shard.h"

namespace zipgraph::cli {
namespace {

constexpr uint64_t kMaxReplicas = 16;

void check_url(std::string_view option, const std::string& url) {
  try {
    cluster::check_url(url);
  } catch (const Error& error) {
    throw UsageError(fmt::format("{}: {}", option, error.what()));
  }
}

bool is_in_the_clear(std::string_view url) {
  return std::ranges::none_of(
      std::initializer_list<std::string_view>{"https://", "http://127.",
                                              "http://localhost:", "http://[::1]"},
      [&](std::string_view start) { return url.starts_with(start); });
}

}  // namespace

void ClusterOptions::declare(Command command) {
  for (Option option : {
           command.option("--etcd", etcd_, "Be a member of the cluster that this etcd coordinates")
               .value_name("URL[,URL...]"),
           command
               .option("--shards", given_.shards, "For a new cluster; it cannot be changed later")
               .range(1, cluster::kMaxShards),
           command
               .option("--replicas", given_.replicas, "Copies of each shard, likewise (default: 2)")
               .range(1, kMaxReplicas),
           command
               .option("--reads", reads_, "local may miss the last second of other servers' writes")
               .choices({"fresh", "local"}),
           command
               .option("--lease-seconds", lease_seconds_,
                       "A server that is silent for so long is lost, and its shards are copied")
               .range(2, 86'400),
           command.option("--peer-port", peer_port, "The port for other servers (default: any)")
               .range(0, UINT16_MAX),
           command
               .option("--peer-url", given_.peer_url,
                       "How they reach it (default: --host and that port)")
               .value_name("URL"),
           command
               .option("--peer-ca", given_.peer_tls.authority,
                       "The PEM authority for their --tls-cert")
               .value_name("FILE"),
           command.option("--etcd-prefix", given_.etcd_prefix, "Where this cluster's keys are")
               .value_name("KEY"),
           command
               .option("--etcd-ca", given_.etcd_tls.authority,
                       "The PEM authority for etcd's certificate")
               .value_name("FILE"),
           command
               .option("--etcd-cert", given_.etcd_tls.certificate, "A PEM certificate to show etcd")
               .value_name("FILE"),
           command.option("--etcd-key", given_.etcd_tls.key, "Its PEM key").value_name("FILE"),
       }) {
    option.group("Cluster");
  }
}

std::vector<std::string> ClusterOptions::etcd_urls() const {
  std::vector<std::string> urls;
  for (std::string_view rest = etcd_; !rest.empty();) {
    std::string& url = urls.emplace_back(take_until(rest, ','));
    if (url.ends_with('/')) url.pop_back();
  }
  return urls;
}

void ClusterOptions::check(const std::string& host) const {
  const cluster::TlsFiles& etcd_tls = given_.etcd_tls;
  const std::vector<std::string> files = {given_.peer_tls.authority, etcd_tls.authority,
                                          etcd_tls.certificate, etcd_tls.key};
  if (!is_wanted()) {
    const cluster::ClusterOptions usual;
    if (given_.shards != 0 || given_.replicas != 0 || peer_port != 0 || !given_.peer_url.empty() ||
        reads_ != "fresh" || given_.etcd_prefix != usual.etcd_prefix ||
        std::chrono::seconds(lease_seconds_) != usual.lease ||
        !std::ranges::all_of(files, &std::string::empty)) {
      throw UsageError("the options for a cluster need --etcd");
    }
    return;
  }
  for (const std::string& url : etcd_urls()) check_url("--etcd", url);
  if (!given_.peer_url.empty()) {
    check_url("--peer-url", given_.peer_url);
    if (peer_port == 0) throw UsageError("--peer-url needs --peer-port");
  } else if (host == "0.0.0.0" || host == "::") {
    throw UsageError(
        fmt::format("other servers cannot reach {}; give --peer-url and --peer-port", host));
  }
  if (etcd_tls.certificate.empty() != etcd_tls.key.empty())
    throw UsageError("--etcd-cert and --etcd-key go together");
  for (const std::string& path : files) {
    if (!path.empty() && ::access(path.c_str(), R_OK) != 0) fail_system(errno, "read", path);
  }
}

cluster::ClusterOptions ClusterOptions::member(const std::string& bound_url,
                                               EngineOptions engine) const {
  cluster::ClusterOptions options = given_;
  options.etcd_urls = etcd_urls();
  if (options.peer_url.empty()) options.peer_url = bound_url;
  options.lease = std::chrono::seconds(lease_seconds_);
  options.reads_locally = reads_ == "local";
  if (is_in_the_clear(options.peer_url) ||
      std::ranges::any_of(options.etcd_urls, is_in_the_clear)) {
    engine.warn(
        "without TLS to etcd and between servers, the graph and the cluster's secret cross the "
        "network in the clear");
  }
  options.engine = std::move(engine);
  return options;
}

}  // namespace zipgraph::cli
