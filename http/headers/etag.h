#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/value.h"

// Entity tags and conditional requests (RFC 9110, sections 8.8.3 and 13). A version is a hash of a
// node's or an edge's contents, so it is the same on every server, and after every restart.
namespace zipgraph::http {

// Takes the JSON of a whole node.
uint64_t version_of(std::string_view json);
// Takes all the edges that a path names, in the order in which they are listed.
uint64_t version_of(std::span<const Edge> edges);

// Returns an ETag header's value. Each content coding of a version has a tag of its own.
std::string etag_of(uint64_t version, std::string_view coding);

// What a request's target is now. Only nodes and edges have versions.
struct TargetState {
  bool exists = true;
  std::optional<uint64_t> version;
};

// The If-Match and If-None-Match headers of a request.
class EtagConditions {
 public:
  EtagConditions() = default;
  // An empty header is absent. Throws invalid_request for one that is malformed.
  EtagConditions(std::string_view if_match, std::string_view if_none_match);

  bool empty() const { return !if_match_ && !if_none_match_; }
  // Throws precondition_failed unless If-Match holds.
  void require_match(const TargetState& target) const;
  // Returns whether If-None-Match names the target, and so does not hold.
  bool is_excluded(const TargetState& target) const;
  // Throws precondition_failed unless both hold.
  void require(const TargetState& target) const;

 private:
  struct Tags {
    bool is_any = false;
    std::vector<uint64_t> versions;

    bool matches(const TargetState& target) const;
  };

  static std::optional<Tags> read_tags(std::string_view header, std::string_view list,
                                       bool takes_weak);

  std::optional<Tags> if_match_;
  std::optional<Tags> if_none_match_;
};

}  // namespace zipgraph::http
