#!/usr/bin/env python3
"""Prints the registers and memory that ptxas gave each kernel during a CUDA build.

It fails if a kernel spills registers. The other figures vary with the toolkit, and are not checked.
"""

import argparse
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FIGURES = {
    "Registers": r"Used (\d+) registers",
    "Shared bytes": r"(\d+) bytes smem",
    "Stack bytes": r"(\d+) bytes stack frame",
    "Spilled bytes": r"(\d+) bytes spill stores",
}
HEADING = f"| Kernel | {' | '.join(FIGURES)} |\n|---|{'--:|' * len(FIGURES)}\n"


def largest_figures(report: str) -> dict[str, list[int]]:
    """For each of our kernels, the largest of each figure over the architectures."""
    report = subprocess.run(
        ["c++filt", "--no-recurse-limit"], input=report, capture_output=True, text=True, check=True
    ).stdout
    kernels: dict[str, list[int]] = {}
    for entry in report.replace("zipgraph::gpu::", "@").split("Compiling entry function")[1:]:
        name = re.search(r"@(\w+Kernel(<[@\w ]+>)?)", entry.partition("\n")[0])
        if name is None:
            continue
        found = [re.search(pattern, entry) for pattern in FIGURES.values()]
        figures = [int(match[1]) if match else 0 for match in found]
        key = name[1].replace("@", "")
        kernels[key] = list(map(max, figures, kernels.get(key, figures)))
    return kernels


def table_of(kernels: dict[str, list[int]]) -> str:
    return HEADING + "".join(
        f"| `{name}` | {' | '.join(map(str, figures))} |\n"
        for name, figures in sorted(kernels.items())
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="made with nvcc")
    arguments = parser.parse_args()
    report = arguments.build / "gpu/ptxas.txt"
    kernels = largest_figures(report.read_text()) if report.exists() else {}
    if not kernels:
        sys.exit(f"{report} is missing or names no kernel: build with the CUDA toolkit first")
    print(table_of(kernels))
    spills = [f"{name} spills {row[-1]} bytes." for name, row in kernels.items() if row[-1]]
    print("\n".join(spills) or f"None of the {len(kernels)} kernels spills.")
    return 1 if spills else 0


if __name__ == "__main__":
    sys.exit(main())
