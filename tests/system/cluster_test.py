"""A cluster as its operator meets it."""

import contextlib
import json
import re
import shutil
import signal
import socket
import ssl
import subprocess
import sys
import threading
import time
from http.client import HTTPSConnection
from random import Random

from link import Link
from support import DATA, ROOT, SystemTest, needs_data

sys.path.append(str(ROOT / "workloads"))
import gmark  # noqa: E402
from benchmarks import paths_benchmark  # noqa: E402
from harness import free_port  # noqa: E402
from local_cluster import LocalCluster, Process, url_of, wait_until  # noqa: E402

PIN = {"of": "nodes", "name": "text", "layer": "tokens", "rule": "pin"}


class ClusterTest(SystemTest):
    def start_etcd(self, name="cluster"):
        cluster = LocalCluster(self.folder / name)
        self.addCleanup(cluster.close)
        return cluster

    def adopt(self, directory, *options, name="cluster"):
        """The empty servers start first, and wait for the one that has the shards."""
        cluster = self.start_etcd(name)
        for each in None, None, self.folder / directory:
            cluster.add_server("--lease-seconds", 2, *options, directory=each)
        cluster.settle()
        return cluster

    def load_graph(self, *options, name="db"):
        random = Random(1)
        words = ["oak", "elm", "Берёза", "ash", "fir"]
        lines = [
            {"id": i, "properties": {"n": i % 7, "text": " ".join(random.choices(words, k=12))}}
            for i in range(3000)
        ]
        lines += [
            {
                "source": random.randrange(3000),
                "type": random.choice("ab"),
                "target": random.randrange(3000),
                "time": i % 9,
            }
            for i in range(6000)
        ]
        self.run_program("load", name, "-", *options, stdin="\n".join(map(json.dumps, lines)))

    def exported(self, directory):
        return sorted(self.run_program("export", directory).stdout.splitlines())

    def refusal(self, directory, cluster, *options, status=1):
        etcd = ["--etcd", url_of(cluster.etcd[0].port)]
        return self.run_program(
            "serve", directory, "--port", 0, *etcd, *options, status=status
        ).stderr


class Operating(ClusterTest):
    def test_loaded_shards_are_adopted_and_answer_as_one_server_does(self):
        self.load_graph()
        self.load_graph("--shards", 5, name="shards")
        self.assertEqual(self.exported("shards"), self.exported("db"))
        alone, cluster = self.serve(), self.adopt("shards")
        report = cluster.servers[0].ok("GET", "/v1/cluster")
        self.assertEqual(sorted(len(each["shards"]) for each in report["servers"]), [3, 3, 4])
        self.assertEqual((report["under_replicated"], report["log"]["bytes"]), (0, 0))
        pattern = {"patterns": [{"from": "x", "path": "a/^b", "to": "y"}], "count_only": True}
        for number, request in enumerate(
            [
                ("POST", "/v1/nodes", {"labels": ["New"]}),
                ("DELETE", "/v1/nodes/7"),
                ("GET", "/v1/nodes/8/edges?direction=both&limit=2"),
                ("GET", "/v1/schema"),
                (
                    "POST",
                    "/v1/search",
                    {"where": {"text": {"contains": "oak elm Бер"}}, "offsets": True},
                ),
                ("POST", "/v1/search", {"of": "edges", "limit": 777}),
                (
                    "POST",
                    "/v1/aggregate",
                    {"of": "edges", "group_by": ["source.n", "target.n"], "cube": True},
                ),
                ("POST", "/v1/paths", {"from": [1], "path": "(a|^b)+", "limit": 10_000}),
                ("POST", "/v1/match", pattern),
            ]
        ):
            self.assertEqual(cluster.servers[number % 3].call(*request), alone.call(*request))
        stats = [
            server.call("GET", "/v1/stats?detail=true")[1] for server in (alone, cluster.servers[0])
        ]
        for key in "nodes", "edges", "next_id":
            self.assertEqual(stats[0][key], stats[1][key])
        self.assertEqual(*([column["key"] for column in each["columns"]] for each in stats))

    def test_a_backup_founds_a_new_cluster(self):
        self.load_graph("--shards", 4)
        (self.folder / "backups").mkdir()
        cluster = self.adopt("db", "--backup-dir", self.folder / "backups")
        cluster.servers[0].ok("PUT", "/v1/edges/1/late/new", {})
        cluster.servers[0].ok("PUT", "/v1/admin/layers", PIN)
        cluster.servers[0].stop()
        cluster.servers[1].ok("POST", "/v1/admin/backup", {"name": "one"})
        self.assertIn("4 shards", self.run_program("verify", "backups/one").stdout)
        self.assertEqual(len(self.exported("backups/one")), 9002)
        self.assertIn("backup", self.run_program("export", "db", status=1).stderr)
        self.assertIn("another graph", self.refusal("backups/one", cluster))
        cluster.close()
        restored = self.adopt("backups/one", name="second").servers[0]
        self.assertEqual(restored.ok("GET", "/v1/nodes/new/degree?direction=in"), {"count": 1})
        self.assertEqual(restored.ok("POST", "/v1/nodes", {}), {"id": "3000"})
        wait_until(lambda: restored.ok("GET", "/v1/stats")["layer_bytes"], "the pinned layer")

    def test_a_copy_is_smaller_than_its_shard_and_regains_its_layers(self):
        self.load_graph("--shards", 2)
        size = next((self.folder / "db/shard-0000").glob("*.segment")).stat().st_size
        cluster = self.start_etcd()
        first = cluster.add_server(directory=self.folder / "db")
        cluster.settle()
        first.ok("PUT", "/v1/admin/layers", PIN)
        self.assertEqual(first.call("PUT", "/v1/admin/layers", {**PIN, "name": "typo"})[0], 404)
        second = cluster.add_server()
        cluster.settle()
        self.assertLess(int(re.search(r"copied shard 0: (\d+)", second.log.read_text())[1]), size)
        copy = next((cluster.folder / "server-1/shard-0000").glob("*.segment"))
        self.assertEqual(copy.stat().st_size, size)
        wait_until(lambda: second.ok("GET", "/v1/stats")["layer_bytes"], "the pinned layer")
        self.assertEqual(first.stop(signal.SIGTERM), 0)

    def test_a_damaged_replica_is_replaced(self):
        self.load_graph("--shards", 3)
        cluster = self.adopt("db", "--replicas", 3)
        server = cluster.servers[0]
        server.stop()
        (cluster.folder / "server-0/shard-0001/MANIFEST").write_text("junk")
        shutil.rmtree(cluster.folder / "server-0/shard-0002")
        server.start()
        cluster.settle()
        for other in cluster.servers[1:]:
            other.stop()
        self.assertEqual(server.ok("POST", "/v1/search", {"count_only": True}), {"count": 3000})
        self.assertIn("MANIFEST is damaged", server.log.read_text())

    def test_without_etcd_every_answer_is_a_503_that_says_so(self):
        cluster = self.start_etcd()
        fresh, local = (
            cluster.add_server("--shards", 2, "--reads", how) for how in ("fresh", "local")
        )
        cluster.settle()
        local.ok("PUT", "/v1/nodes/own", {})
        local.ok("GET", "/v1/nodes/own")
        fresh.ok("PUT", "/v1/nodes/a", {})
        wait_until(lambda: local.call("GET", "/v1/nodes/a")[0] == 200, "a local read")
        cluster.etcd[0].stop()
        for server, method, path in [
            (fresh, "GET", "/v1/nodes/a"),
            (fresh, "DELETE", "/v1/nodes/a"),
            (local, "GET", "/v1/nodes/a"),
            (local, "GET", "/health"),
        ]:
            status, reply = server.call(method, path)
            self.assertEqual(status, 503)
            self.assertIn("etcd has no quorum", reply["error"]["message"])
        cluster.etcd[0].start()
        cluster.settle()
        fresh.ok("GET", "/v1/nodes/a")

    def test_a_server_on_a_slow_link_catches_up_with_a_large_batch(self):
        cluster, is_whole = self.start_etcd(), threading.Event()
        is_whole.set()
        link = Link(cluster.etcd[0].port, is_whole, bytes_a_second=4e6)
        self.addCleanup(link.close)
        near, far = (
            cluster.add_server("--shards", 1, "--lease-seconds", 600, etcd=url)
            for url in ("", link.url)
        )
        cluster.settle()
        far.send(signal.SIGSTOP)
        near.ok("PUT", "/v1/nodes/large", {"properties": {"v": "x" * 6_000_000}})
        far.send(signal.SIGCONT)
        wait_until(lambda: not near.ok("GET", "/v1/cluster")["log"]["bytes"], "the log's trimming")
        near.stop()
        self.assertEqual(len(far.ok("GET", "/v1/nodes/large")["properties"]["v"]), 6_000_000)

    def test_what_does_not_fit_is_refused_by_name(self):
        self.load_people()
        cluster = self.start_etcd()
        server = cluster.add_server("--shards", 2)
        cluster.settle()
        member = cluster.folder / "server-0"
        self.assertIn("in use", self.refusal(member, cluster))
        self.assertIn("has 2", self.refusal("new", cluster, "--shards", 3))
        self.assertIn("has 2", self.refusal("new", cluster, "--replicas", 1))
        self.assertIn("--shards N", self.refusal("db", cluster))
        self.assertIn(
            "--peer-url",
            self.refusal("new", cluster, "--host", "0.0.0.0", "--allow-anonymous", status=2),
        )
        self.assertIn("--sync", self.refusal("new", cluster, "--sync", "interval", status=2))
        self.assertIn("--etcd", self.run_program("serve", "new", "--shards", 2, status=2).stderr)
        self.assertIn(
            "http://", self.run_program("serve", "new", "--etcd", "file:x", status=2).stderr
        )
        self.assertIn(
            "not empty",
            self.run_program("load", "db", "people.csv", "--shards", 2, status=1).stderr,
        )
        peers = Process(
            [], int(server.ok("GET", "/v1/cluster")["servers"][0]["peer_url"].split(":")[2]), None
        )
        self.assertEqual(peers.call("POST", "/peer/2/ping")[0], 401)
        shutil.copytree(member, cluster.folder / "server-1")
        twin = cluster.add_server()
        wait_until(
            lambda: "is a copy" in server.log.read_text() + twin.log.read_text(), "a warning"
        )
        server.stop()
        self.assertIn("from a backup", self.refusal(member, cluster, "--etcd-prefix", "/other"))
        self.assertIn("--etcd", self.run_program("serve", member, "--port", 0, status=1).stderr)

    def test_servers_and_etcd_talk_over_tls(self):
        for name in "ours", "theirs":
            subprocess.run(
                f"openssl req -x509 -newkey rsa:2048 -nodes -days 1 -keyout {name}.key"
                f" -out {name}.pem -subj /O=test -addext subjectAltName=IP:127.0.0.1".split(),
                cwd=self.folder,
                check=True,
                capture_output=True,
            )
        pem, key, foreign = (self.folder / name for name in ("ours.pem", "ours.key", "theirs.pem"))
        cluster = self.start_etcd()
        etcd = cluster.etcd[0]
        etcd.stop()
        url = url_of(etcd.port).replace("http", "https")
        etcd.command = [word.replace(url_of(etcd.port), url) for word in etcd.command]
        etcd.command += [
            f"--cert-file={pem}",
            f"--key-file={key}",
            f"--trusted-ca-file={pem}",
            "--client-cert-auth",
        ]
        etcd.start()
        options = [
            "--shards",
            2,
            "--replicas",
            1,
            "--tls-cert",
            pem,
            "--tls-key",
            key,
            "--etcd-cert",
            pem,
            "--etcd-key",
            key,
        ]
        trusting = cluster.add_server(*options, "--etcd-ca", pem, "--peer-ca", pem, etcd=url)
        wary = cluster.add_server(*options, "--etcd-ca", pem, "--peer-ca", foreign, etcd=url)
        outside = cluster.add_server(*options, "--etcd-ca", foreign, etcd=url)

        def ask(server, method, path):
            context = ssl.create_default_context(cafile=pem)
            connection = HTTPSConnection("127.0.0.1", server.port, context=context, timeout=120)
            self.addCleanup(connection.close)
            connection.request(method, path, "{}" if method == "PUT" else None)
            return connection.getresponse().read().decode()

        wait_until(
            lambda: all("listening" in each.log.read_text() for each in (trusting, wary)), "a start"
        )
        wait_until(
            lambda: '"unavailable":0,"moving":0' in ask(trusting, "GET", "/v1/cluster"), "shards"
        )
        self.assertEqual(ask(trusting, "PUT", "/v1/edges/a/b/c"), '{"replaced":0}')
        self.assertIn('"nodes":2', ask(trusting, "GET", "/v1/stats"))
        wait_until(lambda: "certificate" in ask(wary, "GET", "/v1/stats"), "a refusal")
        wait_until(lambda: "certificate" in outside.log.read_text(), "a refusal")
        self.assertEqual(outside.stop(signal.SIGTERM), 1)

    def test_the_script_starts_a_cluster_and_starts_it_again(self):
        port = free_port()
        command = [sys.executable, "-B", ROOT / "workloads/local_cluster.py", self.folder / "demo"]
        for status in 201, 200:
            script = Process(
                [*command, "--servers", 1, "--port", port], port, self.folder / f"{status}.log"
            )
            self.addCleanup(script.stop, signal.SIGTERM)
            script.start()
            wait_until(
                lambda each=script: each.is_ready() and "Ctrl-C" in each.log.read_text(),
                "the script",
            )
            self.assertEqual(script.call("PUT", "/v1/nodes/a", {})[0], status)
            self.assertEqual(script.stop(signal.SIGTERM), 0)


class CopyGate(Link):
    """A link to a server's peer port, which passes a request for a shard only with a permit."""

    def __init__(self, port):
        self.permits, self.is_holding = threading.Semaphore(0), threading.Event()
        is_whole = threading.Event()
        is_whole.set()
        super().__init__(port, is_whole)

    def pump(self, source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 16):
                if data.startswith(b"POST /peer/2/copy") and not self.permits.acquire(False):
                    self.is_holding.set()
                    self.permits.acquire()
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)


class WithEtcd(ClusterTest):
    def restart_etcd(self, cluster, *options):
        etcd = cluster.etcd[0]
        etcd.stop()
        etcd.command += options
        etcd.start()
        return etcd

    def wait_for_trimming(self, server):
        wait_until(lambda: not server.ok("GET", "/v1/cluster")["log"]["bytes"], "the trimming")

    def wait_for_advice(self, server, advice):
        wait_until(lambda: advice in server.log.read_text(), advice, 50)
        self.assertEqual(server.stop(signal.SIGTERM), 1)

    def raise_alarm(self, etcd):
        member = etcd.ok("POST", "/v3/maintenance/status", {})["header"]["member_id"]
        alarm = {"action": "ACTIVATE", "alarm": "NOSPACE", "memberID": member}
        etcd.ok("POST", "/v3/maintenance/alarm", alarm)

    def test_a_gateway_that_is_off_is_named(self):
        cluster = self.start_etcd()
        etcd = cluster.etcd[0]
        etcd.stop()
        lines = [word[2:].replace("=", ": ", 1) for word in etcd.command[1:]]
        # For etcd 3.4 the last line is the default under a file, and for later ones it is not.
        config = self.write("etcd.yml", "\n".join([*lines, "enable-grpc-gateway: false"]))
        server = cluster.add_server("--shards", 1)
        wait_until(lambda: "cannot be reached" in server.log.read_text(), "the first reason")
        etcd.command = ["etcd", f"--config-file={config}"]
        etcd.start()
        self.wait_for_advice(server, "enable-grpc-gateway")

    def start_etcd_with_tls(self, usage):
        """Returns the cluster, etcd's URL, and options that trust etcd and that show it a name."""
        for name, allowed in ("etcd", usage), ("client", "clientAuth"):
            subprocess.run(
                f"openssl req -x509 -newkey rsa:2048 -nodes -days 1 -keyout {name}.key"
                f" -out {name}.pem -subj /CN={name} -addext subjectAltName=IP:127.0.0.1"
                f" -addext extendedKeyUsage={allowed}".split(),
                cwd=self.folder,
                check=True,
                capture_output=True,
            )
        own, client = self.folder / "etcd", self.folder / "client"
        both = self.write("ca.pem", "".join(pem.read_text() for pem in self.folder.glob("*.pem")))
        cluster = self.start_etcd()
        etcd = cluster.etcd[0]
        url = url_of(etcd.port).replace("http", "https")
        etcd.command = [word.replace(url_of(etcd.port), url) for word in etcd.command]
        files = [f"--cert-file={own}.pem", f"--key-file={own}.key", f"--trusted-ca-file={both}"]
        self.restart_etcd(cluster, *files, "--client-cert-auth")
        shown = ["--etcd-cert", f"{client}.pem", "--etcd-key", f"{client}.key"]
        return cluster, url, ["--shards", 1, "--etcd-ca", both], shown

    def test_a_common_name_under_etcds_authentication_is_named(self):
        cluster, url, options, shown = self.start_etcd_with_tls("serverAuth,clientAuth")
        server = cluster.add_server(*options, *shown, etcd=url)
        cluster.settle()
        server.stop()
        context = ssl.create_default_context(cafile=self.folder / "ca.pem")
        context.load_cert_chain(self.folder / "client.pem", self.folder / "client.key")
        for path, body in [
            ("user/add", {"name": "root", "password": "for-this-test"}),
            ("role/add", {"name": "root"}),
            ("user/grant", {"user": "root", "role": "root"}),
            ("enable", {}),
        ]:
            connection = HTTPSConnection("127.0.0.1", cluster.etcd[0].port, context=context)
            self.addCleanup(connection.close)
            connection.request("POST", f"/v3/auth/{path}", json.dumps(body))
            self.assertEqual(connection.getresponse().status, 200)
        server.start()
        self.wait_for_advice(server, "give --etcd-cert one that has none")

    def test_an_etcd_certificate_without_client_auth_is_named(self):
        cluster, url, options, shown = self.start_etcd_with_tls("serverAuth")
        self.wait_for_advice(cluster.add_server(*options, *shown, etcd=url), "allow clientAuth")
        self.wait_for_advice(cluster.add_server(*options, etcd=url), "check --etcd-ca")
        mismatched = [*shown[:-1], self.folder / "etcd.key"]
        self.wait_for_advice(cluster.add_server(*options, *mismatched, etcd=url), "--etcd-key can")

    def test_a_full_etcd_is_named_and_its_space_is_reclaimed(self):
        cluster = self.start_etcd()
        etcd = self.restart_etcd(cluster, "--quota-backend-bytes=4000000")
        # The one replica that is missing keeps the log from being trimmed, until the second starts.
        first = cluster.add_server("--shards", 2, "--replicas", 2)
        cluster.settle()
        for written in range(100):
            body = {"properties": {"v": "x" * 200_000}}
            status, reply = first.call("PUT", f"/v1/nodes/{written}", body)
            if status != 201:
                break
            time.sleep(0.15)  # etcd measures itself every 0.1 s, and would overshoot its quota.
        self.assertEqual(status, 507)
        self.assertIn("--quota-backend-bytes", reply["error"]["message"])
        first.ok("GET", "/v1/nodes/0")
        wait_until(lambda: "cleared its alarm" in first.log.read_text(), "the recovery")
        second = cluster.add_server()
        cluster.settle()
        self.wait_for_trimming(first)
        wait_until(lambda: second.call("PUT", "/v1/nodes/after", body)[0] < 300, "a write")
        second.ok("GET", f"/v1/nodes/{written - 1}")
        wait_until(etcd.is_ready, "etcd's health")

    def test_a_log_that_does_not_fit_waits_for_a_larger_quota(self):
        cluster = self.start_etcd()
        server = cluster.add_server("--shards", 1, "--replicas", 2)
        cluster.settle()
        server.ok("PUT", "/v1/nodes/large", {"properties": {"v": "x" * 2_000_000}})
        self.restart_etcd(cluster, "--quota-backend-bytes=1000000")
        wait_until(lambda: server.call("PUT", "/v1/nodes/a", {})[0] == 507, "a refusal")
        wait_until(lambda: "cleared its alarm" in server.log.read_text(), "an attempt")
        wait_until(lambda: server.call("PUT", "/v1/nodes/a", {})[0] == 507, "another refusal")
        self.restart_etcd(cluster, "--quota-backend-bytes=100000000")
        wait_until(lambda: server.call("PUT", "/v1/nodes/a", {})[0] in (200, 201), "a write")
        server.ok("GET", "/v1/nodes/large")

    def test_a_server_restarts_under_an_alarm(self):
        cluster = self.start_etcd()
        (cluster.folder / "server-0/.snapshot").mkdir(parents=True)
        server = cluster.add_server("--shards", 2, "--replicas", 1)
        cluster.settle()
        server.ok("PUT", "/v1/nodes/a", {})
        server.stop()
        self.raise_alarm(cluster.etcd[0])
        server.start()
        wait_until(lambda: server.is_ready() and "cleared" in server.log.read_text(), "a start")
        cluster.settle()
        wait_until(lambda: server.call("DELETE", "/v1/nodes/a")[0] == 200, "a write")
        self.wait_for_trimming(server)

    def test_a_new_cluster_starts_under_an_alarm(self):
        cluster = self.start_etcd()
        wait_until(cluster.etcd[0].is_ready, "etcd")
        self.raise_alarm(cluster.etcd[0])
        server = cluster.add_server("--shards", 1, "--replicas", 1)
        cluster.settle()
        server.ok("PUT", "/v1/nodes/a", {})

    def test_only_the_coordinator_clears_an_alarm_even_if_it_was_not_refused(self):
        cluster = self.start_etcd()
        for _ in range(2):
            cluster.add_server("--shards", 1, "--replicas", 2, "--lease-seconds", 60)
        cluster.settle()

        def own_id(server):
            members = server.ok("GET", "/v1/cluster")["servers"]
            return next(member["id"] for member in members if member["self"])

        coordinator, other = sorted(cluster.servers, key=own_id)
        self.raise_alarm(cluster.etcd[0])
        wait_until(lambda: other.call("PUT", "/v1/nodes/a", {})[0] < 300, "a write")
        wait_until(lambda: "cleared its alarm" in coordinator.log.read_text(), "the recovery")
        self.assertNotIn("defragmented", other.log.read_text())

    def test_the_log_is_trimmed_while_a_shard_is_copied(self):
        cluster, peer_port = self.start_etcd(), free_port()
        gate = CopyGate(peer_port)
        self.addCleanup(gate.close)
        self.addCleanup(gate.permits.release, 100)
        options = ["--shards", 4, "--replicas", 1, "--lease-seconds", 60]
        first = cluster.add_server(*options, "--peer-port", peer_port, "--peer-url", gate.url)
        cluster.settle()

        def write_and_trim(name):
            for number in range(20):
                first.ok("PUT", f"/v1/edges/{name}{number}/to/hub", {})
            self.wait_for_trimming(first)

        write_and_trim("before")
        gate.permits.release()  # The joiner then has a replica of its own during the second copy.
        second = cluster.add_server(*options)
        wait_until(gate.is_holding.is_set, "the second copy")
        write_and_trim("during")
        write_and_trim("still")
        gate.permits.release(100)
        cluster.settle()
        self.assertEqual(second.log.read_text().count("copied shard"), 2)
        stats = second.ok("GET", "/v1/stats")
        self.assertEqual((stats["nodes"], stats["edges"]), (61, 60))

    def test_an_idle_server_asks_etcd_little(self):
        cluster = self.start_etcd()
        server = cluster.add_server("--shards", 2)
        cluster.settle()

        def requests():
            metrics = server.ok("GET", "/metrics")
            return float(re.search(r"^zipgraph_etcd_requests_total (\S+)", metrics, re.M)[1])

        def is_quiet():
            before, started = requests(), time.monotonic()
            time.sleep(2)
            return requests() - before < 4 * (time.monotonic() - started)

        wait_until(is_quiet, "under four requests a second", 30)


@needs_data
class Published(ClusterTest):
    def test_lsqb_counts(self):
        folder = DATA / "lsqb-sf0.1-partial"
        files = [f"--edges={n.split('_')[1]}={folder / n}.csv" for n in paths_benchmark.LSQB_EDGES]
        self.run_program("load", "db", *files, "--shards", 6)
        server = self.adopt("db").servers[0]
        bodies = [{**case.body, "count_only": True} for case in paths_benchmark.lsqb_cases()]
        counts = [server.ok("POST", "/v1/match", body)["count"] for body in bodies]
        self.assertEqual(counts, [30_456, 55_607_896, 51_009_398])

    def test_gmark_counts_equal_one_servers(self):
        folder = DATA / "gmark/social"
        triples = (folder / "social-graph.txt").read_text().replace(" ", ",")
        edges = self.write("edges.csv", "source,type,target\n" + triples)
        self.run_program("load", "db", "--edges", edges)
        self.run_program("load", "shards", "--edges", edges, "--shards", 6)
        alone, cluster = self.serve(), self.adopt("shards")
        for number, body in enumerate(gmark.read_workload(folder / "social-workload.xml")):
            request = "POST", "/v1/match", {**body, "count_only": True}
            self.assertEqual(cluster.servers[number % 3].ok(*request), alone.call(*request)[1])
