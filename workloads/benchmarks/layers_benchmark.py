"""Size against throughput from `smallest` to `fastest`, and the controller's reaction, drawn."""

import json
import subprocess
from pathlib import Path
from typing import Any

import harness
import wordnet

Rows = list[dict[str, Any]]
PROFILES = ["smallest", "balanced", "fastest"]
WORKLOADS = {"reads": "Node reads", "searches": "Substring searches", "mixed": "Half and half"}


def measure(*arguments: object) -> Rows:
    command = [str(harness.program("layers_benchmark")), *map(str, arguments)]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return [json.loads(line) for line in output.splitlines()]


def load_wordnet(folder: Path, profile: str) -> Path:
    files = ["--nodes", str(folder / "nodes.csv"), "--edges", str(folder / "edges.csv")]
    command = [str(harness.ZIPGRAPH), "load", str(folder / profile), *files, "--replace"]
    subprocess.run([*command, "--profile", profile], check=True, stdout=subprocess.DEVNULL)
    return folder / profile


def draw(layouts: Rows, best: float, timeline: Rows, path: Path) -> None:
    from matplotlib import pyplot  # Slow to import, and only needed at the end.

    figure, (sizes, reaction) = pyplot.subplots(1, 2, figsize=(11, 4.2), layout="constrained")
    megabytes = [row["bytes"] / 1e6 for row in layouts]
    for key, label in WORKLOADS.items():
        sizes.plot(megabytes, [row[key] for row in layouts], marker="o", label=label)
    names = [row["layout"].replace(" + ", "\n+ ").replace("gloss ", "gloss\n") for row in layouts]
    ticks = [f"{size:.1f} MB\n{name}" for name, size in zip(names, megabytes, strict=True)]
    sizes.set_xticks(megabytes, ticks, fontsize=8)
    sizes.set(yscale="log", ylabel="operations a second", title="WordNet, by layout")
    sizes.legend(loc="lower right")
    after = [row for row in timeline if row["second"] > 0]
    reaction.plot([row["second"] for row in after], [100 * row["reads"] / best for row in after])
    reaction.axhline(80, color="grey", linestyle=":")
    reaction.set(xlabel="seconds", ylabel="% of the best pinned layout", ylim=(0, 115))
    reaction.set_title("After the hot column changes")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--plot", type=Path, default=harness.BUILD / "layers.png")
    arguments = parser.parse_args()
    folder = arguments.work / "layers"
    wordnet.convert(Path("/usr/share/wordnet"), folder)
    csv_bytes = sum(file.stat().st_size for file in folder.glob("*.csv"))
    layouts = measure("layouts", *(f"{each}={load_wordnet(folder, each)}" for each in PROFILES))
    layouts.sort(key=lambda row: row["bytes"])
    best, *timeline = measure("adapt", load_wordnet(folder, "balanced"))
    harness.load_zipgraph(harness.benchmark_graph(arguments.work), folder / "generated")
    edges = measure("edges", folder / "generated", "link")

    print(harness.hardware())
    harness.print_table(
        ["Layout", "MB", "Of the CSV", *WORKLOADS.values()],
        [
            [row["layout"], f"{row['bytes'] / 1e6:.2f}", f"{row['bytes'] / csv_bytes:.3f}"]
            + [f"{row[key]:,}" for key in WORKLOADS]
            for row in layouts
        ],
    )
    slow = [
        row["second"] for row in timeline if row["second"] > 0 and row["reads"] < 0.8 * best["best"]
    ]
    most = max(row["layer_bytes"] for row in timeline)
    print(f"\nThe last second below 80% of the best layout: {max(slow, default=0)}")
    print(f"Layers took at most {most:,} of {best['budget']:,} bytes\n")
    harness.print_table(list(edges[0]), [list(row.values()) for row in edges])
    draw(layouts, best["best"], timeline, arguments.plot)


if __name__ == "__main__":
    main()
