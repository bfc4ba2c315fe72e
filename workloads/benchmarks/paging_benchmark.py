#!/usr/bin/env python3
"""Serves the generated graph with less memory than it takes on disk, and with plenty.

Each server starts with nothing cached. "No advice" is the same program with its calls of madvise on
files' mappings left out, by a preloaded library, so that the kernel reads ahead as it sees fit.
"""

import argparse
import random
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import harness
from memory_limit import evict, memory_limit

OPTIONS = ["--no-adapt", "--memory", "192M"]  # The default would be too little for the BFS.
LONGEST_SECONDS = 15
NO_ADVICE = """
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>
int madvise(void* at, size_t size, int advice) {
  return advice <= MADV_WILLNEED ? 0 : syscall(SYS_madvise, at, size, advice);
}
"""


def build_no_advice(work: Path) -> Path:
    library = work / "no_advice.so"
    command = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", str(library)]
    subprocess.run(command, input=NO_ADVICE, text=True, check=True)
    return library


def rate(action: Callable[[], object], seconds: float) -> str:
    started = time.perf_counter()
    count = 0
    while (elapsed := time.perf_counter() - started) < seconds:
        action()
        count += 1
    return f"{count / elapsed:,.0f}"


def measure(client: harness.Client, arguments: argparse.Namespace) -> list[str]:
    chance = random.Random(1)

    def read() -> None:
        node = chance.randrange(arguments.nodes)
        client.call("GET", f"/v1/nodes/{node}")
        client.call("GET", f"/v1/nodes/{node}/edges?limit=10")

    def seconds(route: str, body: dict[str, object]) -> str:
        body = body | {"timeout_ms": LONGEST_SECONDS * 1000}
        try:
            return f"{harness.timed(lambda: client.post(route, body))[0]:.2f}"
        except RuntimeError as error:
            if '"timeout"' not in str(error):
                raise
            return f"over {LONGEST_SECONDS}"

    rate(read, arguments.seconds)  # The first use of each section checks all of it.
    return [
        rate(read, arguments.seconds),
        seconds("search", {"where": {"description": {"regex": "[aeiou]{4}"}}, "count_only": True}),
        seconds("aggregate", {"group_by": ["category"], "metrics": {"s": {"sum": "score"}}}),
        seconds("paths", {"from": ["0"], "path": "link+", "count_only": True}),
    ]


def back_up(database: Path, prefix: list[str]) -> str:
    copy = database.with_suffix(".copy")
    harness.remove(copy)
    evict(database)
    command = [*prefix, str(harness.ZIPGRAPH), "backup", str(database), str(copy)]
    seconds, _ = harness.timed(lambda: subprocess.run(command, check=True, capture_output=True))
    harness.remove(copy)
    return f"{seconds:.1f}"


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--nodes", type=int, default=3_200_000)
    parser.add_argument("--limit", type=int, default=192, help="in MiB")
    parser.add_argument("--seconds", type=float, default=4, help="of reads")
    parser.add_argument("--only", choices=["plenty", "limited", "unadvised"])
    arguments = parser.parse_args()
    database = arguments.work / f"paging-{arguments.nodes}"
    if not database.exists():
        graph = harness.benchmark_graph(arguments.work, arguments.nodes, arguments.nodes * 25 // 2)
        harness.load_zipgraph(graph, database)
    preload = ["env", f"LD_PRELOAD={build_no_advice(arguments.work)}"]
    plenty = 4 * harness.disk_bytes(database) + (256 << 20)
    rows = []
    for key, name, limit_bytes, prefix in [
        ("plenty", "Plenty", plenty, []),
        ("limited", f"{arguments.limit} MiB", arguments.limit << 20, []),
        ("unadvised", f"{arguments.limit} MiB, no advice", arguments.limit << 20, preload),
    ]:
        if arguments.only not in (None, key):
            continue
        evict(database)
        with memory_limit(limit_bytes) as limit:
            with harness.serve(database, *OPTIONS, prefix=limit.command(prefix)) as client:
                figures = measure(client, arguments)
            rows.append([name, *figures, back_up(database, limit.command(prefix))])
    print(f"{harness.disk_bytes(database) / 2**20:.0f} MiB on disk; {harness.hardware()}\n")
    timings = [f"{name}, s" for name in ("Regex scan", "Group by", "BFS", "Backup")]
    harness.print_table(["Memory", "A node and its edges, a second", *timings], rows)


if __name__ == "__main__":
    main()
