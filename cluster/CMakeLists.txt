find_package(CURL 7.80 REQUIRED)

zipgraph_module(cluster
  SOURCES
    cluster.cc
    log/etcd.cc
    log/etcd_settings.cc
    log/log_follower.cc
    log/log_spool.cc
    log/shared_log.cc
    membership/admin_command.cc
    membership/cluster_config.cc
    membership/cluster_state.cc
    membership/membership.cc
    membership/quota_recovery.cc
    membership/replica_manager.cc
    query/merged_search.cc
    query/operations.cc
    query/router.cc
    query/sharded_graph.cc
    query/sharded_match.cc
    query/sharded_paths.cc
    query/sharded_traversal.cc
    query/shards.cc
    query/subgraph.cc
    rpc/http_client.cc
    rpc/peers.cc
    shards/local_replicas.cc
    shards/replica.cc
    shards/shard.cc
    shards/shard_copy.cc
    shards/shard_set.cc
    shards/sharded_load.cc
    shards/stored_shards.cc
    writing/fetched_read_set.cc
    writing/write_group.cc
    writing/writer.cc
  PUBLIC zipgraph_loaders zipgraph_query
  PRIVATE CURL::libcurl)
zipgraph_optimise_less(zipgraph_cluster) # Its loops over rows are those of the modules below it.
