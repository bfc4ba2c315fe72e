"""Runs a gMark workload over HTTP: each query's first page, and the count of all its rows."""

import json
import subprocess
import time
from pathlib import Path
from typing import Any

import gmark
import harness


def load_graph(graph: Path, database: Path) -> None:
    """gMark writes a source, a label and a target on each line."""
    edges = database.with_suffix(".csv")
    edges.write_text("source,type,target\n" + graph.read_text().replace(" ", ","))
    command = [str(harness.ZIPGRAPH), "load", str(database), "--edges", str(edges), "--replace"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def attempt(client: harness.Client, body: dict[str, Any]) -> tuple[str, Any]:
    """The milliseconds and the reply, or else the error's code and None."""
    started = time.perf_counter()
    client.connection.request("POST", "/v1/match", json.dumps(body))
    reply = json.load(client.connection.getresponse())
    if "error" in reply:
        return reply["error"]["code"], None
    return f"{1000 * (time.perf_counter() - started):,.0f}", reply


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("graph", type=Path, help="such as social-graph.txt")
    parser.add_argument("workload", type=Path, help="such as social-workload.xml")
    parser.add_argument("queries", type=int, nargs="*", help="their numbers; by default all")
    parser.add_argument("--timeout-ms", type=int, default=10_000)
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    load_graph(arguments.graph, arguments.work / "gmark")
    bodies = gmark.read_workload(arguments.workload)
    rows = []
    with harness.serve(arguments.work / "gmark") as client:
        for number in arguments.queries or range(len(bodies)):
            body = {**bodies[number], "timeout_ms": arguments.timeout_ms}
            first_page, _ = attempt(client, body)
            counting, reply = attempt(client, {**body, "count_only": True})
            rows.append([number, f"{reply['count']:,}" if reply else "", first_page, counting])
    print(harness.hardware())
    harness.print_table(["Query", "Rows", "First page, ms", "Count, ms"], rows)


if __name__ == "__main__":
    main()
