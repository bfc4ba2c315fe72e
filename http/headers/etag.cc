#include "http/headers/etag.h"

#include <algorithm>
#include <charconv>

#include "base/bytes.h"
#include "base/error.h"
#include "base/json_writer.h"

namespace zipgraph::http {
namespace {

constexpr size_t kVersionDigits = 16;

// Returns nothing for a tag that etag_of() cannot have made.
std::optional<uint64_t> version_in(std::string_view tag) {
  const std::string_view digits = tag.substr(0, tag.find('-'));
  uint64_t version = 0;
  const char* end = digits.data() + digits.size();
  if (digits.size() != kVersionDigits ||
      std::from_chars(digits.data(), end, version, 16).ptr != end)
    return std::nullopt;
  return version;
}

}  // namespace

uint64_t version_of(std::string_view json) { return checksum(json); }

uint64_t version_of(std::span<const Edge> edges) {
  uint64_t version = 0;
  for (const Edge& edge : edges) {
    std::string json;
    JsonWriter(json).edge(edge);
    version = checksum(json, version);
  }
  return version;
}

std::string etag_of(uint64_t version, std::string_view coding) {
  return fmt::format("\"{:016x}{}{}\"", version, coding.empty() ? "" : "-", coding);
}

EtagConditions::EtagConditions(std::string_view if_match, std::string_view if_none_match)
    : if_match_(read_tags("If-Match", if_match, /*takes_weak=*/false)),
      if_none_match_(read_tags("If-None-Match", if_none_match, /*takes_weak=*/true)) {}

std::optional<EtagConditions::Tags> EtagConditions::read_tags(std::string_view header,
                                                              std::string_view list,
                                                              bool takes_weak) {
  if (list.empty()) return std::nullopt;
  if (list == "*") return Tags{.is_any = true};
  Tags tags;
  for (std::string_view rest = list;;) {
    rest.remove_prefix(std::min(rest.find_first_not_of(", \t"), rest.size()));
    if (rest.empty()) return tags;
    const bool is_weak = rest.starts_with("W/");
    rest.remove_prefix(is_weak ? 2 : 0);
    const size_t end = rest.starts_with('"') ? rest.find('"', 1) : std::string_view::npos;
    if (end == std::string_view::npos) {
      fail(ErrorCode::invalid_request, "{} must be * or ETags with their double quotes, not {}",
           header, quote(list));
    }
    const std::optional<uint64_t> version = version_in(rest.substr(1, end - 1));
    if (version && (takes_weak || !is_weak)) tags.versions.push_back(*version);
    rest.remove_prefix(end + 1);
  }
}

bool EtagConditions::Tags::matches(const TargetState& target) const {
  if (is_any) return target.exists;
  return target.version && std::ranges::count(versions, *target.version) != 0;
}

void EtagConditions::require_match(const TargetState& target) const {
  if (!if_match_ || if_match_->matches(target)) return;
  fail(ErrorCode::precondition_failed, "If-Match does not hold: {}",
       !target.exists   ? "there is no node or edge at this path"
       : target.version ? "the ETag has changed"
                        : "only a whole node, and an edge at its own path, has an ETag");
}

bool EtagConditions::is_excluded(const TargetState& target) const {
  return if_none_match_ && if_none_match_->matches(target);
}

void EtagConditions::require(const TargetState& target) const {
  require_match(target);
  if (!is_excluded(target)) return;
  fail(ErrorCode::precondition_failed, "If-None-Match does not hold: {}",
       if_none_match_->is_any ? "there is something at this path already"
                              : "the ETag is one of those given");
}

}  // namespace zipgraph::http
