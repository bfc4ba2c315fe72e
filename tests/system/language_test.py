"""The manual of the query language says what the program does."""

import json
import re
import subprocess
import sys

from support import ROOT, SystemTest, code_blocks, environment

# A block of statements, and the block after it that shows what they print; or a block of requests.
STEP = re.compile(
    r"^```cypher\n(.*?)^```\n\n```text\n(.*?)^```$|^```sh\n(curl.*?)^```$", re.M | re.S
)


class Manual(SystemTest):
    def printed_by(self, statements):
        """Returns the results and then the messages, without the counts of rows."""
        done = subprocess.run(
            [self.program, "query", "db", statements, "--format", "table", "--device", "cpu"],
            cwd=self.folder,
            env=environment(),
            capture_output=True,
            text=True,
            timeout=300,
        )
        self.assertIn(done.returncode, (0, 1), done.stderr)
        return done.stdout + re.sub(r"^\d+ rows?\n", "", done.stderr, flags=re.M)

    def put(self, commands):
        server = self.serve()
        for command in commands.splitlines():
            path, body = re.fullmatch(
                r"curl -X PUT localhost:7420(\S+) -d '(.*)'", command
            ).groups()
            self.assertEqual(server.call("PUT", path, json.loads(body))[0], 201)
        server.process.terminate()
        self.assertEqual(server.process.wait(), 0)

    def test_the_tour_prints_what_it_shows(self):
        page = "docs/language.md"
        self.write("inns.csv", *code_blocks(page, "csv"))
        steps = STEP.findall((ROOT / page).read_text())
        self.assertEqual([step[0] for step in steps if step[0]], code_blocks(page, "cypher"))
        for statements, shown, commands in steps:
            if commands:
                self.put(commands)
                continue
            with self.subTest(statements):
                self.assertEqual(self.printed_by(statements), shown)

    def test_what_is_listed_as_refused_is_refused(self):
        self.load_people()
        text = (ROOT / "docs/neo4j-differences.md").read_text()
        table = text.partition("## What is refused")[2].partition("\n## ")[0]
        examples = re.findall(r"^\|[^|]+\| `(.+?)` \|", table, re.M)
        self.assertGreater(len(examples), 10)
        for statement in examples:
            with self.subTest(statement):
                done = self.run_program("query", "db", statement, status=1)
                self.assertRegex(done.stderr, "not supported|cannot|only|there is no")

    def test_the_reference_of_functions_is_up_to_date(self):
        script = ROOT / "scripts/function_reference.py"
        page = subprocess.check_output(
            [sys.executable, script, self.program], env=environment(), text=True, timeout=300
        )
        self.assertEqual(
            (ROOT / "docs/functions.md").read_text(),
            page,
            "run: python3 scripts/function_reference.py build/zipgraph > docs/functions.md",
        )
