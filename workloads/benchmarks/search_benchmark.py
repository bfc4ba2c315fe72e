"""Searches beside Kuzu, with zipgraph timed over HTTP."""

from functools import partial
from typing import Any

import harness

from benchmarks import paths_benchmark

Case = tuple[str, str, str]  # A key, an operator and its text.

CYPHER = {
    "eq": "n.{key} = '{text}'",
    "contains": "n.{key} CONTAINS '{text}'",
    "regex": "regexp_matches(n.{key}, '{text}')",
}
WORDNET: list[Case] = [
    ("name", "eq", "dog"),
    ("gloss", "contains", "domesticated"),
    ("gloss", "regex", "born in [A-Z][a-z]+"),
    ("gloss", "regex", "[a-z]{14}[^a-z]"),
]
GENERATED: list[Case] = [("name", "eq", "twining fought"), ("description", "contains", "turbinate")]


def our_ids(client: harness.Client, where: dict[str, Any]) -> list[str]:
    reply = client.post("search", {"where": where, "properties": [], "limit": 10_000})
    return [node["id"] for node in reply["nodes"]]


def compare(
    name: str, suite: paths_benchmark.Suite, table: str, cases: list[Case], runs: int
) -> list[list[object]]:
    rows: list[list[object]] = []
    connection = harness.open_kuzu(suite.kuzu)
    for key, operator, text in cases:
        condition = CYPHER[operator].format(key=key, text=text)
        cypher = f"MATCH (n:{table}) WHERE {condition} RETURN n.id"
        theirs, expected = harness.timed(partial(harness.kuzu_rows, connection, cypher), runs)
        with harness.serve(suite.ours, "--no-adapt") as client:
            where = {key: {operator: text}}
            ours, found = harness.timed(partial(our_ids, client, where), 7 * runs)
        if sorted(found) != sorted(str(row[0]) for row in expected):
            raise RuntimeError(f"the answers differ for {cypher}")
        times = [f"{ours * 1e3:.2f}", f"{theirs * 1e3:.1f}", f"{theirs / ours:.0f}"]
        rows.append([f"{name}: {key} {operator} `{text}`", len(found), *times])
    return rows


def main() -> None:
    arguments = harness.argument_parser(__doc__).parse_args()
    work, runs = arguments.work, arguments.runs
    wordnet = paths_benchmark.wordnet_suite(work / "paths/wordnet")
    generated = paths_benchmark.search_suite(work, work / "paths/bfs")
    rows = compare("WordNet", wordnet, "S", WORDNET, runs)
    rows += compare("800,000 nodes", generated, "Node", GENERATED, runs)
    print(harness.hardware())
    harness.print_table(
        ["Search", "Matches", "zipgraph, ms", "Kuzu, ms", "Speed-up over Kuzu"], rows
    )


if __name__ == "__main__":
    main()
