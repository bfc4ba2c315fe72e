#pragma once

#include <functional>
#include <span>

#include "gpu/device.h"
#include "gpu/values/datum.h"

namespace zipgraph::gpu {

template <typename T>
using DatumMap = std::function<void(std::span<const Datum> datums, std::span<T> results)>;

// Applies `map`, a function that only the host can run, to each of `datums`, and writes the results
// to `out`. Both arrays are on the device of `on`, and they may be the same. From a GPU, only the
// distinct datums are copied. T is Datum or uint32_t.
template <typename T>
void map_datums(const Context& on, Span<const Datum> datums, Span<T> out, const DatumMap<T>& map);

}  // namespace zipgraph::gpu
