"""Running a server: its settings, TLS, its log and how it stops."""

import json
import os
import resource
import shutil
import signal
import socket
import ssl
import subprocess
import sys
from http.client import HTTPException, HTTPSConnection

from support import ROOT, SystemTest

sys.path.append(str(ROOT / "workloads"))
from local_cluster import wait_until  # noqa: E402

TOKEN = "secret-0123456789abcdef"


class Serve(SystemTest):
    def test_a_refused_start_creates_no_database(self):
        self.certificate("a")
        self.certificate("b")
        self.write("bad.conf", "port = 0\nprot = 1\n")
        with socket.create_server(("127.0.0.1", 0)) as taken:
            for options, status, part in [
                ([], 1, "already in use"),
                (["--host", "0.0.0.0"], 1, "--tokens"),
                (["--tokens", "missing"], 1, "missing"),
                (["--backup-dir", "missing"], 1, "missing"),
                (["--memory", "16M"], 1, "at least 64 MiB"),
                (["--tls-key", "a.key"], 2, "--tls-cert"),
                (["--config", "bad.conf"], 2, "bad.conf:2"),
                (["--read-only", "--etcd", "http://127.0.0.1:1"], 2, "--read-only"),
            ]:
                with self.subTest(options):
                    port = ["--port", taken.getsockname()[1]]
                    done = self.run_program("serve", "db", *port, *options, status=status)
                    self.assertIn(part, done.stderr)
        mismatched = ["--tls-cert", "a.pem", "--tls-key", "b.key"]
        done = self.run_program("serve", "db", "--port", 0, *mismatched, status=1)
        self.assertIn("b.key", done.stderr)
        done = self.run_program("serve", "db", "--port", 0, "--read-only", status=1)
        self.assertIn("no database at db", done.stderr)
        done = self.run_program("serve", "db", "--port", 0, status=2, ZIPGRAPH_SYNC="never")
        self.assertIn("ZIPGRAPH_SYNC", done.stderr)
        self.assertFalse((self.folder / "db").exists())

    def test_a_pinned_layer_is_reported_and_outlasts_the_server(self):
        rows = "".join(f"{n},the square of {n} is {n * n}\n" for n in range(2000))
        nodes = self.write("nodes.csv", "id,text\n" + rows)
        self.run_program("load", "db", "--nodes", nodes, "--profile", "smallest")
        pin = {"name": "text", "layer": "index", "rule": "pin"}
        server = self.serve("--memory", "64M")
        self.assertEqual(server.call("PUT", "/v1/admin/layers", pin | {"name": "typo"})[0], 404)
        self.assertEqual(server.call("PUT", "/v1/admin/layers", pin | {"rule": "keep"})[0], 400)
        _, reply = server.call("PUT", "/v1/admin/layers", pin)
        self.assertEqual(reply["layer_decisions"][0]["action"], "add")
        self.assertGreater(reply["layers"][0]["bytes"], 0)
        _, plan = server.call("POST", "/v1/search", {"where": {"text": "x"}, "explain": True})
        self.assertIn('"access": "index"', json.dumps(plan))
        server.process.kill()
        server.process.wait()
        server = self.serve()
        server.call("PUT", "/v1/admin/layers", pin | {"layer": "samples_4", "rule": "forbid"})
        _, stats = server.call("GET", "/v1/stats")
        self.assertEqual(stats["layers"][0]["bytes"], reply["layers"][0]["bytes"])

    def test_a_write_with_no_room_is_a_507_and_the_rest_goes_on(self):
        self.load_people()
        server = self.serve()
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (20_000, 20_000))
        status, reply = server.call("PUT", "/v1/nodes/big", {"properties": {"t": "x" * 30_000}})
        self.assertEqual((status, reply["error"]["code"]), (507, "storage_full"))
        self.assertEqual(server.call("GET", "/v1/nodes/ada")[0], 200)
        self.assertEqual(server.call("PUT", "/v1/nodes/small", {"labels": ["A"]})[0], 201)
        server.process.kill()
        server.process.wait()
        self.run_program("verify", "db")
        self.run_program("get", "db", "small")
        self.run_program("get", "db", "big", status=1)

    def test_accept_ignores_case_and_can_refuse(self):
        server = self.serve()
        for accept, want in [
            ("Application/X-NDJSON; q=0.5", {"done": True}),
            ("application/x-ndjson;q=0.0, */*", {"nodes": [], "next": None}),
        ]:
            self.assertEqual(server.call("POST", "/v1/search", {}, Accept=accept)[1], want)

    def test_the_command_line_beats_the_environment_which_beats_the_file(self):
        lines = ["# Limits", "max-batch = 1", "allow-host = a.test", "allow-host = b.test"]
        config = str(self.write("zipgraph.conf", "\n".join([*lines, "allow-anonymous = false"])))
        batch = {"requests": [{"method": "GET", "path": "/v1/stats"}] * 9}
        for options, variables, limit in [
            (["--config", config], {}, 1),
            ([], {"ZIPGRAPH_CONFIG": config, "ZIPGRAPH_MAX_BATCH": "2"}, 2),
            (["--config", config, "--max-batch", 3], {"ZIPGRAPH_MAX_BATCH": "2"}, 3),
        ]:
            server = self.serve(*options, **variables)
            _, reply = server.call("POST", "/v1/batch", batch, Host="b.test")
            self.assertIn(f"at most {limit} ", reply["error"]["message"])
            server.process.terminate()
            self.assertEqual(server.process.wait(), 0)

    def test_tls_carries_large_bodies_and_outlives_plain_clients(self):
        server = self.serve(*self.certificate("a"))
        trust = ssl.create_default_context(cafile=self.folder / "a.pem")
        properties = {"text": "ab" * 2_000_000}

        def call(method, body=None):
            connection = HTTPSConnection("127.0.0.1", server.port, context=trust)
            return server.call(method, "/v1/nodes/a", body, connection)

        self.assertEqual(call("PUT", {"properties": properties})[0], 201)
        with self.assertRaises((OSError, HTTPException)):
            server.call("GET", "/health")
        self.assertTrue(call("GET")[1]["properties"] == properties)

    def reload(self, server):
        """Returns the events for the tokens and for the certificate."""

        def reloads():
            return [event for event in server.events() if event["event"].startswith("reload")]

        before = len(reloads())
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: len(reloads()) == before + 2, "the reload")
        return reloads()[before:]

    def test_sighup_reloads_tokens_and_the_certificate_unless_they_are_bad(self):
        server = self.serve("--tokens", self.write("tokens", "read old"), *self.certificate("a"))

        def connect():
            trust = ssl.create_default_context(cafile=self.folder / "trusted.pem")
            return HTTPSConnection("127.0.0.1", server.port, context=trust)

        def status(token, connection=None):
            bearer = {"Authorization": f"Bearer {token}"}
            return server.call("GET", "/v1/stats", None, connection or connect(), **bearer)[0]

        shutil.copy(self.folder / "a.pem", self.folder / "trusted.pem")
        earlier = connect()
        earlier.connect()
        self.write("tokens", "read new")
        self.certificate("a")
        shutil.copy(self.folder / "a.pem", self.folder / "trusted.pem")
        self.assertEqual([event["event"] for event in self.reload(server)], ["reloaded"] * 2)
        self.assertEqual([status("old", earlier), status("old"), status("new")], [401, 401, 200])

        self.write("tokens", "read third\nraed secret")
        self.certificate("b")
        shutil.copy(self.folder / "b.pem", self.folder / "a.pem")
        tokens, certificate = self.reload(server)
        self.assertEqual({tokens["event"], certificate["event"]}, {"reload_failed"})
        self.assertIn("tokens:2", tokens["message"])
        self.assertIn("a.key", certificate["message"])
        self.assertEqual([status("third"), status("new")], [401, 200])

        self.write("tokens", "read third")
        self.reload(server)
        self.assertEqual([status("third"), status("new")], [200, 401])
        self.assertNotIn("secret", server.log_path.read_text())

        self.write("tokens", "# read third")
        self.reload(server)
        self.assertEqual([status("third"), status("")], [401, 401])
        self.assertIn("holds no token", server.log_path.read_text())

    def test_sighup_with_nothing_to_reload_does_not_stop_the_server(self):
        server = self.serve()
        server.process.send_signal(signal.SIGHUP)
        self.assertEqual(server.call("GET", "/health")[0], 200)
        server.process.terminate()
        self.assertEqual(server.process.wait(), 0)

    def test_a_directory_with_only_the_systems_own_entries_counts_as_empty(self):
        names = [".snapshot", ".zfs", "lost+found", "@eaDir", "#recycle"]
        for directory in "db", "loaded", "copy", "shards", "taken":
            for name in names:
                (self.folder / directory / name / "inner").mkdir(parents=True)
        self.assertEqual(self.serve().call("PUT", "/v1/nodes/a", {"labels": ["A"]})[0], 201)
        nodes = self.write("nodes.csv", "id,n\na,1\n")
        self.run_program("load", "loaded", "--nodes", nodes)
        self.run_program("load", "shards", "--nodes", nodes, "--shards", 2)
        self.run_program("backup", "db", "copy")
        for directory in "db", "loaded", "copy", "shards":
            self.run_program("verify", directory)
            self.assertLessEqual(set(names), set(os.listdir(self.folder / directory)))
        self.write("taken/notes.txt", "")
        done = self.run_program("serve", "taken", "--port", 0, status=1)
        self.assertIn("neither empty", done.stderr)

    def test_a_segment_that_is_cut_within_its_last_page_is_named(self):
        self.load_people()
        server = self.serve()
        self.assertEqual(server.call("PUT", "/v1/nodes/di", {})[0], 201)
        segment = self.folder / "db/000001.segment"
        os.truncate(segment, segment.stat().st_size - 7)
        for request in [
            ("GET", "/v1/nodes/ada"),
            ("PUT", "/v1/nodes/ada", {}),
            ("POST", "/v1/query", {"query": "MATCH (n) RETURN n"}),
            ("POST", "/v1/admin/compact"),
        ]:
            self.assertEqual(server.call(*request)[0], 500, request)
        self.assertEqual(server.call("GET", "/health")[0], 503)
        wait_until(lambda: "1.segment was truncated" in server.log_path.read_text(), "the log")
        server.process.terminate()
        self.assertEqual(server.process.wait(), 0)

    def check_read_only(self, server):
        self.assertEqual(server.call("GET", "/v1/nodes/ada")[0], 200)
        query = {"path": "knows+", "from": ["ada"], "count_only": True}
        self.assertEqual(server.call("POST", "/v1/paths", query), (200, {"count": 2}))
        self.assertEqual(server.call("GET", "/v1/stats?detail=true")[0], 200)
        batches = "UNWIND [1] AS x CALL { CREATE (n) } IN TRANSACTIONS ON ERROR CONTINUE"
        for request in [
            ("POST", "/v1/query", {"query": batches}),
            ("POST", "/v1/query", {"query": "MATCH (n:Absent) DELETE n"}),
            ("PUT", "/v1/nodes/new", {"labels": ["A"]}),
            ("DELETE", "/v1/nodes/ada"),
            ("POST", "/v1/import", {"id": "new"}),
            ("POST", "/v1/admin/compact"),
            ("PUT", "/v1/admin/layers", {"name": "name", "layer": "index", "rule": "pin"}),
        ]:
            status, reply = server.call(*request)
            self.assertEqual(status, 403, request)
            self.assertIn("reading only", reply["error"]["message"])

    def test_a_read_only_server_keeps_its_graph_beside_a_writer(self):
        self.load_people()
        early = self.serve("--read-only")
        writer = self.serve()
        writer.call("PUT", "/v1/nodes/di", {"labels": ["Person"]})
        late = self.serve("--read-only")
        writer.call("DELETE", "/v1/nodes/ada")
        self.assertEqual(writer.call("POST", "/v1/admin/compact")[0], 200)
        for server, status in (early, 404), (late, 200):
            self.check_read_only(server)
            self.assertEqual(server.call("GET", "/v1/nodes/di")[0], status)

    def test_a_read_only_server_works_on_a_read_only_mount(self):
        self.load_people()
        writer = self.serve()
        writer.call("PUT", "/v1/nodes/di", {"labels": ["Person"]})
        writer.process.kill()
        writer.process.wait()
        script = 'mount --bind db db && mount -o remount,bind,ro db && exec "$@"'
        self.prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh"]
        if subprocess.run([*self.prefix, "true"], cwd=self.folder, capture_output=True).returncode:
            self.skipTest("This user cannot make a mount namespace.")
        self.assertIn("Read-only", self.run_program("serve", "db", "--port", 0, status=1).stderr)
        (self.folder / "backups").mkdir()
        server = self.serve("--read-only", "--backup-dir", "backups")
        self.check_read_only(server)
        self.assertEqual(server.call("POST", "/v1/admin/backup", {"name": "one"})[0], 200)
        server.process.terminate()
        self.assertEqual(server.process.wait(), 0)
        self.assertEqual(self.lines("get", "backups/one", "di")[0]["id"], "di")

    def test_a_segment_that_is_truncated_while_served_is_named(self):
        self.load_people()
        server = self.serve()
        (segment,) = (self.folder / "db").glob("*.segment")
        os.truncate(segment, 0)
        with self.assertRaises((OSError, HTTPException)):
            server.call("GET", "/v1/nodes/ada")
        self.assertEqual(server.process.wait(), 1)
        self.assertIn(f"db/{segment.name} was", server.wait_for("unreadable_file")["message"])

    def test_the_log_has_slow_queries_and_no_token(self):
        tokens = self.write("tokens", f"admin {TOKEN}\n")
        server = self.serve("--tokens", tokens, "--log-level", "debug", "--slow-ms", 1)
        bearer = {"Authorization": f"Bearer {TOKEN}"}
        server.call("GET", "/v1/stats", Authorization=f"Bearer {TOKEN}x")
        server.call("PUT", "/v1/edges/a/t/a", {"properties": {"private": "data"}}, **bearer)
        query = {"path": "t{1000}/t{1000}", "from": ["a", '"}\n{'], "return": "paths"}
        server.call("POST", "/v1/paths", query, **bearer)
        server.call(
            "POST", "/v1/query", {"query": "RETURN $p", "parameters": {"p": "private"}}, **bearer
        )
        server.process.terminate()
        server.process.wait()
        (slow,) = [event for event in server.events() if event.get("target") == "/v1/paths"]
        self.assertEqual((slow["event"], json.loads(slow["query"])), ("slow_request", query))
        self.assertIn("RETURN $p", [event.get("query") for event in server.events()])
        self.assertNotRegex(server.log_path.read_text(), "secret|private")

    def test_sigterm_finishes_a_write_in_flight(self):
        server = self.serve()
        with socket.create_connection(("127.0.0.1", server.port)) as client:
            head = "PUT /v1/nodes/a HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n"
            client.sendall(f"{head}Content-Length: 2\r\n\r\n".encode())
            self.assertIn(b"100 Continue", client.recv(100))
            server.process.terminate()
            server.wait_for("draining")
            client.sendall(b"{}")
            self.assertIn(b"201 Created", client.recv(1000))
        self.assertEqual(server.process.wait(), 0)
        self.assertEqual(self.lines("get", "db", "a")[0]["id"], "a")
