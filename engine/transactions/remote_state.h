#pragma once

#include "engine/footprint.h"
#include "engine/snapshot.h"
#include "gpu/device.h"

namespace zipgraph {

// The rest of a graph that lies on other servers, for a transaction whose snapshot holds only what
// it has fetched. In each method, `effects` are all the writes of that transaction so far, and
// `state` is what has been fetched with those applied.
class RemoteState {
 public:
  virtual ~RemoteState() = default;

  // Makes that state anew, after writes have been undone.
  virtual Snapshot state_after(std::string_view effects) = 0;
  // Adds to `state` what it lacks of the footprint. Whatever a write changes must be fetched first.
  virtual void fetch(const Footprint& footprint, Snapshot& state, std::string_view effects) = 0;
  // Returns a generated id that no node has had, and fetches it.
  virtual std::string generate_id(Snapshot& state, std::string_view effects) = 0;

  // These two do for the whole graph what their namesakes in engine/constraints/ do for a snapshot.
  // The first checks the unique values that `written` has written.
  virtual void check_batch(const Snapshot& state, std::string_view effects,
                           std::string_view written) = 0;
  virtual void check_whole_graph(const gpu::Context& context, const Constraint& constraint,
                                 std::string_view effects) = 0;
};

}  // namespace zipgraph
