#pragma once

#include "cluster/membership/periodic.h"
#include "cluster/writing/writer.h"
#include "engine/transactions/transaction_table.h"

namespace zipgraph::cluster {

// The transactions that are open on this server. Each reads the shards at one position of the log,
// and is checked against the batches after that when the writer commits it.
class ClusterTransactions final : public TransactionTable {
 public:
  // `writer` must be destroyed first, since it finishes what is queued.
  ClusterTransactions(LogFollower& follower, Router& router, GeneratedIds& ids, Writer& writer,
                      const ClusterOptions& options);

  OpenTransaction begin();

 private:
  void commit(const std::shared_ptr<TransactionWork>& work, WriteCallback done) override;
  void check(TransactionWork& work, std::string effects) const;

  LogFollower& follower_;
  Router& router_;
  GeneratedIds& ids_;
  Writer& writer_;
  const uint64_t memory_bytes_;
  Periodic expiry_;
};

}  // namespace zipgraph::cluster
