"""Three etcd members and three servers under writes, through one fault after another.

ZIPGRAPH_SEED chooses the faults' order, their victims and the clients' requests.
"""

import itertools
import json
import math
import os
import signal
import sys
import threading
import time
import unittest
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from random import Random
from urllib.parse import quote

from linearizability import ANY, Operation, first_impossible
from link import Link
from support import ROOT, SystemTest

sys.path.append(str(ROOT / "workloads"))
from harness import free_port  # noqa: E402
from local_cluster import LocalCluster, wait_until  # noqa: E402

SEED = int(os.environ.get("ZIPGRAPH_SEED", "1"))
REGISTERS = ["r0", "r1", "r2"]
TWINS = [f"twin{number}" for number in range(8)]  # Enough to span shards.
MOST_REQUESTS = 100_000  # Of one client.


def put(node, value):
    return {"method": "PUT", "path": f"/v1/nodes/{node}", "body": {"properties": {"v": value}}}


class Workload:
    """What all clients have done, and been told."""

    def __init__(self):
        self.values = itertools.count(1)
        self.histories = defaultdict(list)
        self.batches = {}  # Whether each was made: True, False, or None if that is unknown.
        self.new_ids = []
        self.acknowledged = Counter()
        self.refusals = Counter()
        self.is_over = False

    def run(self, server, random):
        last_seen = dict.fromkeys(REGISTERS, 0)
        for _ in range(MOST_REQUESTS):
            if self.is_over:
                return
            step = random.choice([self.read, self.read, self.write, self.batch, self.read_twins])
            step(server, random, last_seen)
            time.sleep(0.005)

    def call(self, server, method, path, body=None):
        status, reply = server.call(method, path, body)
        assert status in (0, 200, 201, 409, 503), f"{method} {path} gave {status} {reply}"
        if status in (0, 503):
            self.refusals[server, status] += 1
            time.sleep(0.1)
        elif method != "GET" and status < 300:
            self.acknowledged[server] += 1
        return status, reply

    def read(self, server, random, last_seen):
        key, start = random.choice(REGISTERS), time.monotonic()
        status, node = self.call(server, "GET", f"/v1/nodes/{key}")
        if status == 200:
            last_seen[key] = node["properties"]["v"]
            self.histories[key].append(Operation(start, time.monotonic(), last_seen[key]))

    def write(self, server, random, last_seen):
        key, value = random.choice(REGISTERS), next(self.values)
        sees = random.choice([ANY, last_seen[key]])
        request = put(key, value)
        if sees is not ANY:
            request["path"] += "?if=" + quote(json.dumps({"where": {"v": sees}}))
        start = time.monotonic()
        status, _ = self.call(server, *request.values())
        if status != 409:
            end = time.monotonic() if status == 200 else math.inf
            self.histories[key].append(Operation(start, end, sees, value))

    def batch(self, server, random, _):
        """Sets all twins, makes a node, and adds an edge that would show if it were added twice."""
        value = next(self.values)
        edge = {"source": f"b{value}", "type": "did", "target": random.choice(TWINS)}
        requests = [
            {"method": "POST", "path": "/v1/nodes", "body": {"properties": {"batch": value}}},
            {"method": "POST", "path": "/v1/edges", "body": edge},
            *(put(twin, value) for twin in TWINS),
        ]
        status, reply = self.call(
            server, "POST", "/v1/batch", {"atomic": True, "requests": requests}
        )
        is_unknown = status == 0 or "may or may not" in str(reply)
        self.batches[value] = None if is_unknown else status == 200
        if status == 200:
            self.new_ids.append(reply["responses"][0]["body"]["id"])

    def read_twins(self, server, *_):
        status, page = server.call("POST", "/v1/paths", {"from": TWINS, "path": "did{0}"})
        assert status in (0, 200, 503), page
        values = [node["properties"]["v"] for node in page["nodes"]] if status == 200 else None
        assert values is None or values == values[:1] * len(TWINS), f"half a batch: {page}"


class Faults(SystemTest):
    def setUp(self):
        super().setUp()
        self.random = Random(SEED)
        self.workload = Workload()
        self.cluster = LocalCluster(self.folder, etcd_members=3)
        self.addCleanup(self.cluster.close)
        self.network = {}
        for _ in range(3):
            is_whole, peer_port = threading.Event(), free_port()
            is_whole.set()
            ports = [peer_port, *(member.port for member in self.cluster.etcd)]
            peers, *etcd = links = [Link(port, is_whole) for port in ports]
            for link in links:
                self.addCleanup(link.close)
            server = self.cluster.add_server(
                *["--shards", 6, "--replicas", 2, "--lease-seconds", 3, "--log-store-size", "1M"],
                *["--peer-port", peer_port, "--peer-url", peers.url],
                etcd=",".join(link.url for link in self.random.sample(etcd, 3)),
            )
            self.network[server] = is_whole
        self.cluster.settle()

    def wait_for_writes(self, servers):
        before = self.workload.acknowledged.copy()

        def have_all_written():
            for client in self.clients:
                if client.done():
                    self.fail(client.result() or "a client has run out of requests")
            return all(self.workload.acknowledged[each] >= before[each] + 15 for each in servers)

        wait_until(have_all_written, "writes to be acknowledged")

    def go_on_without(self, victim):
        """Until its shards are repaired, and the log has moved past it."""
        others = [server for server in self.cluster.servers if server is not victim]
        self.wait_for_writes(others)
        self.cluster.settle(others)
        position = others[0].ok("GET", "/v1/cluster")["log"]["position"]
        wait_until(
            lambda: others[0].ok("GET", "/v1/cluster")["log"]["trimmed_position"] >= position,
            "the log to be trimmed",
        )

    def restart_a_server(self, victim):
        victim.stop()
        self.wait_for_writes(self.cluster.running())
        victim.start()

    def lose_a_server(self, victim):
        victim.stop()
        self.go_on_without(victim)
        victim.start()

    def pause_a_server(self, victim):
        victim.send(signal.SIGSTOP)
        self.go_on_without(victim)
        victim.send(signal.SIGCONT)

    def cut_a_server_off(self, victim):
        refusals = self.workload.refusals[victim, 503]
        self.network[victim].clear()
        self.go_on_without(victim)
        wait_until(lambda: self.workload.refusals[victim, 503] > refusals, "a 503")
        self.network[victim].set()

    def kill_etcds_leader(self, _):
        wait_until(self.cluster.etcd_leader, "a leader")
        leader = self.cluster.etcd_leader() or self.cluster.etcd[0]
        leader.stop()
        self.wait_for_writes(self.cluster.servers)
        leader.start()
        wait_until(leader.is_ready, "etcd")

    def pause_etcds_leader(self, _):
        wait_until(self.cluster.etcd_leader, "a leader")
        leader = self.cluster.etcd_leader() or self.cluster.etcd[0]
        leader.send(signal.SIGSTOP)
        self.wait_for_writes(self.cluster.servers)
        leader.send(signal.SIGCONT)
        wait_until(leader.is_ready, "etcd")

    def kill_everything(self, _):
        for action in "stop", "start":
            for process in self.random.sample(self.cluster.etcd + self.cluster.servers, 6):
                getattr(process, action)()

    def all_of(self, server, kind, **query):
        items, query = [], {**query, "limit": 10_000}
        while not items or query["cursor"]:
            page = server.ok("POST", "/v1/search", query)
            items, query["cursor"] = items + page[kind], page["next"]
        return items

    def check_batches(self, server):
        nodes = self.all_of(server, "nodes", where={"batch": {"exists": True}})
        made = Counter(node["properties"]["batch"] for node in nodes)
        edges = self.all_of(server, "edges", of="edges")
        self.assertEqual(Counter(int(edge["source"][1:]) for edge in edges), made)
        self.assertEqual(set(made.values()), {1}, "a batch was made twice")
        for value, outcome in self.workload.batches.items():
            self.assertIn(outcome, (None, value in made), f"batch {value}")
        self.assertLessEqual(Counter(self.workload.new_ids), Counter(node["id"] for node in nodes))
        mirrors = [server.ok("GET", f"/v1/nodes/{twin}/degree?direction=in") for twin in TWINS]
        self.assertEqual(sum(reply["count"] for reply in mirrors), len(edges))

    def test_no_write_is_lost_or_split_and_keys_are_linearizable(self):
        servers, workload = self.cluster.servers, self.workload
        servers[0].ok("POST", "/v1/batch", {"requests": [put(key, 0) for key in REGISTERS + TWINS]})
        faults = [
            self.restart_a_server,
            self.lose_a_server,
            self.pause_a_server,
            self.cut_a_server_off,
        ]
        faults += [self.kill_etcds_leader, self.pause_etcds_leader, self.kill_everything]
        with ThreadPoolExecutor(6) as pool:
            self.clients = [
                pool.submit(workload.run, server, Random(self.random.random()))
                for server in servers * 2
            ]
            try:
                for fault in self.random.sample(faults, len(faults)):
                    self.wait_for_writes(servers)
                    fault(self.random.choice(servers))
                    self.wait_for_writes(servers)
                    self.cluster.settle()
                workload.is_over = True
                for client in self.clients:
                    client.result()
            except BaseException:
                workload.is_over = True
                for server in servers:
                    print(server.log.read_text()[-3000:], file=sys.stderr)
                    server.stop()
                raise
        for server in servers:
            self.check_batches(server)
            for key in REGISTERS:
                start = time.monotonic()
                value = server.ok("GET", f"/v1/nodes/{key}")["properties"]["v"]
                workload.histories[key].append(Operation(start, time.monotonic(), value))
        for key, history in workload.histories.items():
            self.assertIsNone(first_impossible(history, 0), f"{key}, with seed {SEED}")
        operations = sum(map(len, workload.histories.values()))
        print(f"{operations} operations on keys, {len(workload.batches)} batches", file=sys.stderr)


class Checker(unittest.TestCase):
    def test_it_tells_possible_histories_from_others(self):
        write = Operation(0, 10, sets=1)
        self.assertIsNone(first_impossible([write, Operation(1, 2, 0), Operation(3, 4, 1)], 0))
        stale = Operation(5, 6, 0)
        self.assertEqual(first_impossible([write, Operation(3, 4, 1), stale], 0), stale)
        both_win = [Operation(0, 2, 0, 1), Operation(1, 3, 0, 2)]
        self.assertIsNotNone(first_impossible(both_win, 0))
        unknown = Operation(0, math.inf, sets=1)
        self.assertIsNone(first_impossible([unknown, stale, Operation(7, 8, 1)], 0))
        twice = [unknown, Operation(1, 2, 1, 2), Operation(3, 4, 1)]
        self.assertIsNotNone(first_impossible(twice, 0))
