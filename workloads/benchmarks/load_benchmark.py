#!/usr/bin/env python3
"""Times `zipgraph load`: beside Kuzu's COPY, and at ten times the edges in bounded memory."""

import re
import statistics
import subprocess
import time
from pathlib import Path

from harness import (
    argument_parser,
    benchmark_graph,
    disk_bytes,
    hardware,
    load_command,
    load_kuzu,
    load_zipgraph,
    print_table,
    remove,
    timed,
)


def beside_kuzu(work: Path, runs: int) -> None:
    graph = benchmark_graph(work)
    ours, theirs = work / "load.zipgraph", work / "load.kuzu"
    # The two take turns, so that a change in the machine's speed falls on both.
    pairs = [
        (timed(lambda: load_zipgraph(graph, ours))[0], timed(lambda: load_kuzu(graph, theirs))[0])
        for _ in range(runs)
    ]
    seconds = [statistics.median(side) for side in zip(*pairs, strict=True)]
    rows = [
        [name, f"{took:.2f}", f"{took / seconds[0]:.2f}", f"{disk_bytes(path) / 1e6:.0f}"]
        for name, took, path in zip(["zipgraph", "Kuzu"], seconds, [ours, theirs], strict=True)
    ]
    print(f"{disk_bytes(graph) / 1e6:.0f} MB of CSV\n")
    print_table(["Loader", "Seconds", "Time ÷ zipgraph's time", "MB stored"], rows)


def peak_anonymous_bytes(command: list[str]) -> int:
    """Runs the command, and samples its anonymous resident memory every 10 ms."""
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            if found := re.search(r"RssAnon:\s+(\d+) kB", status):
                peak = max(peak, int(found[1]) * 1024)
            time.sleep(0.01)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return peak


def bounded_load(work: Path, edges: int, runs: int) -> tuple[float, int]:
    graph, database = benchmark_graph(work, edges=edges), work / "bounded.zipgraph"
    results = []
    for _ in range(runs):
        remove(database)
        command = load_command(graph, database, "--memory", "1G")
        results.append(timed(lambda: peak_anonymous_bytes(command)))  # noqa: B023
    remove(database)
    return statistics.median(took for took, _ in results), max(peak for _, peak in results)


def in_bounded_memory(work: Path, runs: int) -> None:
    results = {edges: bounded_load(work, edges, runs) for edges in (10_000_000, 100_000_000)}
    base = results[10_000_000][0]
    rows = [
        [f"{edges:,}", f"{took:.2f}", f"{took / base:.1f}", f"{peak / 1e6:.0f}"]
        for edges, (took, peak) in results.items()
    ]
    print_table(["Edges", "Seconds", "Time ÷ the time for 10 million", "Peak anonymous MB"], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("part", choices=["kuzu", "memory"])
    arguments = parser.parse_args()
    print(hardware())
    run = beside_kuzu if arguments.part == "kuzu" else in_bounded_memory
    run(arguments.work, arguments.runs)


if __name__ == "__main__":
    main()
