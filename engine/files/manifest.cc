#include "engine/files/manifest.h"

#include "base/bytes.h"
#include "base/error.h"
#include "layout/section_file.h"

namespace zipgraph {
namespace {

constexpr std::string_view kManifestMagic = "ZIPGMANI";

}  // namespace

std::string seal_file(std::string_view magic, std::string_view body) {
  std::string bytes(magic);
  put_fixed(bytes, layout::kFormatVersion);
  bytes += body;
  put_fixed(bytes, checksum(bytes));
  return bytes;
}

std::string_view unseal_file(std::string_view magic, std::string_view bytes,
                             const std::string& path) {
  if (!bytes.starts_with(magic) || bytes.size() < magic.size() + 16) {
    fail(ErrorCode::internal, "{} is damaged: it is cut short, or not zipgraph's", path);
  }
  const std::string_view sealed = bytes.substr(0, bytes.size() - 8);
  if (checksum(sealed) != ByteReader(bytes.substr(sealed.size())).fixed()) {
    fail(ErrorCode::internal, "{} is damaged: it fails its checksum", path);
  }
  ByteReader in(sealed.substr(magic.size()));
  if (const uint64_t version = in.fixed(); !layout::is_known_format(version)) {
    fail(ErrorCode::internal, "{} needs a newer zipgraph: its format is {}", path, version);
  }
  return in.rest();
}

std::string encode_manifest(const Manifest& manifest) {
  std::string bytes;
  for (const uint64_t counter : {manifest.sequence, manifest.first_log, manifest.number_limit,
                                 manifest.next_id, manifest.segments.size()}) {
    put_varint(bytes, counter);
  }
  for (const Manifest::Entry& entry : manifest.segments) {
    put_varint(bytes, entry.file_number);
    put_fixed(bytes, entry.fingerprint);
  }
  put_varint(bytes, manifest.next_generated);
  put_string(bytes, encode_constraints(manifest.constraints));
  return seal_file(kManifestMagic, bytes + manifest.receipts.encode());
}

Manifest decode_manifest(std::string_view bytes, const std::string& path) {
  ByteReader in(unseal_file(kManifestMagic, bytes, path));
  Manifest manifest{in.varint(), in.varint(), in.varint(), in.varint(), {}};
  for (uint64_t left = in.varint(); left != 0; --left) {
    manifest.segments.push_back({in.varint(), in.fixed()});
  }
  const uint64_t version = ByteReader(bytes.substr(kManifestMagic.size())).fixed();
  manifest.is_of_earlier_format = version != layout::kFormatVersion;
  if (version == 1) return manifest;
  manifest.next_generated = in.varint();
  manifest.constraints = decode_constraints(in.string());
  manifest.receipts = Receipts(in.rest());
  return manifest;
}

}  // namespace zipgraph
