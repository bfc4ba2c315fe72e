#pragma once

// The planner's cost model, in nanoseconds of one CPU thread. Only the constants' ratios matter.
// workloads/benchmarks/planner_benchmark.cc checks the choices that follow from them.
namespace zipgraph::query::costs {

inline constexpr double kIndexStep = 14;     // One next-pointer, among interleaved walks.
inline constexpr double kTokenStep = 2.5;    // One token of the token layer.
inline constexpr double kPerValue = 15;      // Starting on a value, and noting its outcome.
inline constexpr double kDecodedValue = 40;  // Added if the value is decoded to be tested.
inline constexpr double kDecodedId = 150;
inline constexpr double kRegexByte = 3;
inline constexpr double kBuildDfa = 60'000;
inline constexpr double kCountPerRule = 4;  // Counting an unanchored literal, for each rule.
inline constexpr double kCountAnchored = 4'000;

inline constexpr double kNumberInRun = 1.3;  // A number among consecutive ones.
inline constexpr double kNumberAtRandom = 7;
inline constexpr double kBranch = 0.6;   // For each row that reaches a branch.
inline constexpr double kListedRow = 2;  // Writing a row to a list between kernels.

}  // namespace zipgraph::query::costs
