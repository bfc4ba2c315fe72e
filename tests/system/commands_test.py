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

    def test_query_takes_a_text_a_file_or_its_input(self):
        text = "MATCH (p {name: $name})-->(x) RETURN x.name ORDER BY x.name"
        self.assertEqual(self.lines("query", "db", text, "--param", 'name="Ada"'), [["Bo"], ["Cy"]])
        self.write("script", "CREATE ({t: 'a;b'}); // ;\nMATCH (n) RETURN n.t;\n")
        done = self.run_program("query", "new", "@script")
        self.assertEqual(done.stdout, '["a;b"]\n')
        self.assertIn("nodes created: 1", done.stderr)
        load = "LOAD CSV WITH HEADERS FROM 'file:///people.csv' AS row RETURN row.age"
        self.assertEqual(self.lines("query", "db", "-", stdin=load), [["42"], ["35"], [None]])
        table = self.run_program("query", "db", "MATCH (n:Persno) RETURN n", "--format", "table")
        self.assertIn('warning: the graph has no label "Persno"', table.stderr)

    def test_query_names_the_statement_that_fails(self):
        for arguments, status, part in [
            (["db", "CREATE ();\nRETRN 1"], 1, "statement 2, which starts on line 2"),
            (["db", "RETURN $x"], 1, '"x" is missing'),
            (["db", "UNWIND [1, 0] AS i CREATE ({x: 1 / i})"], 1, "zero"),
            (["db", "@absent"], 1, "absent"),
            (["missing", "RETURN 1"], 1, "missing"),
            (["db", ";"], 2, "no statement"),
            (["db", "RETURN $x", "--param", "x=Ada"], 2, "not JSON"),
            (["db", "RETURN 1", "--token-file", "token"], 2, "for a server"),
        ]:
            with self.subTest(arguments):
                self.assertIn(part, self.run_program("query", *arguments, status=status).stderr)
        self.assertEqual(self.lines("query", "db", "MATCH (n) RETURN count(n)"), [[3]])
        self.assertFalse((self.folder / "missing").exists())

    def test_query_reaches_a_server(self):
        server = self.serve("--tokens", self.write("tokens", "write w"))
        remote = ["query", server.url, "--token-file", self.write("token", "w\n")]
        self.assertEqual(self.lines(*remote, "CREATE (); MATCH (n) RETURN count(n)"), [[4]])
        rows = self.lines(*remote, "UNWIND range(1, 20000) AS i RETURN i")
        self.assertEqual(rows, [[i] for i in range(1, 20001)])
        late = self.run_program(*remote, "UNWIND range(99999, 0, -1) AS i RETURN 1 / i", status=1)
        self.assertIn("zero", late.stderr)
        self.assertIn("TOKEN", self.run_program("query", server.url, "RETURN 1", status=1).stderr)

    def test_every_command_has_help_with_examples(self):
        self.assertRegex(self.run_program("--version").stdout, r"^zipgraph \d+\.\d+\.\d+\n$")
        listed = self.run_program("--help").stdout.partition("Commands:")[2]
        names = re.findall(r"^  (\w+) ", listed, re.M)
        self.assertGreaterEqual(len(names), 13)
        for name in names:
            examples = self.run_program(name, "--help").stdout.partition("Examples:")[2]
            self.assertIn(f"zipgraph {name}", examples)
