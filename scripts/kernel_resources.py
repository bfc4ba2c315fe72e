#!/usr/bin/env python3
"""Prints what ptxas gives each CUDA kernel, as the table in docs/gpu.md. Fails if one spills."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ARCHITECTURES = ["75", "80", "90"]
PTXAS_OPTIONS = "-Xptxas=-v,--minnctapersm=1"  # Besides -v, as in gpu/CMakeLists.txt.
FIGURES = {
    "Registers": r"Used (\d+) registers",
    "Shared bytes": r"(\d+) bytes smem",
    "Stack bytes": r"(\d+) bytes stack frame",
    "Spilled bytes": r"(\d+) bytes spill stores",
}


def ptxas_report() -> str:
    targets = [f"-gencode=arch=compute_{number},code=sm_{number}" for number in ARCHITECTURES]
    with tempfile.TemporaryDirectory() as scratch:
        command = ["nvcc", "-std=c++20", "-O3", "-DNDEBUG", f"-I{ROOT}", *targets, PTXAS_OPTIONS]
        command += ["-fatbin", str(ROOT / "gpu/cuda_driver.cu"), "-o", f"{scratch}/kernels"]
        report = subprocess.run(command, stderr=subprocess.PIPE, text=True, check=True).stderr
    return subprocess.run(["c++filt"], input=report, capture_output=True, text=True).stdout


def largest_figures(report: str) -> dict[str, list[int]]:
    """For each of our kernels, the largest of each figure over the architectures."""
    kernels: dict[str, list[int]] = {}
    for entry in report.replace("zipgraph::gpu::", "@").split("Compiling entry function")[1:]:
        name = re.search(r"@(\w+Kernel(<@\w+>)?)", entry.partition("\n")[0])
        if name is None:
            continue
        found = [re.search(pattern, entry) for pattern in FIGURES.values()]
        figures = [int(match[1]) if match else 0 for match in found]
        key = name[1].replace("@", "")
        kernels[key] = list(map(max, figures, kernels.get(key, figures)))
    return kernels


def main() -> int:
    kernels = largest_figures(ptxas_report())
    print(f"| Kernel | {' | '.join(FIGURES)} |\n|---|{'--:|' * len(FIGURES)}")
    for name, figures in sorted(kernels.items()):
        print(f"| `{name}` | {' | '.join(map(str, figures))} |")
    return 1 if not kernels or any(figures[-1] for figures in kernels.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
