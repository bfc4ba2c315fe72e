"""Reads over HTTP, one to a request and 1,000 to a request."""

from functools import partial

import harness

from peers.part import Result, Settings, bench, generated, in_turns

CASES = {
    "LinkBench's reads": ("linkbench", "--reads-only"),
    "Its `getnode` alone": ("linkbench", "--only=getnode"),
    "TAO's reads": ("tao", "--reads-only"),
}
CLIENTS = 16


def prepare(settings: Settings) -> None:
    for workload, choice in CASES.values():
        with harness.serve(generated(settings, workload), "--no-adapt") as client:
            for batch in 1, 1000:
                options = ["--batch", batch, "--verify", 5000, "--operations", 1, "--warmup", 0]
                bench(workload, client.url, choice, *options)


def measure(settings: Settings) -> Result:
    rows = []
    for name, (workload, choice) in CASES.items():
        with harness.serve(generated(settings, workload), "--no-adapt") as client:
            run = partial(bench, workload, client.url, choice, "--seconds", settings.seconds)
            cases = {
                f"{clients} {batch}": partial(run, "--clients", clients, "--batch", batch)
                for clients in (1, CLIENTS)
                for batch in (1, 1000)
            }
            rates = [report["per_second"] for report in in_turns(cases, settings.runs).values()]
        for clients, single, batched in (1, *rates[:2]), (CLIENTS, *rates[2:]):
            cells = [f"{single:,.0f}", f"{batched:,.0f}", f"{batched / single:.1f}"]
            rows.append([name, clients, *cells])
    header = [
        "Kind of reads",
        "Clients",
        "Reads a second, sent singly",
        "Reads a second, in batches of 1,000",
        "Speed-up from batching",
    ]
    return Result(header, rows)
