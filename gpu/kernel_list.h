#pragma once

#include "gpu/cell_kernels.h"
#include "gpu/device.h"
#include "gpu/expand.h"
#include "gpu/extract.h"
#include "gpu/filter.h"
#include "gpu/join.h"
#include "gpu/lookup.h"
#include "gpu/parse_kernels.h"
#include "gpu/reduce_kernels.h"
#include "gpu/scan.h"
#include "gpu/search.h"
#include "gpu/spread.h"
#include "gpu/suffix_sort.h"

namespace zipgraph::gpu {

template <typename... Kernels>
struct KernelList {};

// Every kernel that launch() may be given. Only devices include this header.
using AllKernels = KernelList<
    // clang-format off
    SummariseChunksKernel, ComposeSummariesKernel, MarkFieldsKernel, ReadColumnKernel,
    FindRecordsKernel, GatherKernel, PushKernel, ScatterKernel, MarkKernel, PullKernel,
    SettleKernel, ListBitsKernel, SetBitsKernel, ZeroKernel,
    SpreadKernel<SumEnds>, SpreadKernel<FindReturns>, SpreadKernel<ListEnds>, CountJoinKernel,
    IdLookupKernel, ExtractKernel, StepBackKernel, LocateKernel,
    FilterKernel, LiftDfaKernel, ScanKernel,
    FoldIntoTablesKernel, MergeTablesKernel, PackGroupKeysKernel, MarkGroupsKernel, FoldRunsKernel,
    FirstSuffixKeysKernel, MarkSuffixRunsKernel, SplitSuffixRunsKernel, RankTiedSuffixesKernel,
    DoubleSuffixKeysKernel
    // clang-format on
    >;

}  // namespace zipgraph::gpu
