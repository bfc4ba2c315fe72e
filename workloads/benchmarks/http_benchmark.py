"""Point reads of WordNet under wrk, beside /health and cpp-httplib's own listener."""

import json
import re
import statistics
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

import harness
import wordnet

# Every case goes through this script, so that the client's own cost is the same.
SCRIPT = """
local requests = {}
function init(arguments)
  for id in io.lines(arguments[1]) do
    requests[#requests + 1] = wrk.format("GET", (arguments[2]:gsub("ID", id)))
  end
end
function request() return requests[math.random(#requests)] end
"""
WARMUP_RUNS = 4  # The server adds its layers meanwhile.
MILLISECONDS = {"us": 0.001, "ms": 1.0, "s": 1000.0}
Result = tuple[float, float]  # Requests a second, and the 99th percentile in milliseconds.


def prepare(folder: Path) -> None:
    if not (folder / "db").exists():
        wordnet.convert(Path("/usr/share/wordnet"), folder)
        files = ["--nodes", str(folder / "nodes.csv"), "--edges", str(folder / "edges.csv")]
        subprocess.run(
            [harness.ZIPGRAPH, "load", folder / "db", *files], check=True, stdout=subprocess.DEVNULL
        )
    rows = (folder / "nodes.csv").read_text().splitlines()[1:]
    (folder / "ids").write_text("\n".join(row.partition(",")[0] for row in rows))
    (folder / "script.lua").write_text(SCRIPT)


def wrk(folder: Path, port: int, target: str) -> Result:
    options = ["-t1", "-c16", "-d2s", "--latency", "-s", str(folder / "script.lua")]
    command = ["wrk", *options, f"http://127.0.0.1:{port}", "--", str(folder / "ids"), target]
    text = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    if "Non-2xx" in text or "Socket errors" in text:
        raise SystemExit(text)
    latency, unit = re.findall(r"99%\s+([\d.]+)(\w+)", text)[0]
    return float(re.findall(r"Requests/sec:\s+([\d.]+)", text)[0]), float(latency) * MILLISECONDS[
        unit
    ]


def beside_a_query(folder: Path, port: int) -> Result:
    """The query cannot finish, and is cancelled when its connection closes."""
    ring = [{"from": f"v{i}", "path": "_{1,2}", "to": f"v{(i + 1) % 9}"} for i in range(9)]
    busy = harness.Client(port).connection
    busy.request("POST", "/v1/match", json.dumps({"patterns": ring, "count_only": True}))
    result = wrk(folder, port, "/v1/nodes/ID")
    busy.close()
    return result


def main() -> None:
    arguments = harness.argument_parser(__doc__).parse_args()
    folder = arguments.work / "http"
    prepare(folder)
    subprocess.run(
        ["cmake", "--build", harness.BUILD, "--target", "listener_benchmark"],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    with (
        harness.serve(folder / "db") as client,
        subprocess.Popen(harness.BUILD / "listener_benchmark", stdout=subprocess.PIPE) as listener,
    ):
        try:
            assert listener.stdout
            ours = partial(wrk, folder, client.port)
            cases: dict[str, Callable[[], Result]] = {
                "A node beside an endless query": partial(beside_a_query, folder, client.port),
                "cpp-httplib's listener, empty handler": partial(
                    wrk, folder, int(listener.stdout.readline()), "/health"
                ),
                "`/health`": partial(ours, "/health"),
                "A node": partial(ours, "/v1/nodes/ID"),
                "A node's edges": partial(ours, "/v1/nodes/ID/edges"),
            }
            for _ in range(WARMUP_RUNS):
                ours("/v1/nodes/ID")
            # The cases take turns, so that a change in the machine's speed falls on all.
            rounds = [[case() for case in cases.values()] for _ in range(arguments.runs)]
        finally:
            listener.kill()
    medians = [
        [statistics.median(each) for each in zip(*runs, strict=True)]
        for runs in zip(*rounds, strict=True)
    ]
    rows = [
        [
            name,
            f"{rate:,.0f}",
            f"{rate / medians[1][0]:.2f}",
            f"{rate / medians[2][0]:.2f}",
            f"{p99:.2f}",
        ]
        for name, (rate, p99) in zip(cases, medians, strict=True)
    ]
    print(harness.hardware())
    harness.print_table(
        ["Request", "A second", "To the listener", "To `/health`", "p99, ms"], [*rows[1:], rows[0]]
    )


if __name__ == "__main__":
    main()
