#include "workloads/stores/rocksdb.h"

#include <rocksdb/db.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/slice_transform.h>
#include <rocksdb/table.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "base/error.h"
#include "base/mutex.h"
#include "base/record.h"
#include "base/sort_unique.h"

namespace zipgraph::workloads {
namespace {

// The column families, as in TAO's and LinkBench's schemas. Keys are big-endian, a `list` is a
// source and the checksum of a type, and values are zipgraph's records, so that both stores decode
// the same bytes into the same objects.
enum Family {
  kNodes,   // id -> record
  kLinks,   // list, ~time, target -> record
  kTimes,   // list, target -> time
  kCounts,  // list -> count
};
constexpr size_t kListBytes = 12;
// How many times larger the files are once their blocks are decompressed.
constexpr uint64_t kMostExpansion = 4;

void check(const rocksdb::Status& status) {
  if (!status.ok()) fail(ErrorCode::internal, "RocksDB: {}", status.ToString());
}

std::string with(std::string key, uint64_t number) {
  put_fixed(key, __builtin_bswap64(number));
  return key;
}
uint64_t number_at(std::string_view key, size_t offset) {
  return __builtin_bswap64(ByteReader(key.substr(offset)).fixed());
}
std::string node_key(const std::string& id) { return with({}, std::stoull(id)); }
std::string list_key(const std::string& source, std::string_view type) {
  return with(node_key(source), checksum(type)).erase(kListBytes);
}
std::string link_key(const std::string& list, int64_t time, uint64_t target) {
  return with(with(list, ~ordered_bits(time)), target);
}
std::string varint(uint64_t number) {
  std::string bytes;
  put_varint(bytes, number);
  return bytes;
}

// Uses Bloom filters, and zstd with a trained dictionary on the last level. Blocks keep their
// default of 4 KiB, and indexes and filters stay outside the block cache: the alternatives that are
// often advised, 16 KiB and cached filters, both read this mix more slowly.
rocksdb::ColumnFamilyOptions options_of(Family family, std::shared_ptr<rocksdb::Cache> cache) {
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = std::move(cache);
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
  table.optimize_filters_for_memory = true;
  table.whole_key_filtering = family != kLinks;
  rocksdb::ColumnFamilyOptions options;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  if (family == kLinks)
    options.prefix_extractor.reset(rocksdb::NewFixedPrefixTransform(kListBytes));
  options.level_compaction_dynamic_level_bytes = true;
  options.compression = rocksdb::kLZ4Compression;
  options.bottommost_compression = rocksdb::kZSTD;
  options.bottommost_compression_opts.enabled = true;
  options.bottommost_compression_opts.max_dict_bytes = 16 << 10;
  options.bottommost_compression_opts.zstd_max_train_bytes = 100 * (16 << 10);
  return options;
}

class Tables {
 public:
  Tables(const std::string& directory, uint64_t cache_bytes, bool is_new)
      : cache(rocksdb::NewLRUCache(cache_bytes)) {
    rocksdb::DBOptions options;
    options.create_if_missing = options.create_missing_column_families = is_new;
    options.error_if_exists = is_new;
    options.bytes_per_sync = 1 << 20;
    std::vector<rocksdb::ColumnFamilyDescriptor> descriptors;
    for (const char* name : {"default", "links", "times", "counts"}) {
      descriptors.emplace_back(name, options_of(static_cast<Family>(descriptors.size()), cache));
    }
    rocksdb::DB* opened = nullptr;
    check(rocksdb::DB::Open(options, directory, descriptors, &families, &opened));
    db.reset(opened);
    const std::unique_ptr<rocksdb::Iterator> last(db->NewIterator({}, families[kNodes]));
    last->SeekToLast();
    if (last->Valid()) next_id = number_at(last->key().ToStringView(), 0) + 1;
  }
  ~Tables() {
    for (rocksdb::ColumnFamilyHandle* family : families) db->DestroyColumnFamilyHandle(family);
  }

  bool get(Family family, const std::string& key, rocksdb::PinnableSlice& value) const {
    value.Reset();
    const rocksdb::Status status = db->Get({}, families[family], key, &value);
    if (!status.IsNotFound()) check(status);
    return status.ok();
  }
  std::optional<uint64_t> get_number(Family family, const std::string& key) const {
    rocksdb::PinnableSlice value;
    if (!get(family, key, value)) return std::nullopt;
    return ByteReader(value.ToStringView()).varint();
  }

  void put_node(rocksdb::WriteBatch& batch, const Node& node) const {
    check(batch.Put(families[kNodes], node_key(node.id),
                    encode_record(node.labels, node.properties)));
  }
  void put_link(rocksdb::WriteBatch& batch, const std::string& list, const Edge& edge) const {
    const uint64_t target = std::stoull(edge.target);
    check(batch.Put(families[kLinks], link_key(list, edge.time, target),
                    encode_record({}, edge.properties)));
    check(batch.Put(families[kTimes], with(list, target), varint(edge.time)));
  }

  std::shared_ptr<rocksdb::Cache> cache;
  std::unique_ptr<rocksdb::DB> db;
  std::vector<rocksdb::ColumnFamilyHandle*> families;
  std::atomic<uint64_t> next_id = 1;
  // Serialises the writes to each list, because writing a link first reads its time and count.
  std::array<Mutex, 256> list_locks;
};

class RocksSession final : public Session {
 public:
  explicit RocksSession(std::shared_ptr<Tables> tables) : tables_(std::move(tables)) {}

  std::vector<Answer> answer(std::span<const Operation> operations) override {
    std::vector<Answer> answers;
    answers.reserve(operations.size());
    for (const Operation& operation : operations) {
      answers.push_back(is_write(operation.verb) ? write(operation) : read(operation));
    }
    return answers;
  }

 private:
  Answer read(const Operation& operation) {
    if (operation.verb == Verb::get_node) {
      if (!tables_->get(kNodes, node_key(operation.node.id), value_)) return {};
      Node node = decode_record(value_.ToStringView());
      node.id = operation.node.id;
      return {std::move(node)};
    }
    const std::string list = list_key(operation.node.id, operation.filter.types.at(0));
    if (operation.verb == Verb::count_edges) {
      return {.count = tables_->get_number(kCounts, list).value_or(0)};
    }
    ZG_CHECK(operation.verb == Verb::list_edges);
    return {.edges = operation.filter.neighbors.empty() ? scan(operation, list)
                                                        : look_up(operation, list)};
  }

  static Edge edge_of(const Operation& operation, std::string_view key, std::string_view record) {
    return {operation.node.id, operation.filter.types[0],
            std::to_string(number_at(key, kListBytes + 8)),
            integer_from_bits(~number_at(key, kListBytes)), decode_record(record).properties};
  }

  std::vector<Edge> scan(const Operation& operation, const std::string& list) {
    // Making an iterator costs more than a seek, so one is kept until something is written.
    if (const uint64_t latest = tables_->db->GetLatestSequenceNumber(); latest != sequence_) {
      rocksdb::ReadOptions options;
      options.prefix_same_as_start = true;
      links_.reset(tables_->db->NewIterator(options, tables_->families[kLinks]));
      sequence_ = latest;
    }
    std::vector<Edge> edges;
    for (links_->Seek(link_key(list, operation.filter.max_time, 0));
         links_->Valid() && edges.size() < operation.limit; links_->Next()) {
      Edge edge = edge_of(operation, links_->key().ToStringView(), links_->value().ToStringView());
      if (edge.time < operation.filter.min_time) break;
      edges.push_back(std::move(edge));
    }
    check(links_->status());
    return edges;
  }

  std::vector<Edge> look_up(const Operation& operation, const std::string& list) {
    std::vector<std::string> keys;
    for (const std::string& neighbor : operation.filter.neighbors) {
      const uint64_t target = std::stoull(neighbor);
      if (const auto time = tables_->get_number(kTimes, with(list, target))) {
        keys.push_back(link_key(list, static_cast<int64_t>(*time), target));
      }
    }
    sort_unique(keys);
    std::vector<Edge> edges;
    for (const std::string& key : keys) {
      if (!tables_->get(kLinks, key, value_)) continue;
      edges.push_back(edge_of(operation, key, value_.ToStringView()));
    }
    return edges;
  }

  Answer write(const Operation& operation) {
    if (!operation.edge.source.empty()) return {.count = write_link(operation)};
    rocksdb::WriteBatch batch;
    Node node = operation.node;
    if (operation.verb == Verb::add_node) node.id = std::to_string(tables_->next_id++);
    if (operation.verb == Verb::clear_node) {
      check(batch.Delete(tables_->families[kNodes], node_key(node.id)));
    } else {
      tables_->put_node(batch, node);
    }
    commit(batch);
    return operation.verb == Verb::add_node ? Answer{.ids = {node.id}} : Answer();
  }

  uint64_t write_link(const Operation& operation) {
    const Edge& edge = operation.edge;
    const std::string list = list_key(edge.source, edge.type);
    const uint64_t target = std::stoull(edge.target);
    const MutexLock lock(tables_->list_locks[checksum(list) % tables_->list_locks.size()]);
    const std::optional<uint64_t> old = tables_->get_number(kTimes, with(list, target));
    const bool puts = operation.verb == Verb::put_edge;
    if (!old && !puts) return 0;
    rocksdb::WriteBatch batch;
    if (old) {
      check(batch.Delete(tables_->families[kLinks],
                         link_key(list, static_cast<int64_t>(*old), target)));
      check(batch.Delete(tables_->families[kTimes], with(list, target)));
    }
    if (puts) tables_->put_link(batch, list, edge);
    if (puts != old.has_value()) {
      const uint64_t count = tables_->get_number(kCounts, list).value_or(0);
      check(batch.Put(tables_->families[kCounts], list, varint(puts ? count + 1 : count - 1)));
    }
    commit(batch);
    return old ? 1 : 0;
  }

  void commit(rocksdb::WriteBatch& batch) {
    rocksdb::WriteOptions options;
    options.sync = true;
    check(tables_->db->Write(options, &batch));
  }

  std::shared_ptr<Tables> tables_;
  rocksdb::PinnableSlice value_;
  std::unique_ptr<rocksdb::Iterator> links_;
  uint64_t sequence_ = kNone;
};

void fill_cache(const Tables& tables) {
  rocksdb::ReadOptions options;
  options.total_order_seek = true;
  for (rocksdb::ColumnFamilyHandle* family : tables.families) {
    const std::unique_ptr<rocksdb::Iterator> all(tables.db->NewIterator(options, family));
    for (all->SeekToFirst(); all->Valid();) all->Next();
    check(all->status());
  }
}

}  // namespace

void load_rocksdb(const std::string& directory, const SocialGraph& graph) {
  const Tables tables(directory, 8 << 20, true);
  rocksdb::WriteOptions unlogged;
  unlogged.disableWAL = true;
  rocksdb::WriteBatch batch;
  tables.put_node(batch, graph.spec().to_node());
  for (uint64_t id = 1; id <= graph.spec().nodes; ++id) {
    tables.put_node(batch, graph.node(id));
    std::map<std::string, uint64_t> counts;
    for (const Edge& edge : graph.edges(id)) {
      const std::string list = list_key(edge.source, edge.type);
      tables.put_link(batch, list, edge);
      ++counts[list];
    }
    for (const auto& [list, count] : counts) {
      check(batch.Put(tables.families[kCounts], list, varint(count)));
    }
    check(tables.db->Write(unlogged, &batch));
    batch.Clear();
  }
  rocksdb::CompactRangeOptions fully;
  fully.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  for (rocksdb::ColumnFamilyHandle* family : tables.families) {
    check(tables.db->CompactRange(fully, family, nullptr, nullptr));
  }
}

RocksGraph open_rocksdb(const std::string& directory, uint64_t block_cache_bytes) {
  const auto tables = std::make_shared<Tables>(directory, block_cache_bytes, false);
  const auto sum_of = [tables](const std::string& property) {
    uint64_t sum = 0;
    tables->db->GetAggregatedIntProperty(property, &sum);
    return sum;
  };
  const auto file_bytes = [sum_of] { return sum_of("rocksdb.live-sst-files-size"); };
  if (block_cache_bytes / kMostExpansion >= file_bytes()) fill_cache(*tables);
  return {[tables] { return std::make_unique<RocksSession>(tables); }, file_bytes,
          [tables] { return tables->cache->GetUsage(); }};
}

}  // namespace zipgraph::workloads
