"""Bolt, as a client sees it."""

import re
import signal
import socket
import ssl
import sys
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import bolt_client as bolt
from bolt_client import BEGIN, COMMIT, DISCARD, IGNORED, PULL, RESET, ROUTE, RUN
from support import ROOT, SystemTest

sys.path.append(str(ROOT / "workloads"))
from local_cluster import wait_until  # noqa: E402

ENDLESS = "UNWIND range(1, 1000000000000) AS i RETURN max(i)"
COUNT = "MATCH (n) RETURN count(n)"


class Bolt(SystemTest):
    def open(self, port, offers=((5, 4, 0),), tls=None):
        client = bolt.Client(port, offers, tls)
        self.addCleanup(client.close)
        return client

    def connect(self, server, token="", **options):
        client = self.open(server.port, **options)
        client.log_on(token)
        return client

    def fails(self, pattern):
        return self.assertRaisesRegex(bolt.Failure, pattern)

    def wait_for_transactions(self, client, count):
        """The count is of those besides the one that asks."""
        text = "SHOW TRANSACTIONS YIELD transactionId"
        wait_until(lambda: len(client.rows(text)) == count + 1, f"{count} transactions")

    def test_the_first_offer_that_is_known_is_taken(self):
        server = self.serve()
        for offers, version in [
            ([(255, 1, 0), (5, 8, 8), (4, 4, 2)], (5, 4)),
            ([(6, 0, 0), (5, 8, 2), (4, 3, 0), (5, 0, 0)], (4, 3)),
            ([(3, 0, 0), (4, 1, 1)], (0, 0)),
        ]:
            client = self.open(server.port, offers)
            self.assertEqual(client.version, version)
        self.assertTrue(client.is_closed())

    def test_each_version_has_its_own_forms(self):
        self.load_people()
        server = self.serve()
        values = [None, True, -(2**63), 1.5, "é" * 70_000, [[]], {"$a": 1}, (0x44, 3)]
        for version in (4, 3), (4, 4), (5, 0), (5, 4):
            with self.subTest(version):
                client = self.open(server.port, [(*version, 0)])
                self.assertRegex(client.log_on()["server"], r"^Neo4j/5\.26\.0 compatible")
                self.assertEqual(client.rows("RETURN $v", {"v": values}), [[values]])
                ((cy, met, ada, path, moment),) = client.rows(
                    "MATCH p = (c {id: 'cy'})<-[r:met]-(a) "
                    "RETURN c, r, a, p, datetime('1970-01-01T01:00+01:00')"
                )
                is_new = version >= (5, 0)
                properties = {"id": "cy", "name": "Cy", "city": "Oslo"}
                self.assertEqual(cy[2:], (["Person"], properties) + ("cy",) * is_new)
                self.assertEqual(met[2:6], (ada[1], cy[1], "met", {"km": 8001, "time": 3}))
                self.assertEqual(met[7:], ("ada", "cy") * is_new)
                unbound = (0x72, met[1], *met[4:7])
                self.assertEqual(path, (0x50, [cy, ada], [unbound], [-1, 1]))
                self.assertEqual(moment, (0x49, 0, 0, 3600) if is_new else (0x46, 3600, 0, 3600))
        client = self.open(server.port, [(4, 4, 0)])
        self.assertEqual(client.log_on(patch_bolt=["utc"])["patch_bolt"], ["utc"])
        self.assertEqual(client.rows("RETURN datetime('1970-01-01T00:00Z')"), [[(0x49, 0, 0, 0)]])

    def test_a_summary_has_counts_a_plan_and_notifications(self):
        client = self.connect(self.serve())
        _, summary = client.run("CREATE (:A {x: 1})", db="zipgraph")
        counts = {"nodes-created": 1, "labels-added": 1, "properties-set": 1}
        self.assertEqual(summary["stats"], counts | {"contains-updates": True})
        self.assertEqual((summary["type"], summary["db"]), ("w", "zipgraph"))
        self.assertIn("operatorType", client.run("EXPLAIN " + COUNT)[1]["plan"])
        self.assertEqual(client.run("PROFILE " + COUNT)[1]["profile"]["rows"], 1)
        (notification,) = client.run("MATCH (n:B) RETURN n")[1]["notifications"]
        self.assertIn("UnknownLabelWarning", notification["code"])

    def test_tokens_have_roles_and_can_be_revoked(self):
        server = self.serve("--tokens", self.write("tokens", "read r\nwrite w"))
        for token, version in ("", (5, 4, 0)), ("wrong", (5, 4, 0)), ("wrong", (4, 4, 0)):
            client = self.open(server.port, [version])
            with self.fails("Security.Unauthorized"):
                client.log_on(token)
            self.assertTrue(client.is_closed())
        reader, writer, pager = (self.connect(server, token) for token in "rww")
        with self.fails("Security.Forbidden"):
            reader.rows("CREATE ()")
        reader.call(RESET)
        reader.call(bolt.LOGOFF)
        reader.call(bolt.LOGON, {"scheme": "bearer", "credentials": "w"})
        reader.rows("CREATE ()")

        writer.call(BEGIN, {})
        writer.rows("CREATE ()")
        pager.call(RUN, COUNT, {}, {})
        self.write("tokens", "read r")
        server.process.send_signal(signal.SIGHUP)
        server.wait_for("reloaded")
        for client, message in [
            (reader, (RUN, COUNT, {}, {})),
            (writer, (COMMIT,)),
            (pager, (PULL, {"n": -1})),
        ]:
            with self.fails("Security.Unauthorized"):
                client.call(*message)
            self.assertTrue(client.is_closed())
        self.assertEqual(self.connect(server, "r").rows(COUNT), [[1]])

    def test_tls_and_a_second_port(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        server = self.serve("--bolt-port", port, *self.certificate("a"))
        trust = ssl.create_default_context(cafile=self.folder / "a.pem")
        for each in server.port, port:
            client = self.open(each, tls=trust)
            client.log_on()
            self.assertEqual(client.rows("RETURN size($t)", {"t": "a" * 200_000}), [[200_000]])

    def test_results_are_paged_and_interleaved(self):
        client = self.connect(self.serve())
        client.call(BEGIN, {})
        first = client.call(RUN, "UNWIND range(1, 3000) AS i RETURN i", {}, {})
        second = client.call(RUN, "UNWIND [1, 2] AS i CREATE () RETURN -i", {}, {})
        self.assertEqual(first["fields"], ["i"])
        self.assertEqual(client.pull(2, first["qid"]), ([[1], [2]], {"has_more": True}))
        self.assertEqual(client.pull(1, second["qid"]), ([[-1]], {"has_more": True}))
        self.assertTrue(client.call(DISCARD, {"n": 2997, "qid": first["qid"]})["has_more"])
        rows, summary = client.pull(1, first["qid"])
        self.assertEqual((rows, summary["type"]), ([[3000]], "r"))
        self.assertEqual(client.call(DISCARD, {"n": -1})["stats"]["nodes-created"], 2)
        self.assertIn("bookmark", client.call(COMMIT))
        self.assertEqual(client.rows(COUNT), [[2]])

    def test_one_pull_does_not_hold_all_its_large_rows(self):
        server = self.serve()
        client = self.connect(server)

        def peak_mib():
            status = Path(f"/proc/{server.process.pid}/status").read_text()
            return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) >> 10

        client.call(RUN, "UNWIND range(1, 1000) AS i RETURN $t", {"t": "a" * 500_000}, {})
        before = peak_mib()
        client.send((PULL, {"n": -1}))
        self.assertEqual(len(client.receive()[1][0]), 500_000)
        self.assertLess(peak_mib() - before, 400)  # A sanitizer keeps what is freed for a while.

    def test_a_failure_rolls_back_and_what_follows_is_ignored_until_reset(self):
        client = self.connect(self.serve())
        for message, pattern in [
            ((RUN, "RETURN 1 / 0", {}, {}), "ArithmeticError"),
            ((RUN, "RETURN 1", [], {}), "Request.Invalid"),
            ((RUN, "RETURN 1"), "too few fields"),
            ((RUN, "RETURN $n", {"n": (0x4E, 1, [], {})}, {}), "cannot be a parameter"),
            ((RUN, "RETURN 1", {}, {"db": "other"}), "DatabaseNotFound"),
            ((RUN, "RETURN 1", {}, {"imp_user": "other"}), "impersonation"),
        ]:
            client.call(BEGIN, {})
            client.rows("CREATE ()")
            client.send(message, (PULL, {"n": -1}), (COMMIT,))
            with self.fails(pattern):
                client.reply()
            self.assertEqual([client.receive(), client.receive()], [(IGNORED,)] * 2)
            client.call(RESET)
        self.assertEqual(client.rows(COUNT), [[0]])
        with self.fails("TransactionTimedOut"):
            client.rows(ENDLESS, tx_timeout=5)

    def test_reset_stops_running_work(self):
        server = self.serve("--timeout-ms", 600_000)
        client, watcher = self.connect(server), self.connect(server)
        for text, last in [
            (ENDLESS, (PULL, {"n": -1})),
            ("CREATE () WITH 1 AS x " + ENDLESS, (PULL, {"n": -1})),
            (ENDLESS.replace("max(i)", "i"), (DISCARD, {"n": 2**62})),
        ]:
            client.send((RUN, text, {}, {}), last)
            self.wait_for_transactions(watcher, 1)
            client.send((RESET,))
            self.assertIn("Transaction.Terminated", str([client.receive(), client.receive()]))
            client.reply()
            self.assertEqual(client.rows(COUNT), [[0]])

    def test_batches_stay_committed_after_a_reset(self):
        """Each batch moves the deadline, while the event loop watches the connection."""
        server = self.serve()
        client, watcher = self.connect(server), self.connect(server)
        batches = "CALL { CREATE () } IN TRANSACTIONS OF 7 ROWS"
        client.send((RUN, ENDLESS.replace("RETURN max(i)", batches), {}, {}))
        wait_until(lambda: watcher.rows(COUNT) != [[0]], "a batch")
        client.send((RESET,))
        with self.fails("Transaction.Terminated"):
            client.reply()
        ((count,),) = watcher.rows(COUNT)
        self.assertEqual((count > 0, count % 7), (True, 0))

    def test_a_closed_connection_stops_its_work_and_is_rolled_back(self):
        server = self.serve("--timeout-ms", 600_000)
        idle, busy, watcher = (self.connect(server) for _ in range(3))
        for client in idle, busy:
            client.call(BEGIN, {})
            client.rows("CREATE ()")
        busy.send((RUN, ENDLESS, {}, {}))
        self.wait_for_transactions(watcher, 2)
        idle.close()
        busy.close()
        self.wait_for_transactions(watcher, 0)
        self.assertEqual(watcher.rows(COUNT), [[0]])

    def test_route_names_the_address_that_the_client_used(self):
        server = self.serve()
        for version, target in ((4, 3, 0), "neo4j"), ((4, 3, 0), None), ((5, 4, 0), {}):
            client = self.connect(server, offers=[version])
            table = client.call(ROUTE, {"address": "graph.test:1"}, [], target)["rt"]
            roles = {each["role"]: each["addresses"] for each in table["servers"]}
            self.assertEqual(roles, dict.fromkeys(["ROUTE", "READ", "WRITE"], ["graph.test:1"]))

    def test_a_misplaced_or_oversized_message_closes_the_connection(self):
        server = self.serve("--max-body", "64K")
        for is_logged_on, message, pattern in [
            (False, (RUN, "RETURN 1", {}, {}), "cannot come now"),
            (False, (RESET,), "cannot come now"),
            (False, (bolt.HELLO, {"a": "a" * 40_000}), "at most 32768 bytes"),
            (True, (bolt.HELLO, {}), "cannot come now"),
            (True, (PULL, {"n": 1}), "cannot come now"),
            (True, (COMMIT,), "cannot come now"),
            (True, (0x55,), "cannot come now"),
            (True, (RUN, "a" * 70_000, {}, {}), "at most 65536 bytes"),
        ]:
            client = self.connect(server) if is_logged_on else self.open(server.port)
            with self.fails(pattern):
                client.call(*message)
            self.assertTrue(client.is_closed())

    def test_a_connection_past_the_limit_gets_an_error_to_retry(self):
        server = self.serve("--max-connections", 1)
        self.connect(server)
        with self.fails("TransientError.*limit of 1 connections"):
            self.connect(server)

    def test_a_read_only_server_has_transactions_that_read(self):
        self.load_people()
        client = self.connect(self.serve("--read-only"))
        client.call(BEGIN, {})
        self.assertEqual(client.rows(COUNT), [[3]])
        client.call(COMMIT)
        with self.fails("reading only"):
            client.rows("CREATE ()")

    def test_draining_lets_an_open_transaction_finish(self):
        server = self.serve()
        client, idle = self.connect(server), self.connect(server)
        client.call(BEGIN, {})
        server.process.terminate()
        self.assertTrue(idle.is_closed())
        time.sleep(0.2)  # Every event loop has looked at its connections by now.
        client.rows("CREATE ({id: 'late'})")
        client.call(COMMIT)
        self.assertTrue(client.is_closed())
        client.close()
        self.assertEqual(server.process.wait(), 0)
        self.assertEqual(self.lines("query", "db", "MATCH (n) RETURN n.id"), [["late"]])

    def test_messages_are_counted_and_logged_without_secrets(self):
        server = self.serve(
            "--tokens", self.write("tokens", "admin secret"), "--log-level", "debug"
        )
        client = self.connect(server, "secret")
        client.rows("RETURN $p", {"p": "private"})
        with self.fails("SyntaxError"):
            client.rows("x" + "é" * 2000)  # The log cuts it inside a character.
        with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
            connection.request("GET", "/metrics", headers={"Authorization": "Bearer secret"})
            metrics = connection.getresponse().read().decode()
        for outcome in "success", "failure":
            self.assertIn(f'bolt_messages_total{{message="RUN",outcome="{outcome}"}} 1\n', metrics)
        # The PULL after the failed RUN was ignored.
        self.assertIn('bolt_messages_total{message="PULL",outcome="success"} 1\n', metrics)
        client.close()
        server.process.terminate()
        server.process.wait()
        self.assertIn("RETURN $p", [event.get("query") for event in server.events()])
        self.assertNotRegex(server.log_path.read_text(), "secret|private")
