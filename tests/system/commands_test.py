"""The commands that read or maintain a database without a server."""

import re

from support import SystemTest


class Commands(SystemTest):
    def setUp(self):
        super().setUp()
        self.load_people()

    def test_a_pipe_gets_json_lines(self):
        node = {"id": "cy", "labels": ["Person"], "properties": {"city": "Oslo"}}
        self.assertEqual(self.lines("get", "db", "cy", "--properties", "city,age"), [node])
        self.assertEqual([e["time"] for e in self.lines("edges", "db", "ada")], [3, 1])
        counted = self.lines("edges", "db", "cy", "--direction", "in", "--min-time", -5, "--count")
        self.assertEqual(counted, [{"count": 2}])
        found = self.lines("search", "db", "--where", '{"city": "Berkeley"}', "--order-by", "age")
        self.assertEqual([node["id"] for node in found], ["bo", "ada"])
        ends = ["--from", "ada", "--to", '{"where": {"city": "Oslo"}}']
        (path,) = self.lines("paths", "db", "_+", *ends, "--return", "paths", "--weight", "km")
        self.assertEqual((path["nodes"], path["weight"]), (["ada", "cy"], 8001))
        rows = self.lines("match", "db", "a knows b", "b knows c", "--return", "c.name")
        self.assertEqual(rows, [["Cy"]])
        groups = self.lines("aggregate", "db", "--metric", "count", "--metric", "max:age")
        self.assertEqual(groups, [{"key": {}, "values": {"count": 3, "max:age": 42}}])
        piped = self.lines("paths", "db", "--query", "-", "--count", stdin='{"path": "knows"}')
        self.assertEqual(piped, [{"count": 2}])

    def test_a_table_is_aligned_and_holds_no_control_character(self):
        nodes = self.write("odd.csv", 'id,text,n\na,"\x1b[2J\n山",1000\nb,plain,7\n')
        self.run_program("load", "odd", "--nodes", nodes)
        table = self.run_program("search", "odd", "--format", "table").stdout
        lines = [
            "id  labels     n  text",
            "--  ------  ----  -------------",
            r"a           1000  \u001b[2J\n山",
            "b              7  plain",
        ]
        self.assertEqual(table.splitlines(), lines)
        cut = self.run_program("search", "odd", "--format", "table", "--limit", 1)
        self.assertIn("there are more", cut.stderr)

    def test_exit_statuses_tell_bad_input_from_wrong_usage(self):
        for arguments, status, part in [
            (["get", "db", "nobody"], 1, 'no node "nobody"'),
            (["paths", "db", "(a"], 1, "position 2"),
            (["stats", "missing"], 1, "missing"),
            (["compact", "missing"], 1, "missing"),
            (["backup", "db", "db"], 1, "db"),
            (["search", "db", "--where", "{"], 2, "--where: invalid JSON"),
            (["search", "db", "--wehre", "{}"], 2, "--wehre"),
            (["stats", "db", "--threads", "-1"], 2, "--threads"),
            (["stats", "db", "--memory", "1X"], 2, "512M"),
            (["get", "db"], 2, "ID"),
            ([], 2, "Commands"),
        ]:
            with self.subTest(arguments):
                done = self.run_program(*arguments, status=status)
                self.assertIn(part, done.stderr)
                self.assertEqual(done.stdout, "")
        self.assertFalse((self.folder / "missing").exists())

    def test_readers_work_beside_a_server_and_writers_do_not(self):
        server = self.serve()
        server.call("PUT", "/v1/nodes/dee")
        self.run_program("backup", "db", "copy")
        self.run_program("verify", "db")
        self.run_program("compact", "db", status=1)
        self.run_program("compact", "copy")
        (stats,) = self.lines("stats", "copy")
        self.assertEqual((stats["nodes"], stats["edges"], stats["segments"]), (4, 3, 1))
        self.assertIn("city", self.run_program("stats", "copy", "--format", "table").stdout)

    def test_every_command_has_help_with_examples(self):
        self.assertRegex(self.run_program("--version").stdout, r"^zipgraph \d+\.\d+\.\d+\n$")
        listed = self.run_program("--help").stdout.partition("Commands:")[2]
        names = re.findall(r"^  (\w+) ", listed, re.M)
        self.assertGreaterEqual(len(names), 13)
        for name in names:
            examples = self.run_program(name, "--help").stdout.partition("Examples:")[2]
            self.assertIn(f"zipgraph {name}", examples)
