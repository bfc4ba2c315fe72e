#include "cluster/membership/admin_command.h"

namespace zipgraph::cluster {

std::vector<JobResult> run_admin_command(const AdminCommand& command,
                                         const LocalReplicas& local_replicas) {
  std::vector<JobResult> outcomes;
  for (const auto& [shard, database] : local_replicas.databases()) {
    try {
      local_replicas.at(shard, command.position, Budget());
    } catch (const Error& error) {
      if (!local_replicas.holds(shard)) continue;  // It has moved to another server meanwhile.
      // `conflict` only means that the replica is past that position.
      if (error.code() != ErrorCode::conflict) throw;
    }
    try {
      if (command.kind == AdminCommand::Kind::flush) database->flush();
      if (command.kind == AdminCommand::Kind::compact) database->compact();
      if (command.kind == AdminCommand::Kind::set_layer_rule)
        database->set_layer_rule(command.layer, command.rule);
      outcomes.emplace_back();
    } catch (const Error& error) {
      outcomes.push_back({error.code(), error.what()});
    }
  }
  return outcomes;
}

void broadcast_admin_command(const AdminCommand& command, const ClusterState& cluster_state,
                             Peers& peers) {
  std::vector<Peers::Call> calls;
  for (const auto& [id, member] : cluster_state.members)
    calls.push_back({id, member.url, encode(command)});
  peers.exchange(kAdminCommandPath, calls, Budget());
  bool is_done_anywhere = false;
  std::optional<Error> not_found;
  for (const Peers::Call& call : calls) {
    if (const std::optional<std::string> failure = call.failure()) {
      fail(ErrorCode::unavailable, "a server has not done it: {}", *failure);
    }
    for (const JobResult& outcome : decode<std::vector<JobResult>>(call.reply.body)) {
      is_done_anywhere = is_done_anywhere || !outcome.error;
      if (outcome.error == ErrorCode::not_found) {
        not_found.emplace(*outcome.error, outcome.bytes);
      } else if (outcome.error) {
        fail(*outcome.error, "{}: {}", call.url, outcome.bytes);
      }
    }
  }
  if (not_found && !is_done_anywhere) throw Error(*not_found);
}

}  // namespace zipgraph::cluster
