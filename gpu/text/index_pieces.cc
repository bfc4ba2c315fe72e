#include "gpu/text/index_pieces.h"

#include <algorithm>

#include "base/sort_unique.h"
#include "gpu/runtime/staging.h"

namespace zipgraph::gpu {

StringColumn extract_in_pieces(const Context& on, const layout::Text& text,
                               std::span<const uint64_t> values) {
  std::vector<uint64_t> distinct(values.begin(), values.end());
  sort_unique(distinct);

  Staging staging(on);
  const Buffer<ValuePieces::Piece> pieces(on, distinct.size() + text.index.samples[0].size);
  const ValuePieces job = {staging.view(text.grammar), staging.view(text.index),
                           staging.input(distinct), pieces.span()};
  launch(on, pieces.size(), MeasurePiecesKernel{job});
  const Buffer<uint64_t> offsets(on, distinct.size());
  launch(on, distinct.size(), OrderPiecesKernel{pieces.span(), offsets.span()});
  const uint64_t bytes = on.device.exclusive_scan(offsets.span());

  const Reservation memory(on.budget, bytes);
  StringColumn decoded;
  decoded.bytes.resize(bytes);
  launch(on, pieces.size(), WritePiecesKernel{job, offsets.span(), staging.result(decoded.bytes)});
  staging.finish();
  decoded.offsets = offsets.to_vector();
  decoded.offsets.push_back(bytes);

  StringColumn out;
  for (const uint64_t value : values) {
    out.push_back(decoded[std::ranges::lower_bound(distinct, value) - distinct.begin()]);
  }
  return out;
}

}  // namespace zipgraph::gpu
