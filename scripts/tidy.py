"""Runs clang-tidy on the build's units that have not already passed in their present form.

A unit is what the compiler is given at once, which is usually all the sources of a folder. A pass
is remembered under a hash of all that decides it: the project's files that the unit reaches, the
flags, the checks and the installed libraries. No path of the checkout is part of it.
"""

import argparse
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "zipgraph" / "tidy"
# scripts/lint runs this in the environment of scripts/requirements.txt, which has clang-tidy.
TIDY = Path(sys.executable).with_name("clang-tidy")
OPTIONS = ["--quiet", f"--config-file={ROOT}/.clang-tidy"]
# Other warnings are for the build to raise, but only Clang knows the lock annotations.
WARNINGS = ["-Wno-everything", "-Wthread-safety"]
INCLUDE = re.compile(rb'^\s*#\s*(?:include|define HWY_TARGET_INCLUDE)\s*"([^"]+)"', re.MULTILINE)


@dataclass
class Unit:
    file: str
    flags: list[str]
    reached: list[str]  # The project's sources and headers, as paths from the root.


@functools.cache
def content(path: str) -> bytes:
    return (ROOT / path).read_bytes() if (ROOT / path).is_file() else b""


def included_by(path: str) -> set[str]:
    return {name.decode().removeprefix(f"{ROOT}/") for name in INCLUDE.findall(content(path))}


def read_unit(entry: dict[str, str]) -> Unit:
    """Leaves out the precompiled header, which Clang cannot read, and the input and output."""
    flags = shlex.split(entry["command"])[1:]
    for option in ("-include", "-o", "-c"):
        while option in flags:
            del flags[flags.index(option) : flags.index(option) + 2]
    file = os.path.relpath(entry["file"], ROOT)
    reached = sorted(included_by(file)) if file.endswith(".cxx") else [file]
    for path in reached:
        reached += sorted(included_by(path) - set(reached))
    return Unit(file, flags + WARNINGS, reached)


def toolchain() -> bytes:
    packages = re.findall(r"^(?:lib\S+|\S+-dev)$", content("scripts/packages.txt").decode(), re.M)
    query = ["dpkg-query", "-W", "libstdc++-*-dev", *packages]
    versions = subprocess.run(query, capture_output=True, check=False).stdout
    return versions + content(".clang-tidy") + content("scripts/requirements.txt")


def pass_marker(unit: Unit, tools: bytes) -> Path:
    digest = hashlib.sha256(tools + " ".join(OPTIONS + unit.flags).replace(str(ROOT), "").encode())
    for path in unit.reached:
        digest.update(path.encode() + hashlib.sha256(content(path)).digest())
    return CACHE / digest.hexdigest()


def check(unit: Unit, marker: Path) -> bool:
    command = [str(TIDY), *OPTIONS, unit.file, "--", *unit.flags]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if done.returncode == 0:
        marker.touch()
    else:
        print(done.stdout + done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", help="a build directory with compile_commands.json")
    parser.add_argument("files", nargs="*", help="paths from the root; headers are skipped")
    arguments = parser.parse_args()

    entries = json.loads((ROOT / arguments.build / "compile_commands.json").read_text())
    sources = {file for file in arguments.files if file.endswith(".cc")}
    units = [unit for unit in map(read_unit, entries) if sources.intersection(unit.reached)]
    tools = toolchain()
    marked = [(unit, pass_marker(unit, tools)) for unit in units]
    stale = [(unit, marker) for unit, marker in marked if not marker.exists()]
    print(f"clang-tidy: {len(stale)} to check, {len(units) - len(stale)} unchanged", flush=True)

    CACHE.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda job: check(*job), stale))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
