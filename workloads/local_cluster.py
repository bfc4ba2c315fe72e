"""Runs etcd and the servers of a cluster on loopback, until Ctrl-C."""

import argparse
import contextlib
import http.client
import json
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from harness import ZIPGRAPH, free_port


def url_of(port: int) -> str:
    return f"http://127.0.0.1:{port}"


def wait_until(holds: Callable[[], object], what: str, seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not holds():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.05)


class Process:
    """One that answers HTTP on `port`, and can be started again."""

    def __init__(self, command: Sequence[object], port: int, log: Path) -> None:
        self.command = [str(word) for word in command]
        self.port = port
        self.log = log
        self.child: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.child = subprocess.Popen(self.command, stdout=log, stderr=log)

    def send(self, number: int) -> None:
        if self.child is not None:
            self.child.send_signal(number)

    def stop(self, number: int = signal.SIGKILL) -> int | None:
        """Returns its exit status."""
        self.send(number)
        child, self.child = self.child, None
        return child.wait(120) if child is not None else None

    def call(self, method: str, path: str, body: object = None) -> tuple[int, Any]:
        """The status is 0 if no answer came."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=600)
        try:
            connection.request(method, path, None if body is None else json.dumps(body))
            reply = connection.getresponse()
            text = reply.read().decode()
            return reply.status, json.loads(text) if text.startswith("{") else text
        except (OSError, http.client.HTTPException) as error:
            return 0, str(error)
        finally:
            connection.close()

    def ok(self, method: str, path: str, body: object = None) -> Any:
        status, reply = self.call(method, path, body)
        if not 200 <= status < 300:
            raise RuntimeError(f"{method} {path} gave {status}: {reply!r:.400}")
        return reply

    def is_ready(self) -> bool:
        if self.child is None or self.child.poll() is not None:
            raise RuntimeError(f"{self.command[0]} has ended: {self.log.read_text()[-1000:]}")
        return self.call("GET", "/health")[0] == 200


class LocalCluster(contextlib.ExitStack):
    """Keeps its data and logs in `folder`. Leaving the `with` block kills its processes."""

    def __init__(self, folder: Path, etcd_members: int = 1) -> None:
        super().__init__()
        self.folder = folder
        self.etcd: list[Process] = []
        self.servers: list[Process] = []
        folder.mkdir(parents=True, exist_ok=True)
        peers = {f"etcd-{number}": url_of(free_port()) for number in range(etcd_members)}
        for name, peer_url in peers.items():
            port = free_port()
            options = {
                "name": name,
                "data-dir": folder / name,
                "listen-client-urls": url_of(port),
                "advertise-client-urls": url_of(port),
                "listen-peer-urls": peer_url,
                "initial-advertise-peer-urls": peer_url,
                "initial-cluster": ",".join(map("=".join, peers.items())),
                "snapshot-count": 1000,  # etcd keeps every request in memory until its snapshot.
            }
            command = ["etcd", *(f"--{key}={value}" for key, value in options.items())]
            self.etcd.append(self._run(command, port, name))

    def _run(self, command: Sequence[object], port: int, name: str) -> Process:
        process = Process(command, port, self.folder / f"{name}.log")
        self.callback(process.stop)
        process.start()
        return process

    def add_server(
        self, *options: object, directory: Path | None = None, etcd: str = "", port: int = 0
    ) -> Process:
        name = f"server-{len(self.servers)}"
        port = port or free_port()
        etcd = etcd or ",".join(url_of(member.port) for member in self.etcd)
        command = [ZIPGRAPH, "serve", directory or self.folder / name, "--port", port]
        self.servers.append(self._run([*command, "--etcd", etcd, *options], port, name))
        return self.servers[-1]

    def running(self) -> list[Process]:
        return [server for server in self.servers if server.child is not None]

    def settle(self, servers: Sequence[Process] | None = None) -> None:
        """Waits until these are the only members, and every shard is where it belongs."""
        members = servers or self.running()

        def is_settled() -> bool:
            if not all(server.is_ready() for server in members):
                return False
            status, report = members[0].call("GET", "/v1/cluster")
            return status == 200 and len(report["servers"]) == len(members) and not report["moving"]

        wait_until(is_settled, "the shards to settle", 600)

    def etcd_leader(self) -> Process | None:
        for member in self.etcd:
            status, reply = member.call("POST", "/v3/maintenance/status", {})
            if status == 200 and reply["header"]["member_id"] == reply.get("leader"):
                return member
        return None


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/cluster", description=__doc__)
    parser.add_argument("folder", type=Path, help="for the data and the logs; a restart goes on")
    parser.add_argument("--servers", type=int, default=3, choices=range(1, 17), metavar="N")
    parser.add_argument("--shards", type=int, help="of a new, empty cluster (default: 6)")
    parser.add_argument("--replicas", type=int, help="likewise (default: 2)")
    parser.add_argument("--port", type=int, default=7420, help="of the first server")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    is_new = not (arguments.folder / "server-0").exists()
    shards = arguments.shards or (6 if is_new else None)
    first = ["--shards", shards] if shards else []
    first += ["--replicas", arguments.replicas] if arguments.replicas else []
    try:
        with LocalCluster(arguments.folder) as cluster:
            for number in range(arguments.servers):
                cluster.add_server(*([] if number else first), port=arguments.port + number)
            cluster.settle()
            for server in cluster.servers:
                print(f"{url_of(server.port)}  process {server.child and server.child.pid}")
            print(f"The logs are in {arguments.folder}. Ctrl-C stops everything.", flush=True)
            signal.pause()
    except KeyboardInterrupt:
        pass
    except (RuntimeError, TimeoutError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
