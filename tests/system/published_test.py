"""Counts that gMark and LSQB publish, and gMark's workload against plain sets."""

import json
import re
import sys

from support import DATA, ROOT, SystemTest, needs_data

sys.path.append(str(ROOT / "workloads"))
import gmark  # noqa: E402
from benchmarks import paths_benchmark  # noqa: E402

GMARK_PATHS = ["^p4/^p2/^p1/p1/p2/^p2/p2/p4", "^p2/(^p1/p1){0,3}/^p1", "p0/^p0/p0/^p0"]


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
        self.run_program("load", "db", folder / "social-graph.txt", "--format", "gmark")
        bodies = gmark.read_workload(folder / "social-workload.xml")
        options = ["--queries=-", "--verify=150", "--warmup=0", "--operations=1"]
        queries = "\n".join(map(json.dumps, bodies))
        report = self.lines("bench", "gmark", "db", *options, stdin=queries)[0]
        self.assertEqual(len(report["operations"]), 50)
        self.assertGreater(report["verified"], 100)
