#include "engine/database.h"

#include "base/error.h"
#include "base/memory.h"
#include "engine/files/new_database.h"
#include "engine/layers/manager.h"
#include "engine/writing/maintenance.h"

namespace zipgraph {
namespace {

std::unique_ptr<FileLock> claim_directory(const Directory& directory, OpenMode mode) {
  if (mode == OpenMode::read_only) return nullptr;
  if (mode == OpenMode::create_if_missing && !directory.has_manifest()) {
    NewDatabase(directory, OnExisting::refuse).commit({});
  }
  // For a missing database, this throws a clearer error than lock() would.
  directory.read_manifest();
  std::unique_ptr<FileLock> lock = directory.lock();
  // An earlier writer may have renamed a file and then failed to sync the directory.
  directory.file_system().sync_directory(directory.path());
  return lock;
}

// Copies mapped bytes a block at a time, prefetching each, since a large segment is mapped without
// read-ahead.
void append_mapped(WritableFile& file, std::string_view bytes) {
  constexpr size_t kBlockBytes = size_t{4} << 20;
  for (size_t at = 0; at < bytes.size(); at += kBlockBytes) {
    advise_reading(bytes.substr(at, kBlockBytes));
    file.append(bytes.substr(at, kBlockBytes));
  }
}

// The parts that only a writable database has.
struct Writer {
  Writer(const Directory& directory, const EngineOptions& options, const Recovered& recovered,
         LatestSnapshot& latest, TransactionTable& transactions)
      : upgrade(directory, recovered.manifest),
        maintenance(directory, options, recovered.manifest, latest),
        committer(
            directory, options, recovered.last_log, latest, transactions, upgrade,
            {[this](const auto& before_waiting) { maintenance.wait_for_room(before_waiting); },
             [this] { maintenance.wake(); }}) {
    if (options.layer_memory_bytes != 0) layers.emplace(directory, options, latest, upgrade);
    maintenance.start(committer);
  }
  ~Writer() { maintenance.stop(); }

  FormatUpgrade upgrade;
  Maintenance maintenance;
  Committer committer;
  std::optional<LayerManager> layers;
};

}  // namespace

class Database::State {
 public:
  State(const std::string& path, OpenMode mode, EngineOptions chosen)
      : options(std::move(chosen)),
        directory(*options.file_system, path),
        lock(claim_directory(directory, mode)),
        latest(options) {
    Recovered recovered = recover(directory);
    latest.set(std::move(recovered.snapshot));
    transactions_.emplace(options, latest, [this](Write write, Done done) {
      writer().committer.submit(std::move(write), std::move(done));
    });
    const bool is_garbled = recovered.tail == LogReader::Tail::garbled;
    // A read-only opening may see a frame that a writer is still appending, so it does not warn of
    // one that is cut short.
    if (options.warn && (is_garbled || (lock && recovered.tail != LogReader::Tail::clean))) {
      options.warn(fmt::format("{} ends in a torn write, at byte {}, which is left out",
                               recovered.last_log.path(), recovered.last_log.offset()));
    }
    if (!lock) return;
    directory.discard_leftovers(recovered.manifest, recovered.last_log.number());
    writer_.emplace(directory, options, recovered, latest, *transactions_);
  }

  TransactionTable& transactions() { return *transactions_; }

  Writer& writer() {
    if (!writer_) fail(ErrorCode::forbidden, "{} is open for reading only", directory.path());
    return *writer_;
  }

  const EngineOptions options;
  const Directory directory;
  const std::unique_ptr<FileLock> lock;
  LatestSnapshot latest;

 private:
  std::optional<TransactionTable> transactions_;
  std::optional<Writer> writer_;
};

Database::Database(const std::string& directory, OpenMode mode, const EngineOptions& options)
    : state_(std::make_unique<State>(directory, mode, options)) {}

Database::~Database() = default;

std::shared_ptr<const Snapshot> Database::snapshot() const {
  std::shared_ptr<const Snapshot> latest = state_->latest.get();
  latest->check_files();
  return latest;
}

void Database::check_writable() const { state_->writer(); }

void Database::submit(Write write, Done done) {
  state_->writer().committer.submit(std::move(write), std::move(done));
}

void Database::write(Write write) {
  wait_until_done([&](Done done) { submit(std::move(write), std::move(done)); });
}

OpenTransaction Database::begin() { return OpenTransaction(state_->transactions()); }

void Database::transact(const Write& write) {
  for (int tries = 0; tries < kTriesBeforeWaiting; ++tries) {
    OpenTransaction transaction = begin();
    transaction.run(write);
    try {
      return transaction.commit();
    } catch (const Error& error) {
      if (error.detail() != kTransactionConflict) throw;
    }
  }
  this->write(write);
}

void Database::sync() { state_->writer().committer.sync(); }

void Database::flush() { state_->writer().maintenance.flush(); }

void Database::compact() { state_->writer().maintenance.compact(); }

// Segments are copied from their mappings, which outlive any compaction, and the LogStore is
// flushed into the copy.
void Database::backup(const std::string& destination) const {
  const std::shared_ptr<const Snapshot> now = snapshot();
  NewDatabase copy({*state_->options.file_system, destination}, OnExisting::refuse);
  const Directory& directory = copy.directory();
  Manifest manifest = manifest_without_files(*now);
  for (const SegmentState& state : now->segments()) {
    state->file().verify();
    const uint64_t number = copy.add_segment();
    directory.write_file(directory.path_of(FileKind::segment, number), [&](WritableFile& file) {
      append_mapped(file, state->file().bytes());
      state->file().check_unchanged();
      file.sync();
    });
    manifest.segments.push_back({number, state->file().fingerprint()});
  }
  if (now->unflushed_bytes() != 0) {
    Budget unlimited;
    const Manifest flushed = make_checkpoint(directory, *now, now->segments().size(),
                                             copy.add_segment(), state_->options, unlimited)
                                 .manifest;
    manifest.number_limit = flushed.number_limit;
    manifest.segments.push_back(flushed.segments.back());
  }
  copy.commit(manifest);
  copy_layer_histories(state_->directory, directory, state_->options);
}

void Database::verify() const {
  const Recovered recovered = recover(state_->directory);
  read_layer_histories(state_->directory);
  for (const SegmentState& state : recovered.snapshot.segments()) state->file().verify();
  if (recovered.tail == LogReader::Tail::garbled) {
    fail(ErrorCode::internal,
         "{} is damaged: its last frame, at byte {}, fails its checksum. A power cut can do that "
         "to a write that was never acknowledged, and the next writer will cut it off",
         recovered.last_log.path(), recovered.last_log.offset());
  }
}

void Database::set_layer_rule(const LayerName& layer, LayerRule rule) {
  std::optional<LayerManager>& manager = state_->writer().layers;
  if (!manager) fail(ErrorCode::conflict, "this database was opened without adaptive layers");
  manager->set_rule(layer, rule);
}

LayerReport Database::layers() const {
  return state_->lock && state_->writer().layers ? state_->writer().layers->report()
                                                 : LayerReport();
}

EngineCounters Database::counters() const {
  EngineCounters counters;
  if (state_->lock) {
    state_->writer().committer.read_counters(counters);
    state_->writer().maintenance.read_counters(counters);
  }
  return counters;
}

}  // namespace zipgraph
