"""Graph Search's five queries on the TAO graph, beside Kuzu."""

import json
import statistics
import time
from pathlib import Path
from typing import Any

import harness

from peers.part import Result, Settings, bench, generated

QUERIES = 200  # Of each kind.
TYPES = [f"t{number}" for number in range(5)]
MEANINGS = {
    "GS1": "all friends",
    "GS2": "friends with a property",
    "GS3": "nodes with two properties",
    "GS4": "friends of one type",
    "GS5": "edges of one type, with their data",
}


def kuzu_database(settings: Settings) -> Path:
    """A table of nodes, and one of edges for each type."""

    def load(path: Path) -> None:
        folder = generated(settings, "tao", form="csv")
        nodes, edges = (json.dumps(str(folder / name)) for name in ("nodes.csv", "edges.csv"))
        keys = [f"p{number:02}" for number in range(40)]
        columns = ", ".join(f"{key} STRING" for key in keys)
        cells = ", ".join(keys)
        connection = harness.open_kuzu(path)
        connection.execute(f"CREATE NODE TABLE Node(id INT64 PRIMARY KEY, {columns})")
        connection.execute(
            f"COPY Node FROM (LOAD FROM {nodes} (header=true) RETURN `:ID`, {cells})"
        )
        for name in TYPES:
            connection.execute(
                f"CREATE REL TABLE {name}(FROM Node TO Node, time INT64, data STRING)"
            )
            connection.execute(
                f"COPY {name} FROM (LOAD FROM {edges} (header=true) WHERE `:TYPE` = '{name}'"
                " RETURN `:START_ID`, `:END_ID`, `:TIME`, data)"
            )
        connection.close()
        connection.database.close()

    return harness.kept(settings.work / f"tao-{settings.nodes}.kuzu", load)


def recorded(settings: Settings, name: str) -> list[dict[str, Any]]:
    """The queries that `bench` times, with zipgraph's answers."""
    options = ["--only", name, "--verify", QUERIES, "--operations", 1, "--warmup", 0, "--no-adapt"]
    path = harness.kept(
        settings.work / f"tao-{settings.nodes}.{name}",
        lambda file: bench("graph-search", generated(settings, "tao"), *options, "--record", file),
    )
    return [json.loads(line) for line in path.read_text().splitlines()]


def cypher(operation: dict[str, Any]) -> str:
    """With literals, since Kuzu pushes those into its scans."""
    wanted = operation.get("properties", {}).items()
    where = " AND ".join(f"b.{key} = {json.dumps(value)}" for key, value in wanted)
    if operation["name"] == "GS3":
        return f"MATCH (b:Node) WHERE {where} RETURN b.id"
    types = "|".join(operation.get("types", TYPES))
    match = f"MATCH (a:Node {{id: {operation['id']}}})-[e:{types}]->(b:Node)"
    if operation["name"] == "GS5":
        return f"{match} RETURN b.id, e.time, e.data ORDER BY e.time DESC, b.id"
    return f"{match} {'WHERE ' + where if where else ''} RETURN b.id"


def kuzu_microseconds(connection: Any, lines: list[dict[str, Any]]) -> list[float]:
    """Checks each answer. Turning rows into Python's objects is not timed."""
    times = []
    for line in lines:
        query, answer = cypher(line["operation"]), line["answer"]
        started = time.perf_counter()
        result = connection.execute(query)
        times.append((time.perf_counter() - started) * 1e6)
        theirs = list(result.get_all())
        edges = answer.get("edges", [])
        ours = [[int(edge["target"]), edge["time"], edge["properties"]["data"]] for edge in edges]
        if not edges:
            ours, theirs = sorted([int(each)] for each in answer.get("ids", [])), sorted(theirs)
        if ours != theirs:
            raise RuntimeError(f"the answers differ for {query}")
    return times


def prepare(settings: Settings) -> None:
    kuzu_database(settings)
    for name in MEANINGS:
        recorded(settings, name)


def measure(settings: Settings) -> Result:
    connection = harness.open_kuzu(kuzu_database(settings))
    database = generated(settings, "tao")

    def ours(name: str, place: object, *options: str) -> float:
        report = bench("graph-search", place, "--only", name, "--operations", QUERIES, *options)
        return float(report["mean_us"])

    rows = []
    for name, meaning in MEANINGS.items():
        lines = recorded(settings, name)
        kuzu_microseconds(connection, lines[: QUERIES // 4])  # Fills its buffer pool.
        theirs = statistics.mean(kuzu_microseconds(connection, lines))
        embedded = ours(name, database, "--no-adapt")
        with harness.serve(database, "--no-adapt") as client:
            served = ours(name, client.url)
        times = [f"{each:,.0f}" if each >= 100 else f"{each:.1f}" for each in (embedded, served)]
        ratios = [f"{theirs / each:,.0f}" for each in (embedded, served)]
        rows.append(
            [f"{name}: {meaning}", f"{theirs:,.0f}", times[0], ratios[0], times[1], ratios[1]]
        )
    header = [
        "Query",
        "Kuzu, µs",
        "zipgraph in process, µs",
        "Speed-up over Kuzu, in process",
        "zipgraph over HTTP, µs",
        "Speed-up over Kuzu, with HTTP",
    ]
    return Result(header, rows)
