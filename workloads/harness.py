"""What the side-by-side benchmarks share: the graph, both databases, timing and tables."""

import argparse
import http.client
import json
import os
import platform
import random
import shutil
import socket
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
BUILD = Path(__file__).resolve().parent.parent / "build"
ZIPGRAPH = Path(os.environ.get("ZIPGRAPH", BUILD / "zipgraph"))
_taken_ports: set[int] = set()


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--work",
        type=Path,
        default=BUILD / "benchmarks",
        help="where graphs and databases are kept between runs",
    )
    parser.add_argument("--runs", type=int, default=3, help="timings to take the median of")
    return parser


def output_of(command: Sequence[object], **options: Any) -> str:
    """Runs a command. If it fails, the error has the end of what it printed."""
    words = [str(word) for word in command]
    options.setdefault("stderr", subprocess.PIPE)
    done = subprocess.run(words, stdout=subprocess.PIPE, text=True, check=False, **options)
    if done.returncode != 0:
        raise RuntimeError(f"{words[0]} failed:\n{(done.stdout + (done.stderr or ''))[-3000:]}")
    return str(done.stdout)


@cache
def program(target: str) -> Path:
    """Builds a benchmark that is not built by default."""
    output_of(["cmake", "--build", BUILD, "--target", target])
    return BUILD / target


def kept(path: Path, make: Callable[[Path], object]) -> Path:
    """Makes the file or folder unless an earlier run finished it."""
    if not path.exists():
        partial = path.with_name(path.name + ".partial")
        path.parent.mkdir(parents=True, exist_ok=True)
        remove(partial)
        make(partial)
        partial.rename(path)
    return path


@contextmanager
def scratch_copy(folder: Path) -> Iterator[Path]:
    """For a run that writes. The copy is on disk before it is used."""
    copy = folder.with_name(folder.name + ".copy")
    remove(copy)
    shutil.copytree(folder, copy)
    try:
        output_of(["sync", *copy.rglob("*")])
        yield copy
    finally:
        remove(copy)


def benchmark_graph(work: Path, nodes: int = 800_000, edges: int = 10_000_000) -> Path:
    """The folder of nodes.csv and edges.csv from make_graph.cc, generated if it is missing."""
    return kept(
        work / f"graph-{nodes}-{edges}",
        lambda folder: output_of([program("make_graph"), folder, nodes, edges]),
    )


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


def disk_bytes(path: Path) -> int:
    return sum(file.stat().st_size for file in [path, *path.rglob("*")] if file.is_file())


def load_command(graph: Path, database: Path, *options: str) -> list[str]:
    """Nodes get the label Node, and edges the type link."""
    files = ["--nodes", f"Node={graph / 'nodes.csv'}", "--edges", f"link={graph / 'edges.csv'}"]
    return [str(ZIPGRAPH), "load", str(database), *files, *options]


def load_zipgraph(graph: Path, database: Path, *options: str) -> None:
    remove(database)
    subprocess.run(load_command(graph, database, *options), check=True, stdout=subprocess.DEVNULL)


def open_kuzu(database: Path) -> Any:
    """A connection; closing it and its `database` releases the files."""
    import kuzu  # Only the benchmarks that compare with it need it installed.

    return kuzu.Connection(kuzu.Database(str(database)))


def kuzu_rows(connection: Any, query: str) -> list[list[Any]]:
    return list(connection.execute(query).get_all())


def load_kuzu(graph: Path, database: Path) -> None:
    """The same graph, in the tables Node and link."""
    remove(database)
    connection = open_kuzu(database)
    connection.execute(
        "CREATE NODE TABLE Node(id INT64 PRIMARY KEY, name STRING, category STRING, score INT64,"
        " description STRING)"
    )
    connection.execute("CREATE REL TABLE link(FROM Node TO Node, time INT64)")
    for table, file in ("Node", "nodes.csv"), ("link", "edges.csv"):
        connection.execute(f"COPY {table} FROM {json.dumps(str(graph / file))} (header=true)")
    connection.close()
    connection.database.close()


class Client:
    """One keep-alive connection to a server on this machine."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.url = f"http://127.0.0.1:{port}"
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=600)

    def call(self, method: str, path: str, body: object = None) -> Any:
        self.connection.request(method, path, None if body is None else json.dumps(body))
        reply = self.connection.getresponse()
        text = reply.read()
        if reply.status >= 300:
            raise RuntimeError(f"{method} {path} gave {reply.status}: {text[:300]!r}")
        return json.loads(text)

    def post(self, route: str, body: object) -> Any:
        return self.call("POST", f"/v1/{route}", body)


def free_port() -> int:
    """Returns a port that this process has not been given before.

    It is below the range of outgoing connections, so that it is still free after a restart.
    """
    while True:
        port = random.SystemRandom().randrange(10_000, 32_000)
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            if port not in _taken_ports:
                _taken_ports.add(port)
                return port


@contextmanager
def serve(database: Path, *options: str, prefix: Sequence[str] = ()) -> Iterator[Client]:
    """`zipgraph serve` on a free loopback port, run through the command `prefix`."""
    client = Client(free_port())
    command = [str(ZIPGRAPH), "serve", str(database), "--port", str(client.port), *options]
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen([*prefix, *command], stdout=log, stderr=log) as server,
    ):
        try:
            deadline = time.monotonic() + 60
            while not is_ready(client):
                if server.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"the server did not start: {log.read()[-500:]!r}")
                time.sleep(0.02)
            yield client
        finally:
            client.connection.close()
            server.terminate()


def is_ready(client: Client) -> bool:
    try:
        client.call("GET", "/health")
    except (OSError, RuntimeError):
        client.connection.close()
        return False
    return True


def timed(action: Callable[[], T], runs: int = 1) -> tuple[float, T]:
    """The median of the runs' seconds, and the last run's result."""
    seconds = []
    for _ in range(runs):
        started = time.perf_counter()
        result = action()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    model = models[0] if models else platform.machine()
    return f"{len(os.sched_getaffinity(0))} cores of {model}, {memory:.0f} GiB"


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """In Markdown."""
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [header, *rows]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(table(header, rows))
