#pragma once

#include "gpu/csv/cell_kernels.h"
#include "gpu/csv/parse_kernels.h"
#include "gpu/device.h"
#include "gpu/devices/calibration.h"
#include "gpu/graph/edge_masks.h"
#include "gpu/graph/expand.h"
#include "gpu/graph/frontier.h"
#include "gpu/graph/join.h"
#include "gpu/graph/spread.h"
#include "gpu/rows/filter.h"
#include "gpu/rows/list_kernels.h"
#include "gpu/rows/lookup.h"
#include "gpu/sort/radix_kernels.h"
#include "gpu/sort/suffix_sort.h"
#include "gpu/text/extract.h"
#include "gpu/text/index_pieces.h"
#include "gpu/text/lz_decode.h"
#include "gpu/text/scan_kernels.h"
#include "gpu/text/search.h"
#include "gpu/values/banked_fold.h"
#include "gpu/values/datum_kernels.h"
#include "gpu/values/expression_kernels.h"
#include "gpu/values/reduce_kernels.h"

namespace zipgraph::gpu {

template <typename... Kernels>
struct KernelList {};

// Every kernel that a GPU may be given. Only devices include this header.
using AllKernels = KernelList<
    // clang-format off
    ProbeKernel, WarpIdLookupKernel, WarpStepBackKernel, WarpExtractKernel, PivotedScanKernel,
    LzDecodeKernel, WarpLzDecodeKernel, ScanDecodedKernel, PackDecodedKernel, BankedFoldKernel,
    ExpandFrontierKernel, FollowHopsKernel, AdvanceKernel, BlockEdgesKernel, MirrorBlockedKernel,
    MeasurePiecesKernel, OrderPiecesKernel, WritePiecesKernel,
    MaskKernel<IsFlagged>, MaskKernel<IsNumber>, MaskKernel<StartsRun>, AmongKernel,
    CountBitsKernel, CompactKernel, MergeKernel, MarkListKernel, SeekKernel,
    MapKernel<FindMember>, MapKernel<SelectMember>, MapKernel<ReadNumber>,
    BinaryKernel<Comparison>, BinaryKernel<Arithmetic>,
    FillDatumsKernel, GatherDatumsKernel, EdgeEndsKernel, FindDistinctKernel,
    ShareResultsKernel<Datum>, ShareResultsKernel<uint32_t>, CountKeptKernel, WriteKeptKernel,
    RadixDifferenceKernel, RadixHistogramKernel, RadixScatterKernel, LocalSortKernel,
    SummariseChunksKernel, ComposeSummariesKernel, MarkFieldsKernel, ReadColumnKernel,
    FindRecordsKernel, GatherKernel, PushKernel, MarkKernel, PullKernel,
    SettleKernel, ListBitsKernel, SetBitsKernel, ZeroKernel,
    SpreadKernel<SumEnds>, SpreadKernel<FindReturns>, SpreadKernel<ListEnds>, CountJoinKernel,
    IdLookupKernel, ExtractKernel, StepBackKernel, LocateKernel,
    FilterKernel, LiftDfaKernel, ScanKernel,
    FoldIntoTablesKernel, MergeTablesKernel, PackGroupKeysKernel, MarkGroupsKernel, FoldRunsKernel,
    FirstSuffixKeysKernel, MarkSuffixRunsKernel, SplitSuffixRunsKernel, RankTiedSuffixesKernel,
    DoubleSuffixKeysKernel
    // clang-format on
    >;

// If a listed kernel has this type, calls `visit` with a null pointer to that kernel type and
// returns true.
template <typename Visit>
bool with_kernel_type(const std::type_info& type, Visit visit) {
  return [&]<typename... Kernels>(KernelList<Kernels...>) {
    return ((type == typeid(Kernels) && (visit(static_cast<const Kernels*>(nullptr)), true)) ||
            ...);
  }(AllKernels{});
}

}  // namespace zipgraph::gpu
