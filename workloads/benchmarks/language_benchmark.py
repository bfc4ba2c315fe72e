"""Statements of the query language, beside the same questions through the JSON routes."""

import os
import re
import statistics
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import harness

from benchmarks import http_benchmark, paths_benchmark, search_benchmark

WARMUP_ROUNDS = 4  # The server adds its layers meanwhile.


@dataclass
class Case:
    name: str
    route: str
    body: dict[str, Any]
    statement: str


def wordnet_cases() -> list[Case]:
    cases = []
    for key, operator, text in search_benchmark.WORDNET:
        test = {"eq": f"= '{text}'", "contains": f"CONTAINS '{text}'", "regex": f"=~ '.*{text}.*'"}
        body = {"where": {key: {operator: text}}, "properties": [], "limit": 10_000}
        statement = f"MATCH (n) WHERE n.{key} {test[operator]} RETURN elementId(n)"
        cases.append(Case(f"WordNet: {key} {operator} `{text}`", "search", body, statement))
    root = "n00001740"
    return [
        *cases,
        Case(
            "WordNet: the root's hyponyms, counted",
            "paths",
            {"path": "^hypernym+", "from": [root], "count_only": True},
            f"MATCH ({{id: '{root}'}})<-[:hypernym]-+(b) RETURN count(DISTINCT b)",
        ),
        Case(
            "WordNet: all pairs of `hypernym+`, counted",
            "paths",
            {"path": "hypernym+", "return": "pairs", "count_only": True},
            "MATCH (a)-[:hypernym]->+(b) WITH DISTINCT a, b RETURN count(*)",
        ),
        Case(
            "WordNet: the hyponyms of `animal`, listed",
            "paths",
            {"path": "^hypernym+", "from": ["n00015388"], "properties": [], "limit": 10_000},
            "MATCH ({id: 'n00015388'})<-[:hypernym]-+(b) WITH DISTINCT b RETURN elementId(b)",
        ),
    ]


def lsqb_cases(data: Path) -> list[Case]:
    """The published statements, with the types named as the files name them."""

    def renamed(found: re.Match[str]) -> str:
        first, *rest = found[1].lower().split("_")
        return f"[:{first}{''.join(word.title() for word in rest)}]"

    cases = []
    for case in paths_benchmark.lsqb_cases():
        text = (data / f"lsqb/cypher/{case.name.split()[1].lower()}.cypher").read_text()
        body = {**case.body, "count_only": True}
        cases.append(Case(case.name, case.route, body, re.sub(r"\[:(\w+)\]", renamed, text)))
    return cases


def compare(client: harness.Client, case: Case, runs: int) -> list[object]:
    by_route = partial(client.post, case.route, case.body)
    by_statement = partial(client.post, "query", {"query": case.statement, "limit": 10_000})
    reply, rows = by_route(), by_statement()["rows"]
    if "count" in reply:
        count, agrees = reply["count"], rows == [[reply["count"]]]
    else:
        count, agrees = len(rows), sorted(rows) == sorted([node["id"]] for node in reply["nodes"])
    if not agrees:
        raise SystemExit(f"{case.name}: the answers differ")
    pairs = [(harness.timed(by_route)[0], harness.timed(by_statement)[0]) for _ in range(15 * runs)]
    times = [f"{1000 * statistics.median(each):.2f}" for each in zip(*pairs, strict=True)]
    return [case.name, f"{count:,}", *times, f"{statistics.median(b / a for a, b in pairs):.2f}"]


def compare_lookups(folder: Path, runs: int) -> None:
    program = harness.program("bolt_benchmark")
    with harness.serve(folder / "db") as client:
        text = harness.output_of([program, client.port, folder / "ids", WARMUP_ROUNDS + 3 * runs])
    rounds = [[float(rate) for rate in line.split()] for line in text.splitlines()][WARMUP_ROUNDS:]
    rates = [f"{statistics.median(each):,.0f}" for each in zip(*rounds, strict=True)]
    ratio = f"{statistics.median(bolt / get for get, bolt in rounds):.2f}"
    harness.print_table(["GET, a second", "Bolt, a second", "Ratio"], [[*rates, ratio]])


def main() -> None:
    parser = harness.argument_parser(__doc__)
    arguments = parser.parse_args()
    data = Path(os.environ.get("ZIPGRAPH_DATA", ""))
    if not (data / "lsqb-sf0.1-partial").is_dir():
        parser.error("ZIPGRAPH_DATA must name a folder that holds lsqb and lsqb-sf0.1-partial")
    wordnet, lsqb = arguments.work / "http", arguments.work / "language-lsqb"
    http_benchmark.prepare(wordnet)
    if not lsqb.exists():
        files = paths_benchmark.lsqb_files(data / "lsqb-sf0.1-partial")
        harness.output_of([harness.ZIPGRAPH, "load", lsqb, *files])
    rows = []
    for database, cases in (wordnet / "db", wordnet_cases()), (lsqb, lsqb_cases(data)):
        with harness.serve(database, "--no-adapt") as client:
            rows += [compare(client, case, arguments.runs) for case in cases]
    print(harness.hardware())
    harness.print_table(["Query", "Answers", "JSON route, ms", "Statement, ms", "Ratio"], rows)
    compare_lookups(wordnet, arguments.runs)


if __name__ == "__main__":
    main()
