"""Paths and patterns beside Kuzu, with zipgraph timed over HTTP."""

import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import harness
import wordnet

LSQB_NODES = ["Person", "City", "Country", "Tag"]
LSQB_EDGES = [
    "Person_knows_Person",
    "Person_isLocatedIn_City",
    "City_isPartOf_Country",
    "Person_hasInterest_Tag",
]
KNOWS = "knows|^knows"
HOME = "isLocatedIn/isPartOf"


@dataclass
class Case:
    name: str
    route: str
    body: dict[str, Any]
    cyphers: list[str]  # Ways to ask Kuzu the same; the fastest counts.


@dataclass
class Suite:
    ours: Path
    kuzu: Path
    cases: list[Case]


def load_both(suite: Suite, files: list[str], statements: list[str]) -> Suite:
    """Databases are kept between runs."""
    if not suite.ours.exists():
        command = [str(harness.ZIPGRAPH), "load", str(suite.ours), *files]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    if not suite.kuzu.exists():
        connection = harness.open_kuzu(suite.kuzu)
        for statement in statements:
            connection.execute(statement)
        connection.close()
        connection.database.close()
    return suite


def wordnet_suite(folder: Path) -> Suite:
    if not (folder / "hypernym.csv").exists():
        wordnet.convert(Path("/usr/share/wordnet"), folder)
        lines = (folder / "edges.csv").read_text().splitlines()
        pairs = (line.removesuffix(",hypernym") for line in lines if line.endswith(",hypernym"))
        (folder / "hypernym.csv").write_text("\n".join(pairs))
    root = "n00001740"
    kinds = ["*1..30", "* SHORTEST 1..30"]
    cases = [
        Case(
            "WordNet `^hypernym+` from the root",
            "paths",
            {"path": "^hypernym+", "from": [root]},
            [f"MATCH (:S {{id: '{root}'}})<-[:H{k}]-(b:S) RETURN count(DISTINCT b)" for k in kinds],
        ),
        Case(
            "WordNet `hypernym+`, all pairs",
            "paths",
            {"path": "hypernym+", "return": "pairs"},
            ["MATCH (a:S)-[:H* SHORTEST 1..30]->(b:S) RETURN count(*)"],
        ),
    ]
    return load_both(
        Suite(folder / "zipgraph", folder / "kuzu", cases),
        ["--nodes", str(folder / "nodes.csv"), "--edges", str(folder / "edges.csv")],
        [
            "CREATE NODE TABLE S(id STRING PRIMARY KEY, label STRING, name STRING, words STRING,"
            " lexfile INT64, gloss STRING)",
            "CREATE REL TABLE H(FROM S TO S)",
            f"""COPY S FROM '{folder / "nodes.csv"}' (header=true, escape='"')""",
            f"COPY H FROM '{folder / 'hypernym.csv'}' (header=false)",
        ],
    )


def search_suite(work: Path, folder: Path) -> Suite:
    graph = harness.benchmark_graph(work)
    folder.mkdir(parents=True, exist_ok=True)
    with (graph / "edges.csv").open() as edges:
        edges.readline()
        start = int(edges.readline().split(",")[0])
    cypher = f"MATCH (:Node {{id: {start}}})-[:link* SHORTEST 1..30]->(b:Node) RETURN count(*) + 1"
    case = Case("A full BFS of 10 M edges", "paths", {"path": "link*", "from": [start]}, [cypher])
    suite = Suite(folder / "zipgraph", folder / "kuzu", [case])
    if not suite.ours.exists():
        harness.load_zipgraph(graph, suite.ours)
    if not suite.kuzu.exists():
        harness.load_kuzu(graph, suite.kuzu)
    return suite


def patterns(*triples: str) -> list[dict[str, str]]:
    return [dict(zip(["from", "path", "to"], text.split(), strict=True)) for text in triples]


def lsqb_cases() -> list[Case]:
    friends = [f"a {KNOWS} b", f"b {KNOWS} c"]
    triangle = patterns(*friends, f"c {KNOWS} a", *(f"{each} {HOME} x" for each in "abc"))
    homes = ", ".join(
        f"({v}:Person)-[:isLocatedIn]->(:City)-[:isPartOf]->(x:Country)" for v in "abc"
    )
    chain = {"patterns": patterns(*friends, "c hasInterest t"), "different": [["a", "c"]]}
    interests = (
        "MATCH (a:Person)-[:knows]-(b:Person)-[:knows]-(c:Person)-[:hasInterest]->(t:Tag)"
        " WHERE a.id <> c.id"
    )
    return [
        Case(
            "LSQB Q3",
            "match",
            {"patterns": triangle},
            [f"MATCH {homes}, (a)-[:knows]-(b)-[:knows]-(c)-[:knows]-(a) RETURN count(*)"],
        ),
        Case("LSQB Q6", "match", chain, [f"{interests} RETURN count(*)"]),
        Case(
            "LSQB Q9",
            "match",
            {**chain, "without": patterns(f"a {KNOWS} c")},
            [f"{interests} AND NOT EXISTS {{ MATCH (a)-[:knows]-(c) }} RETURN count(*)"],
        ),
    ]


def lsqb_files(source: Path) -> list[str]:
    nodes = [f"--nodes={label}={source / label}.csv" for label in LSQB_NODES]
    return nodes + [f"--edges={name.split('_')[1]}={source / name}.csv" for name in LSQB_EDGES]


def lsqb_suite(source: Path, folder: Path) -> Suite:
    folder.mkdir(parents=True, exist_ok=True)
    files, statements = lsqb_files(source), []
    for label in LSQB_NODES:
        statements.append(f"CREATE NODE TABLE {label}(id INT64 PRIMARY KEY)")
        statements.append(f"COPY {label} FROM '{source / label}.csv' (header=true, delim='|')")
    for name in LSQB_EDGES:
        start, kind, end = name.split("_")
        statements.append(f"CREATE REL TABLE {kind}(FROM {start} TO {end})")
        statements.append(f"COPY {kind} FROM '{source / name}.csv' (header=true, delim='|')")
    return load_both(Suite(folder / "zipgraph", folder / "kuzu", lsqb_cases()), files, statements)


def time_ours(database: Path, case: Case, runs: int, *options: str) -> tuple[float, int]:
    with harness.serve(database, *options) as client:
        ask = partial(client.post, case.route, {**case.body, "count_only": True})
        ask()
        seconds, reply = harness.timed(ask, 5 * runs)
    return seconds, reply["count"]


def compare(suite: Suite, runs: int) -> Iterator[list[str]]:
    connection = harness.open_kuzu(suite.kuzu)
    for case in suite.cases:
        alone, _ = time_ours(suite.ours, case, runs, "--threads", "1")
        ours, count = time_ours(suite.ours, case, runs)
        timings = [
            harness.timed(partial(harness.kuzu_rows, connection, c), runs) for c in case.cyphers
        ]
        if any(rows != [[count]] for _, rows in timings):
            raise SystemExit(f"{case.name}: zipgraph counts {count}, and Kuzu {timings}")
        kuzu = min(seconds for seconds, _ in timings)
        times = [f"{1000 * seconds:,.1f}" for seconds in (kuzu, ours)]
        yield [case.name, f"{count:,}", *times, f"{kuzu / ours:.1f}", f"{alone / ours:.2f}"]


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("suites", nargs="*", help="wordnet, bfs or lsqb; by default all")
    arguments = parser.parse_args()
    work = arguments.work / "paths"
    data = Path(os.environ.get("ZIPGRAPH_DATA", ""))
    makers = {
        "wordnet": partial(wordnet_suite, work / "wordnet"),
        "bfs": partial(search_suite, arguments.work, work / "bfs"),
        "lsqb": partial(lsqb_suite, data / "lsqb-sf0.1-partial", work / "lsqb"),
    }
    names = arguments.suites or list(makers)
    if not set(names) <= makers.keys():
        parser.error(f"the suites are {', '.join(makers)}")
    if "lsqb" in names and not (data / "lsqb-sf0.1-partial").is_dir():
        parser.error("lsqb needs ZIPGRAPH_DATA to name a folder that holds lsqb-sf0.1-partial")
    rows = [row for name in names for row in compare(makers[name](), arguments.runs)]
    print(harness.hardware())
    header = ["Query", "Count", "Kuzu, ms", "zipgraph, ms", "Times as fast", "All threads / one"]
    harness.print_table(header, rows)


if __name__ == "__main__":
    main()
