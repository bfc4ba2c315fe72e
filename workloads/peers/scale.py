"""Bytes and point reads, in one thread, on a TAO graph and on one of ten times the nodes."""

from functools import partial

from peers.part import Result, Settings, bench, generated, in_turns, megabytes

READS = ["obj_get", "assoc_range", "assoc_count"]


def sizes(settings: Settings) -> list[int]:
    return [settings.nodes // 5, settings.nodes * 2]


def prepare(settings: Settings) -> None:
    for nodes in sizes(settings):
        generated(settings, "tao", nodes)


def measure(settings: Settings) -> Result:
    options = ["--reads-only", "--no-adapt", "--warmup", 2, "--seconds", settings.seconds]
    cases = {
        f"{nodes:,}": partial(bench, "tao", generated(settings, "tao", nodes), *options)
        for nodes in sizes(settings)
    }
    figures = {
        name: [report["bytes"], *(report["operations"][read]["p50_us"] for read in READS)]
        for name, report in in_turns(cases, settings.runs).items()
    }
    rows = [
        [name, megabytes(size), *(f"{each:.2f}" for each in times)]
        for name, (size, *times) in figures.items()
    ]
    ratios = [f"{large / small:.2f}" for small, large in zip(*figures.values(), strict=True)]
    header = [
        "Nodes",
        "Size, MB",
        "Median `obj_get`, µs",
        "Median `assoc_range`, µs",
        "Median `assoc_count`, µs",
    ]
    return Result(header, [*rows, ["Ratio", *ratios]])
