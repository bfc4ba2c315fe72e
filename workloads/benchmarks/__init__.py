"""The benchmarks of docs/benchmarks.md. scripts/benchmark runs each by its name."""
