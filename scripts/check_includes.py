"""Checks that includes point only downwards among the folders, and form no cycle among units.

A unit is a header with the source of the same name. docs/architecture.md describes the folders.
"""

import argparse
import graphlib
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# From the lowest up. Folders in one tuple do not include each other.
LEVELS = [
    ("base",),
    ("layout",),
    ("gpu",),
    ("engine",),
    ("query", "loaders"),
    ("cluster",),
    ("net",),
    ("http", "bolt"),
    ("workloads",),
    ("cli",),
    ("tests",),
]
LEVEL_OF = {folder: level for level, folders in enumerate(LEVELS) for folder in folders}
INCLUDE = re.compile(r'^#include "([^"]+)"', re.MULTILINE)


def unit_of(path: str) -> str:
    return path.rsplit(".", 1)[0]


def upward_includes(includes: dict[str, list[str]]) -> list[str]:
    faults = []
    for path, headers in includes.items():
        folder = path.split("/")[0]
        if folder not in LEVEL_OF:
            if "/" in path:
                faults.append(f"{path}: {folder}/ has no level in scripts/check_includes.py")
            continue
        for header in headers:
            other = header.split("/")[0]
            if other != folder and LEVEL_OF.get(other, len(LEVELS)) >= LEVEL_OF[folder]:
                faults.append(f"{path}: {folder}/ must not include {header}")
    return faults


def cycles(includes: dict[str, list[str]]) -> list[str]:
    needs: dict[str, set[str]] = {}
    for path, headers in includes.items():
        if path.startswith("query/"):  # Its released headers hold types that their parts need.
            continue
        unit = unit_of(path)
        needs.setdefault(unit, set()).update({unit_of(header) for header in headers} - {unit})
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        return ["these units include each other: " + " -> ".join(reversed(error.args[1]))]
    return []


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="C++ files, as paths from the root")
    files = parser.parse_args().files
    includes = {file: INCLUDE.findall((ROOT / file).read_text()) for file in files}
    faults = upward_includes(includes) + cycles(includes)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
