"""A cluster on loopback: its size, its traffic, a repair, and its rates beside one server's."""

import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import harness
import wordnet
from local_cluster import LocalCluster, Process, url_of, wait_until

DOG = "n02084071"
QUERIES: dict[str, tuple[str, str, object]] = {
    "A node": ("GET", f"/v1/nodes/{DOG}", None),
    "Its edges": ("GET", f"/v1/nodes/{DOG}/edges", None),
    "Replace an edge": ("PUT", f"/v1/edges/{DOG}/new/n00001740", {}),
    "Search, 51 hits": ("POST", "/v1/search", {"where": {"gloss": {"contains": "domesticated"}}}),
    "The first 100 by name": ("POST", "/v1/search", {"order_by": ["name"]}),
    "Count nodes by `lexfile`": ("POST", "/v1/aggregate", {"group_by": ["lexfile"]}),
    "Count edges by `target.lexfile`": (
        "POST",
        "/v1/aggregate",
        {"of": "edges", "group_by": ["target.lexfile"]},
    ),
    "`hypernym+` from a node": ("POST", "/v1/paths", {"from": [DOG], "path": "hypernym+"}),
    "Count `^hypernym+` from the root": (
        "POST",
        "/v1/paths",
        {"from": ["n00001740"], "path": "^hypernym+", "count_only": True},
    ),
    "Count all pairs of `hypernym+`": (
        "POST",
        "/v1/paths",
        {"path": "hypernym+", "return": "pairs", "count_only": True},
    ),
    "A node's siblings, by a pattern": (
        "POST",
        "/v1/match",
        {
            "patterns": [{"from": end, "path": "hypernym", "to": "parent"} for end in "ab"],
            "nodes": {"a": [DOG]},
            "count_only": True,
        },
    ),
}
SCRIPT = """
local kind
function init(arguments) kind = arguments[1]; math.randomseed(wrk.port) end
local function path() return "/v1/nodes/w" .. math.random(1000000) end
local body = '{"properties":{"v":"' .. string.rep("x", 100) .. '"}}'
function request()
  if kind == "read" then return wrk.format("GET", "/v1/nodes/n02084071") end
  if kind == "write" then return wrk.format("PUT", path(), nil, body) end
  local requests = {}
  for i = 1, 100 do
    requests[i] = '{"method":"PUT","path":"' .. path() .. '","body":' .. body .. '}'
  end
  local batch = '{"atomic":true,"requests":[' .. table.concat(requests, ",") .. ']}'
  return wrk.format("POST", "/v1/batch", nil, batch)
end
"""


def load_wordnet(work: Path, database: Path, *options: str) -> Path:
    folder = work / "wordnet"
    if not folder.exists():
        wordnet.convert(Path("/usr/share/wordnet"), folder)
    files = [f"--{part}={folder / part}.csv" for part in ("nodes", "edges")]
    command = [str(harness.ZIPGRAPH), "load", str(database), *files, *options]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return database


def adopt(cluster: LocalCluster, shards: Path, servers: int, *options: str) -> None:
    for number in range(servers):
        cluster.add_server(*options, directory=None if number else shards)
    cluster.settle()
    # A server deletes a shard a little after it has moved.
    report = cluster.servers[0].ok("GET", "/v1/cluster")
    copies = report["shards"] * min(report["replicas"], servers)
    folders = [shards, *cluster.folder.glob("server-*")]
    wait_until(lambda: sum(len([*f.glob("shard-*")]) for f in folders) == copies, "deletions")


def size(work: Path, scratch: Path, _: int) -> None:
    graph = harness.benchmark_graph(work)
    for name, options in {
        "whole": [],
        "many": ["--shards", "240"],
        "shards": ["--shards", "12"],
    }.items():
        harness.load_zipgraph(graph, scratch / name, *options)
        print("load", *options, f"gives {harness.disk_bytes(scratch / name) / 1e6:.0f} MB")
    rows = []
    with LocalCluster(scratch) as cluster:
        folders = [scratch / "shards"]
        cluster.add_server(directory=folders[0])
        for servers in 2, 3, 4, 6:
            while len(folders) < servers:
                folders.append(scratch / f"server-{len(folders)}")
                cluster.add_server()
            cluster.settle()
            wait_until(lambda: sum(len([*f.glob("shard-*")]) for f in folders) == 24, "deletions")
            most = max(map(harness.disk_bytes, folders)) / 1e6
            rows.append([servers, f"{most:.0f}", f"{most * servers:.0f}"])
    harness.print_table(
        ["Servers", "MB on the fullest server", "That size × the servers, MB"], rows
    )


def counters(server: Process) -> list[float]:
    text = server.ok("GET", "/metrics")
    names = "peer_requests", "peer_bytes"
    return [float(re.findall(rf"^zipgraph_{name}_total (\S+)", text, re.M)[0]) for name in names]


def traffic(work: Path, scratch: Path, runs: int) -> None:
    rows = []
    with (
        harness.serve(load_wordnet(work, scratch / "whole"), "--no-adapt") as alone,
        LocalCluster(scratch, etcd_members=3) as cluster,
    ):
        adopt(cluster, load_wordnet(work, scratch / "shards", "--shards", "6"), 3, "--no-adapt")
        clients = [harness.Client(server.port) for server in cluster.servers]
        for name, request in QUERIES.items():
            own_seconds, answer = harness.timed(partial(alone.call, *request), runs)
            before = [counters(server) for server in cluster.servers]
            timings = [harness.timed(partial(client.call, *request), runs) for client in clients]
            after = [counters(server) for server in cluster.servers]
            for _, got in timings:
                if {**got, "next": None} != {**answer, "next": None}:
                    raise SystemExit(f"the answers to {name} differ")
            requests, size = (
                sum(new[i] - old[i] for old, new in zip(before, after, strict=True)) / 3 / runs
                for i in (0, 1)
            )
            seconds = sum(each for each, _ in timings) / 3
            times = f"{seconds * 1e3:.1f}", f"{own_seconds * 1e3:.1f}"
            rows.append([name, f"{requests:.1f}", f"{size:,.0f}", *times])
    harness.print_table(["Query", "Requests", "Bytes", "ms", "ms on one server"], rows)


def repair(work: Path, scratch: Path, _: int) -> None:
    harness.load_zipgraph(harness.benchmark_graph(work), scratch / "shards", "--shards", "12")
    # Each server starts with the shards at hand, and deletes those that are not placed on it.
    for number in 1, 2:
        shutil.copytree(scratch / "shards", scratch / f"server-{number}")
    with LocalCluster(scratch) as cluster:
        adopt(cluster, scratch / "shards", 3)
        lost, *others = cluster.servers
        client = harness.Client(others[0].port)
        read = partial(client.call, "POST", "/v1/paths", {"from": [*range(100)], "path": "_{0}"})
        usual = harness.timed(read, 9)[0]
        lost.stop()
        started = time.monotonic()
        first = harness.timed(read)[0]
        cluster.settle()
        repaired = time.monotonic() - started
        logs = "".join(server.log.read_text() for server in others)
        copied = sum(map(int, re.findall(r"copied shard \d+: (\d+)", logs)))
    print(f"A read of all shards: {usual * 1e3:.1f} ms, and {first * 1e3:.1f} ms after the kill.")
    print(f"Repaired after {repaired:.1f} s.")
    print(f"It held {harness.disk_bytes(scratch / 'shards') / 1e6:.0f} MB, of which", end=" ")
    print(f"{copied / 1e6:.0f} MB travelled.")


def wrk(script: Path, ports: Sequence[int], kind: str, connections: int) -> str:
    options = ["-t1", f"-c{connections // len(ports) or 1}", "-d3s", "--timeout=30s", f"-s{script}"]
    clients = [
        subprocess.Popen(["wrk", *options, url_of(port), "--", kind], stdout=subprocess.PIPE)
        for port in ports
    ]
    text = "".join(client.communicate()[0].decode() for client in clients)
    if "Non-2xx" in text or "Socket errors" in text:
        raise SystemExit(text)
    rate = sum(map(float, re.findall(r"Requests/sec:\s+([\d.]+)", text)))
    return f"{rate * (100 if kind == 'batch' else 1):,.0f}"


def rates(work: Path, scratch: Path, _: int) -> None:
    script = scratch / "script.lua"
    script.write_text(SCRIPT)
    cases = {
        "Reads, 48 clients": ("read", 48),
        "Writes, a client to a server": ("write", 1),
        "Writes, 768 clients": ("write", 768),
        "Writes in atomic batches of 100, 24 clients": ("batch", 24),
    }
    with (
        harness.serve(load_wordnet(work, scratch / "whole")) as alone,
        LocalCluster(scratch, etcd_members=3) as cluster,
    ):
        adopt(cluster, load_wordnet(work, scratch / "shards", "--shards", "6"), 3)
        ports = [server.port for server in cluster.servers]
        rows = [
            [name, *(wrk(script, each, *case) for each in (ports[:1], ports, [alone.port]))]
            for name, case in cases.items()
        ]
        for server in cluster.servers:
            server.stop()
            server.command += ["--reads", "local"]
            server.start()
        cluster.settle()
        local = (wrk(script, each, "read", 48) for each in (ports[:1], ports))
        rows.insert(1, ["With `--reads local`", *local, ""])
    header = ["A second", "Through one server", "Through all three", "One server alone"]
    harness.print_table(header, rows)


def main() -> None:
    parts: dict[str, Callable[[Path, Path, int], None]] = {
        part.__name__: part for part in (size, traffic, repair, rates)
    }
    parser = harness.argument_parser(__doc__)
    parser.add_argument("part", choices=parts)
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    print(harness.hardware())
    with tempfile.TemporaryDirectory(dir=arguments.work) as scratch:
        parts[arguments.part](arguments.work, Path(scratch), arguments.runs)


if __name__ == "__main__":
    main()
