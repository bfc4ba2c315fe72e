#include "cluster/shards/shard_copy.h"

#include <algorithm>

#include "base/error.h"
#include "cluster/rpc/descriptor_path.h"
#include "engine/building/segment_merge.h"
#include "engine/files/checkpoint.h"
#include "engine/files/new_database.h"
#include "loaders/input/input.h"

namespace zipgraph::cluster {
namespace {

struct TemporaryFile {
  explicit TemporaryFile(const std::string& directory)
      : descriptor(loaders::temporary_file(directory)),
        path(descriptor_path(descriptor)),
        file(local_file_system().open(path)) {}

  Descriptor descriptor;
  std::string path;
  std::unique_ptr<WritableFile> file;
};

// What follows the segment in a copy: the receipts, the segment's size in 64 bits, and the profile
// as a byte.
struct Trailer {
  Receipts receipts;
  layout::Profile profile;
};

void append_trailer(const TemporaryFile& packed, const Trailer& trailer) {
  std::string bytes = trailer.receipts.encode();
  put_fixed(bytes, local_file_system().map(packed.path)->bytes().size());
  bytes += static_cast<char>(trailer.profile);
  local_file_system().open(packed.path)->append(bytes);
}

// Leaves only the segment in the file.
Trailer take_trailer(const TemporaryFile& packed) {
  constexpr size_t kEndBytes = 9;
  const std::unique_ptr<MappedFile> whole = local_file_system().map(packed.path);
  const std::string_view bytes = whole->bytes();
  if (bytes.size() < kEndBytes) fail(ErrorCode::unavailable, "the copy was cut short");
  const size_t end = bytes.size() - kEndBytes;
  const uint64_t segment_bytes = ByteReader(bytes.substr(end)).fixed();
  const auto profile = static_cast<layout::Profile>(bytes.back());
  if (segment_bytes > end || profile > layout::Profile::fastest)
    fail(ErrorCode::unavailable, "the copy was cut short");
  Trailer trailer{Receipts(bytes.substr(segment_bytes, end - segment_bytes)), profile};
  packed.file->truncate(segment_bytes);
  return trailer;
}

void unpack(TemporaryFile& packed, NewDatabase& database, uint64_t position, EngineOptions options,
            Budget& budget) {
  const Trailer trailer = take_trailer(packed);
  options.profile = trailer.profile;
  const Snapshot shard = open_lone_segment(local_file_system(), packed.path);
  shard.segments()[0]->file().verify();

  const std::string& scratch_directory = database.directory().path();
  database.commit_segment(
      [&](WritableFile& file) {
        merge_segments(shard, 0, file, scratch_directory, options, budget);
      },
      position, trailer.receipts);
}

}  // namespace

Descriptor pack_shard(const Snapshot& shard, const std::string& scratch_directory,
                      const EngineOptions& options, Budget& budget) {
  EngineOptions smallest = options;
  smallest.profile = layout::Profile::smallest;
  TemporaryFile packed(scratch_directory);
  merge_segments(shard, 0, *packed.file, scratch_directory, smallest, budget);
  append_trailer(packed, {shard.receipts(), with_stored_profile(shard, options).profile});
  return std::move(packed.descriptor);
}

uint64_t fetch_shard(Peers& peers, const ClusterState& cluster_state, const CopyRequest& request,
                     const std::string& destination, const EngineOptions& options, Budget& budget) {
  std::vector<std::pair<uint64_t, ServerId>> holders;
  for (const ServerId id : cluster_state.holders(request.shard))
    holders.emplace_back(peers.queue_of(id), id);
  std::ranges::sort(holders);
  NewDatabase database({local_file_system(), destination}, OnExisting::refuse);
  std::string reason = "no live server holds it";
  for (const auto& [queue, id] : holders) {
    TemporaryFile packed(destination);
    uint64_t size = 0;
    Peers::Call call{id, cluster_state.members.at(id).url, encode(request),
                     [&](std::string_view bytes) {
                       packed.file->append(bytes);
                       size += bytes.size();
                     }};
    peers.exchange(kCopyPath, {&call, 1}, budget);
    if (!call.failure()) {
      unpack(packed, database, request.position, options, budget);
      return size;
    }
    reason = *call.failure();
  }
  fail(ErrorCode::unavailable, "shard {} cannot be copied: {}", request.shard, reason);
}

}  // namespace zipgraph::cluster
