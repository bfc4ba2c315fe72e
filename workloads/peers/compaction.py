"""TAO's reads over HTTP at a fixed rate, on a quiet server and during a full compaction."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import harness

from peers.part import Report, Result, Settings, bench, generated, in_turns

RATE = 5000


def graph(settings: Settings) -> Path:
    """Small enough that a timing spans every stage of a compaction."""
    return generated(settings, "tao", settings.nodes // 5)


def prepare(settings: Settings) -> None:
    graph(settings)


def compact_until(port: int, end: float) -> None:
    client = harness.Client(port)
    while time.monotonic() < end:
        client.call("PUT", "/v1/nodes/compacted", {})  # Or there would be nothing to merge.
        client.post("admin/compact", {})
    client.connection.close()


def measure(settings: Settings) -> Result:
    seconds = 2 * settings.seconds
    with (
        harness.scratch_copy(graph(settings)) as copy,
        harness.serve(copy, "--no-adapt") as client,
        ThreadPoolExecutor(1) as background,
    ):
        pace = ["--clients", 8, "--rate", RATE, "--seconds", seconds]
        quiet = partial(bench, "tao", client.url, "--reads-only", *pace)

        def compacting() -> Report:
            work = background.submit(compact_until, client.port, time.monotonic() + seconds + 2)
            report = quiet()
            work.result()
            return report

        reports = in_turns(
            {"Quiet": quiet, "During compaction": compacting},
            settings.runs,
            key=lambda report: report["p99_us"],
        )
    times = {name: [r[f"p{p}_us"] for p in (50, 99, 999)] for name, r in reports.items()}
    rows = [[name, *(f"{each:,.0f}" for each in row)] for name, row in times.items()]
    ratios = [f"{busy / idle:.2f}" for idle, busy in zip(*times.values(), strict=True)]
    header = ["State of the server", "p50 latency, µs", "p99 latency, µs", "p99.9 latency, µs"]
    return Result(header, [*rows, ["Ratio", *ratios]])
