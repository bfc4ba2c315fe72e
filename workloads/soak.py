"""Mixed reads, writes, queries and compactions from many connections to a server of its own.

It fails on any unexpected reply, on a write that does not read back, and, in a run of at least two
minutes, if the server's memory has grown in the last third.
"""

import argparse
import asyncio
import json
import random
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import harness

NODES_PER_CONNECTION = 20
WORDS = ["oak", "elm", "birch", "cedar", "fir", "larch", "maple", "pine", "rowan", "willow"]
GROWTH_ALLOWED = 1.15


class Connection:
    def __init__(
        self, streams: tuple[asyncio.StreamReader, asyncio.StreamWriter], counts: Counter[str]
    ) -> None:
        self.reader, self.writer = streams
        self.counts = counts

    async def call(self, kind: str, method: str, path: str, body: object = None) -> Any:
        data = "" if body is None else json.dumps(body)
        head = f"{method} /v1/{path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(data)}"
        self.writer.write(f"{head}\r\n\r\n{data}".encode())
        reply = (await self.reader.readuntil(b"\r\n\r\n")).decode()
        text = await self.reader.readexactly(int(re.findall(r"Content-Length: (\d+)", reply)[0]))
        if not reply.startswith("HTTP/1.1 20"):
            raise RuntimeError(f"{method} {path} {data} gave {text!r}")
        self.counts[kind] += 1
        return json.loads(text)


class Visitor:
    """Owns some nodes, so it knows what they must hold. The graph's size stays bounded."""

    def __init__(self, connection: Connection, number: int, all_nodes: int) -> None:
        self.call = connection.call
        self.random = random.Random(number)
        self.own = range(number * NODES_PER_CONNECTION, (number + 1) * NODES_PER_CONNECTION)
        self.all_nodes = all_nodes
        self.texts: dict[int, str] = {}

    def put(self, node: int) -> dict[str, Any]:
        self.texts[node] = " ".join(self.random.choices(WORDS, k=12))
        body = {"labels": ["Tree"], "properties": {"text": self.texts[node], "n": node % 10}}
        return {"method": "PUT", "path": f"/v1/nodes/{node}", "body": body}

    def edge(self, node: int) -> str:
        return f"edges/{node}/near/{(node * 31 + self.random.randrange(4)) % self.all_nodes}"

    async def start(self) -> None:
        requests = [self.put(node) for node in self.own]
        requests += [
            {"method": "PUT", "path": f"/v1/{self.edge(node)}"} for node in [*self.own] * 3
        ]
        await self.call("writes", "POST", "batch", {"atomic": True, "requests": requests})

    async def step(self) -> None:
        node, dice = self.random.choice(self.own), self.random.random()
        if dice < 0.4:
            read = await self.call("reads", "GET", f"nodes/{node}")
            if read["properties"]["text"] != self.texts[node]:
                raise RuntimeError(f"node {node} reads back as {read}")
        elif dice < 0.6:
            await self.call("reads", "GET", f"nodes/{node}/edges?direction=both")
        elif dice < 0.75:
            await self.call("writes", "PUT", f"nodes/{node}", self.put(node)["body"])
        elif dice < 0.87:
            await self.call("writes", "PUT", self.edge(node), {"time": self.random.randrange(99)})
        elif dice < 0.94:
            await self.call("writes", "DELETE", f"{self.edge(node)}?missing_ok=true")
        elif dice < 0.97:
            where = {"text": {"contains": self.texts[node][:16]}}
            await self.call("queries", "POST", "search", {"where": where, "limit": 5})
        else:  # It abandons its cursor.
            await self.call(
                "queries", "POST", "paths", {"from": [node], "path": "near{1,4}", "limit": 3}
            )


def anonymous_megabytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.findall(r"RssAnon:\s+(\d+)", status)[0]) / 1024


async def soak(
    port: int, pid: int, arguments: argparse.Namespace
) -> tuple[Counter[str], list[float]]:
    counts: Counter[str] = Counter()
    memory: list[float] = []  # A sample a second.

    async def connect() -> Connection:
        return Connection(await asyncio.open_connection("127.0.0.1", port), counts)

    async def visit(number: int) -> None:
        visitor = Visitor(await connect(), number, arguments.connections * NODES_PER_CONNECTION)
        await visitor.start()
        while len(memory) < arguments.seconds:
            await asyncio.sleep(
                visitor.random.uniform(0, 2 * arguments.connections / arguments.rate)
            )
            await visitor.step()

    async def compact() -> None:
        connection = await connect()
        while len(memory) < arguments.seconds:
            await asyncio.sleep(10)
            await connection.call("compactions", "POST", "admin/compact")

    async def sample() -> None:
        while len(memory) < arguments.seconds:
            await asyncio.sleep(1)
            memory.append(anonymous_megabytes(pid))

    await asyncio.gather(sample(), compact(), *map(visit, range(arguments.connections)))
    return counts, memory


def wait_for_port(log: Path, server: "subprocess.Popen[bytes]") -> int:
    while not (found := re.search(r'"url":"http://127.0.0.1:(\d+)"', log.read_text())):
        if server.poll() is not None:
            sys.exit(f"the server did not start: {log.read_text()}")
        time.sleep(0.02)
    return int(found[1])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=300)
    parser.add_argument("--connections", type=int, default=1000)
    parser.add_argument("--rate", type=int, default=2000, help="requests a second, in all")
    arguments = parser.parse_args()
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))

    with tempfile.TemporaryDirectory() as folder:
        command = [
            str(harness.ZIPGRAPH),
            "serve",
            f"{folder}/db",
            "--host",
            "127.0.0.1",
            "--port",
            "0",
        ]
        with (
            Path(folder, "log").open("w+") as log,
            subprocess.Popen([*command, "--log-store-size", "1M"], stderr=log) as server,
        ):
            try:
                counts, memory = asyncio.run(
                    soak(wait_for_port(Path(log.name), server), server.pid, arguments)
                )
            finally:
                server.terminate()
        subprocess.run([harness.ZIPGRAPH, "verify", f"{folder}/db"], check=True)

    third = max(1, len(memory) // 3)
    peaks = [
        max(part, default=0) for part in (memory[:third], memory[third:-third], memory[-third:])
    ]
    print(harness.hardware())
    print(", ".join(f"{count:,} {kind}" for kind, count in counts.items()) + ", no errors")
    print("Peak anonymous memory by thirds, MiB: " + ", ".join(f"{peak:.0f}" for peak in peaks))
    has_grown = arguments.seconds >= 120 and peaks[2] > GROWTH_ALLOWED * max(peaks[:2])
    return 1 if has_grown or server.returncode != 0 else 0


if __name__ == "__main__":
    sys.exit(main())
