"""The TAO mix beside RocksDB, with each held to the memory that zipgraph's whole graph needs."""

from functools import partial

import harness
from memory_limit import LimitUnavailable, evict, memory_limit

from peers import tao
from peers.part import Chart, Report, Result, Settings, generated, in_turns, megabytes, report_of

PROCESS_BYTES = 32 * tao.MIB  # For code, stacks and recent writes.
WARMUP_SECONDS = 12  # Each starts with nothing in the page cache.

prepare = tao.prepare


def run(side: tao.Side, limit_bytes: int, seconds: int) -> Report:
    try:
        with harness.scratch_copy(side.folder) as copy, memory_limit(limit_bytes) as limit:
            evict(copy)
            return report_of(limit.command(side.command(copy, WARMUP_SECONDS, seconds, 0)))
    except LimitUnavailable as error:
        raise RuntimeError(f"{error}; leave out the part tao_limited") from error


def measure(settings: Settings) -> Result:
    limit = harness.disk_bytes(generated(settings, "tao")) + PROCESS_BYTES
    sides = {
        "zipgraph": tao.zipgraph(settings, "--no-adapt"),
        "RocksDB, a third for its block cache": tao.rocksdb(settings, limit // 3),
        "RocksDB, a tenth": tao.rocksdb(settings, limit // 10),
    }
    cases = {name: partial(run, side, limit, settings.seconds) for name, side in sides.items()}
    reports = in_turns(cases, settings.runs)
    rates = {name: report["per_second"] for name, report in reports.items()}
    rows = [
        [name, f"{rate:,.0f}", f"{rates['zipgraph'] / rate:.2f}", f"{reports[name]['p99_us']:.0f}"]
        for name, rate in rates.items()
    ]
    header = [
        f"System, limited to {megabytes(limit)} MB",
        "Operations a second",
        "zipgraph's rate ÷ this system's",
        "p99 of all operations, µs",
    ]
    return Result(header, rows, [Chart("Operations a second", rates)])
