"""The TAO mix in process, beside RocksDB, with memory to spare."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import harness

from peers.part import (
    Chart,
    Report,
    Result,
    Settings,
    bench_command,
    generated,
    in_turns,
    megabytes,
    report_of,
)

CLIENTS = len(os.sched_getaffinity(0))
VERIFIED = 50_000
MIB = 1 << 20


@dataclass
class Side:
    folder: Path
    # From a folder, seconds of warm-up, seconds, and how many answers to verify.
    command: Callable[[Path, int, int, int], list[object]]

    def run(self, warmup: int, seconds: int, verified: int = 0) -> Report:
        with harness.scratch_copy(self.folder) as copy:
            return report_of(self.command(copy, warmup, seconds, verified))


def zipgraph(settings: Settings, *options: str) -> Side:
    def command(folder: Path, warmup: int, seconds: int, verified: int) -> list[object]:
        pace = ["--clients", CLIENTS, "--warmup", warmup, "--seconds", seconds]
        return bench_command("tao", folder, *pace, "--verify", verified, *options)

    return Side(generated(settings, "tao"), command)


def rocksdb(settings: Settings, cache_bytes: int) -> Side:
    program = harness.BUILD / "rocksdb_benchmark"
    loaded = harness.kept(
        settings.work / f"tao-{settings.nodes}.rocksdb",
        lambda folder: harness.output_of([program, "load", folder, settings.nodes]),
    )
    return Side(loaded, lambda folder, *pace: [program, "run", folder, cache_bytes, CLIENTS, *pace])


def prepare(settings: Settings) -> None:
    """Both answer the same operations, and each answer is compared with the generator's."""
    harness.program("rocksdb_benchmark")
    for side in zipgraph(settings), rocksdb(settings, 1024 * MIB):
        side.run(0, 1, VERIFIED)


def measure(settings: Settings) -> Result:
    # The longer warm-up lets layers be added.
    sides = {
        "zipgraph, as stored": (zipgraph(settings, "--no-adapt"), 2),
        "zipgraph, adding layers": (zipgraph(settings), 12),
        "RocksDB, 32 MiB of block cache": (rocksdb(settings, 32 * MIB), 2),
        "RocksDB, every block cached": (rocksdb(settings, 16_384 * MIB), 2),
    }
    cases = {name: partial(s.run, warmup, settings.seconds) for name, (s, warmup) in sides.items()}
    reports = in_turns(cases, settings.runs)
    rates = {name: report["per_second"] for name, report in reports.items()}
    extra = {
        name: r.get("layer_bytes", 0) + r.get("cached_bytes", 0) for name, r in reports.items()
    }
    rows = [
        [
            name,
            f"{rates[name]:,.0f}",
            megabytes(report["bytes"]),
            megabytes(extra[name]),
            *(f"{report['operations'][each]['p50_us']:.1f}" for each in ("obj_get", "assoc_range")),
            f"{report['p99_us']:.0f}",
        ]
        for name, report in reports.items()
    ]
    header = [
        "System",
        "Operations a second",
        "Size of files, MB",
        "Added layers or block cache, MB",
        "Median `obj_get`, µs",
        "Median `assoc_range`, µs",
        "p99 of all operations, µs",
    ]
    memory = {name: (report["bytes"] + extra[name]) / 1e6 for name, report in reports.items()}
    return Result(
        header,
        rows,
        [Chart("Operations a second", rates), Chart("MB of files, layers and cache", memory)],
    )
