"""Counts that gMark and LSQB publish, and gMark's workload against plain sets."""

import json
import re
import sys
from collections import defaultdict

from support import DATA, ROOT, SystemTest, needs_data

sys.path.append(str(ROOT / "workloads"))
import gmark  # noqa: E402
import paths_benchmark  # noqa: E402

GMARK_PATHS = ["^p4/^p2/^p1/p1/p2/^p2/p2/p4", "^p2/(^p1/p1){0,3}/^p1", "p0/^p0/p0/^p0"]


def ends(steps, path, start):
    """For gMark's paths only: choices of sequences, perhaps all under one star."""
    choices = [choice.split("/") for choice in path.strip("()*").split("|")]
    is_starred = path.endswith("*")
    found, frontier = {start} if is_starred else set(), {start}
    while frontier:
        reached = set()
        for choice in choices:
            nodes = frontier
            for step in choice:
                nodes = {end for node in nodes for end in steps.get((node, step), ())}
            reached |= nodes
        frontier = reached - found if is_starred else set()
        found |= reached
    return found


def naive_rows(steps, body, start):
    """gMark lists each pattern after one that binds its `from`."""
    bindings = [{"x0": start}]
    for at, pattern in enumerate(body["patterns"]):
        source, target = pattern["from"], pattern["to"]
        rows = {node: ends(steps, pattern["path"], node) for node in {b[source] for b in bindings}}
        later = {p[end] for p in body["patterns"][at + 1 :] for end in ("from", "to")}
        kept = later | set(body["return"])
        if sum(len(rows[binding[source]]) for binding in bindings) > 5000:
            return None
        extended = (
            {**binding, target: end}
            for binding in bindings
            for end in rows[binding[source]]
            if binding.get(target, end) == end
        )
        bindings = list(map(dict, {tuple(i for i in b.items() if i[0] in kept) for b in extended}))
    return sorted({tuple(binding[name] for name in body["return"]) for binding in bindings})


@needs_data
class Published(SystemTest):
    def load_triples(self, triples):
        lines = ["source,type,target", *map(",".join, triples)]
        self.run_program(
            "load", "db", "--replace", "--edges", self.write("e.csv", "\n".join(lines))
        )

    def count(self, command, body):
        return self.lines(command, "db", "--count", "--query", json.dumps(body))[0]["count"]

    def test_gmark_selectivity_counts(self):
        folder = DATA / "gmark/selectivity-estimation"
        for line in (folder / "selectivity-estimation-results.txt").read_text().splitlines()[:7:3]:
            size, *columns = map(int, line.split())
            text = (folder / f"{size // 1000}k.ntriples").read_text()
            self.load_triples(re.findall(r"<(\w+)> <(\w+)> <(\w+)>", text))
            counts = [self.count("paths", {"path": p, "return": "pairs"}) for p in GMARK_PATHS]
            self.assertEqual(counts, columns[::2])

    def test_lsqb_counts(self):
        folder = DATA / "lsqb-sf0.1-partial"
        files = [f"--edges={n.split('_')[1]}={folder / n}.csv" for n in paths_benchmark.LSQB_EDGES]
        self.run_program("load", "db", *files)
        counts = [self.count("match", case.body) for case in paths_benchmark.lsqb_cases()]
        self.assertEqual(counts, [30_456, 55_607_896, 51_009_398])

    def test_gmark_social_workload_from_sampled_starts(self):
        folder = DATA / "gmark/social"
        triples = [line.split() for line in (folder / "social-graph.txt").read_text().splitlines()]
        self.load_triples(triples)
        steps, starts = defaultdict(list), defaultdict(list)
        for source, label, target in triples:
            steps[source, label].append(target)
            steps[target, "^" + label].append(source)
        for node, step in steps:
            starts[step].append(node)
        server = self.serve()
        bodies = gmark.read_workload(folder / "social-workload.xml")
        self.assertEqual(len(bodies), 50)
        with_rows = 0
        for number, body in enumerate(bodies):
            first_step = re.search(r"\^?\w+", body["patterns"][0]["path"])[0]
            for start in starts[first_step][:3]:
                wanted = naive_rows(steps, body, start)
                if wanted is None:
                    continue
                query = {**body, "nodes": {"x0": [start]}, "limit": 10_000}
                rows = server.call("POST", "/v1/match", query)[1]["rows"]
                self.assertEqual(sorted(map(tuple, rows)), wanted, f"query {number} from {start}")
                with_rows += bool(rows)
        self.assertGreater(with_rows, 30)
