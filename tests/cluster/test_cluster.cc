#include "tests/cluster/test_cluster.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <future>
#include <thread>

#include "engine/graph_scan.h"
#include "http/peer_api.h"
#include "http/transport/protocol.h"
#include "net/listener.h"
#include "net/server.h"

namespace zipgraph::test {
namespace {

using namespace std::chrono_literals;

std::string url_of(uint16_t port) { return fmt::format("http://127.0.0.1:{}", port); }

class EtcdProcess {
 public:
  EtcdProcess() {
    std::string peers;
    {
      const net::Listener first("127.0.0.1", 0);
      const net::Listener second("127.0.0.1", 0);
      url = url_of(first.port());
      peers = url_of(second.port());
    }
    std::vector<std::string> words = {"etcd",
                                      "--data-dir=" + directory_ / "etcd",
                                      "--listen-client-urls=" + url,
                                      "--advertise-client-urls=" + url,
                                      "--listen-peer-urls=" + peers,
                                      "--initial-advertise-peer-urls=" + peers,
                                      "--initial-cluster=default=" + peers,
                                      "--heartbeat-interval=20",
                                      "--election-timeout=200"};
    std::vector<char*> arguments;
    for (std::string& word : words) arguments.push_back(word.data());
    arguments.push_back(nullptr);
    const Descriptor nowhere(::open("/dev/null", O_WRONLY | O_CLOEXEC));
    process_ = fork();
    if (process_ != 0) return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (const int output : {STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere.get(), output);
    execvp("etcd", arguments.data());
    _exit(127);
  }
  EtcdProcess(const EtcdProcess&) = delete;
  ~EtcdProcess() {
    if (process_ <= 0) return;
    kill(process_, SIGKILL);
    waitpid(process_, nullptr, 0);
  }

  std::string url;

 private:
  TempDirectory directory_;
  pid_t process_ = 0;
};

void replace_graph(TestCluster& servers, const Snapshot& snapshot) {
  Budget unlimited;
  const gpu::Context context{gpu::cpu_device(), unlimited};
  Footprint old;
  for (auto& item : servers.any().latest()->search(context, {}, {}, 1 << 20).items) {
    old.nodes.push_back(std::get<Node>(item.element).id);
  }
  servers.any().write(old, [&](Transaction& transaction) {
    for (const std::string& id : old.nodes) transaction.delete_node(id);
  });
  // Most of the graph ends up in segments, and the rest stays in the LogStores.
  for (const bool is_late : {false, true}) {
    servers.any().write({}, [&](Transaction& transaction) {
      uint64_t count = 0;
      scan_nodes(context, snapshot, [&](std::span<const Node> nodes) {
        for (const Node& node : nodes) {
          if (is_late == (++count % 4 == 0)) transaction.put_node(node);
        }
      });
      count = 0;
      scan_edges(context, snapshot, [&](std::span<const Edge> edges) {
        for (const Edge& edge : edges) {
          if (is_late == (4 * ++count > 3 * snapshot.edge_count())) transaction.add_edge(edge);
        }
      });
    });
    if (!is_late) servers.any().flush();
  }
}

// Stops the shared servers before the statics that their threads use are destroyed.
class SharedCluster final : public ::testing::Environment {
 public:
  void TearDown() override { servers.reset(); }
  std::optional<TestCluster> servers;
};

auto* const kShared =
    static_cast<SharedCluster*>(::testing::AddGlobalTestEnvironment(new SharedCluster()));

}  // namespace

const std::string& etcd_url() {
  static const EtcdProcess kEtcd;
  return kEtcd.url;
}

std::string new_prefix() {
  static std::atomic<int> count = 0;
  return fmt::format("/test-{}", ++count);
}

class TestCluster::Member {
 public:
  Member(const std::string& directory, cluster::ClusterOptions options)
      : cluster(directory, with_url(std::move(options))), thread_([this] {
          http::Protocol protocol({}, [this](const auto& request) { return api_.handle(request); });
          server_.serve(protocol, [this] { stopped_.get_future().wait(); });
        }) {}
  Member(const Member&) = delete;
  ~Member() { stopped_.set_value(); }

 private:
  cluster::ClusterOptions with_url(cluster::ClusterOptions options) const {
    options.peer_url = url_of(server_.port());
    return options;
  }

  net::Server server_{"127.0.0.1", 0, {.query_threads = 4, .drain_timeout = 100ms}};

 public:
  cluster::Cluster cluster;

 private:
  http::PeerApi api_{cluster, gpu::cpu_device(), uint64_t{1} << 30};
  std::promise<void> stopped_;
  std::jthread thread_;
};

TestCluster::TestCluster(size_t servers, uint64_t shards, uint64_t replicas)
    : options_{.etcd_urls = {etcd_url()},
               .etcd_prefix = new_prefix(),
               .shards = shards,
               .replicas = replicas,
               .lease = 3s} {
  options_.engine.min_indexed_bytes = 64;
  for (size_t server = 0; server < servers; ++server) start(server);
  settle();
}

TestCluster::~TestCluster() = default;

cluster::Cluster& TestCluster::operator[](size_t server) { return members_.at(server)->cluster; }

cluster::Cluster& TestCluster::any() {
  while (true) {
    if (const auto& member = members_[turn_++ % members_.size()]) return member->cluster;
  }
}

void TestCluster::start(size_t server) {
  members_.resize(std::max(members_.size(), server + 1));
  members_[server] = std::make_unique<Member>(directory_ / std::to_string(server), options_);
}

void TestCluster::stop(size_t server) { members_.at(server).reset(); }

void TestCluster::settle() {
  const auto running = static_cast<size_t>(
      std::ranges::count_if(members_, [](const auto& each) { return each != nullptr; }));
  for (size_t asked = 0; asked < running; ++asked) {
    cluster::Cluster& server = any();
    wait_until([&] {
      const cluster::ClusterReport report = server.report();
      return report.servers.size() == running && report.moving == 0 &&
             server.last_report().servers.size() == running;
    });
  }
}

void wait_until(const std::function<bool()>& holds) {
  const auto deadline = std::chrono::steady_clock::now() + 60s;
  while (!holds()) {
    ASSERT_LT(std::chrono::steady_clock::now(), deadline) << "what was waited for never came";
    std::this_thread::sleep_for(20ms);
  }
}

bool uses_cluster() { return std::getenv("ZIPGRAPH_TEST_CLUSTER") != nullptr; }

std::shared_ptr<const query::Graph> graph_under_test(std::shared_ptr<const Snapshot> snapshot) {
  if (!uses_cluster()) return query::graph_of(std::move(snapshot));
  if (!kShared->servers) kShared->servers.emplace();
  replace_graph(*kShared->servers, *snapshot);
  return kShared->servers->any().latest();
}

}  // namespace zipgraph::test
