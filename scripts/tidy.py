"""Runs clang-tidy on the sources that have not already passed in their present form.

A pass is remembered under a hash of all that decides it: the source, the project's headers that it
reaches, the flags, the checks and the installed libraries. No path of the checkout is part of it.
"""

import argparse
import functools
import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "zipgraph" / "tidy"
# The compiler's warnings are for the build to raise.
TIDY = ["clang-tidy-19", "--quiet", "--extra-arg=-w"]
INCLUDE = re.compile(rb'^\s*#\s*(?:include|define HWY_TARGET_INCLUDE)\s*"([^"]+)"', re.MULTILINE)


@functools.cache
def content(path: str) -> bytes:
    return (ROOT / path).read_bytes() if (ROOT / path).is_file() else b""


def reached_from(source: str) -> list[str]:
    found = [source]
    for path in found:
        found += sorted({name.decode() for name in INCLUDE.findall(content(path))} - set(found))
    return found


def toolchain() -> bytes:
    packages = re.findall(r"^(?:lib\S+|\S+-dev)$", content("scripts/packages.txt").decode(), re.M)
    query = ["dpkg-query", "-W", "clang-tidy-19", "libstdc++-*-dev", *packages]
    versions = subprocess.run(query, capture_output=True, check=False).stdout
    return versions + content(".clang-tidy") + " ".join(TIDY).encode()


def pass_marker(source: str, command: str, tools: bytes) -> Path:
    digest = hashlib.sha256(tools + command.replace(str(ROOT), "").encode())
    for path in reached_from(source):
        digest.update(path.encode() + hashlib.sha256(content(path)).digest())
    return CACHE / digest.hexdigest()


def check(build: str, source: str, marker: Path) -> bool:
    done = subprocess.run([*TIDY, "-p", build, source], cwd=ROOT, capture_output=True, text=True)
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
    commands = {os.path.relpath(entry["file"], ROOT): entry["command"] for entry in entries}
    sources = [file for file in arguments.files if file.endswith(".cc") and file in commands]
    tools = toolchain()
    markers = {source: pass_marker(source, commands[source], tools) for source in sources}
    stale = [source for source in sources if not markers[source].exists()]
    print(f"clang-tidy: {len(stale)} to check, {len(sources) - len(stale)} unchanged", flush=True)

    CACHE.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda file: check(arguments.build, file, markers[file]), stale))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
