#include "gpu/values/map_datums.h"

#include <bit>

#include "gpu/rows/number_list.h"
#include "gpu/runtime/staging.h"
#include "gpu/values/datum_kernels.h"

namespace zipgraph::gpu {

template <typename T>
void map_datums(const Context& on, Span<const Datum> datums, Span<T> out, const DatumMap<T>& map) {
  if (on.device.is_host()) return map({datums.data, datums.size}, {out.data, out.size});
  const Buffer<uint64_t> table = zeroed_buffer(on, std::bit_ceil(2 * datums.size));
  const Buffer<uint64_t> count = zeroed_buffer(on, 1);
  const Buffer<uint64_t> representatives(on, datums.size);
  const Buffer<uint64_t> places(on, datums.size);
  const Buffer<Datum> distinct(on, datums.size);
  launch(
      on, datums.size,
      FindDistinctKernel{datums, table.span(), ProbeSequence(table.size()), representatives.span(),
                         places.span(), distinct.span(), count.span().data});
  std::vector<Datum> fetched(count.to_vector()[0]);
  distinct.download(fetched);
  std::vector<T> results(fetched.size());
  map(fetched, results);
  Staging staging(on);
  launch(on, datums.size,
         ShareResultsKernel<T>{representatives.span(), places.span(), staging.input(results), out});
}

template void map_datums(const Context&, Span<const Datum>, Span<Datum>, const DatumMap<Datum>&);
template void map_datums(const Context&, Span<const Datum>, Span<uint32_t>,
                         const DatumMap<uint32_t>&);

}  // namespace zipgraph::gpu
