"""Facebook's LinkBench driver on zipgraph, and on MariaDB with InnoDB and with MyRocks."""

import os
import re
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import harness

from peers import mariadb
from peers.part import Chart, Report, Result, Settings, in_turns, megabytes

PLUG_IN = Path(__file__).resolve().parent.parent / "linkbench"
ENGINES = {"zipgraph": "", "MariaDB InnoDB": "InnoDB", "MariaDB MyRocks": "RocksDB"}
DRIVER = "com.facebook.LinkBench.LinkBenchDriver"
WARMUP_SECONDS = 10  # For the JIT compiler, and for caches.


@dataclass
class Store:
    properties: dict[str, object]
    settle: Callable[[], int]  # Compacts it if it can be, and returns the bytes of its data.


@contextmanager
def open_store(folder: Path, engine: str) -> Iterator[Store]:
    if not engine:
        with harness.serve(folder) as client:

            def settle_ours() -> int:
                client.connection.close()  # It has been idle for long.
                client.post("admin/compact", {})
                return int(client.call("GET", "/v1/stats")["bytes"])

            name = "zipgraph.linkbench.ZipgraphStore"
            yield Store({"linkstore": name, "port": client.port}, settle_ours)
        return
    with mariadb.serve(folder, engine) as server:

        def settle() -> int:
            if engine == "RocksDB":
                server.sql(
                    "SET GLOBAL rocksdb_force_flush_memtable_now = 1;"
                    "SET GLOBAL rocksdb_compact_cf = 'default';"
                    "SET GLOBAL rocksdb_compact_cf = 'rev:lists'"
                )
            return mariadb.table_bytes(folder)

        name = "com.facebook.LinkBench.LinkStoreMysql"
        tables = {table: table for table in ("linktable", "counttable", "nodetable")}
        account = {"port": server.port, "user": "linkbench", "password": server.password}
        yield Store({"linkstore": name, **tables, **account}, settle)


class LinkBench:
    """The user's build of it, with the plug-in."""

    def __init__(self, settings: Settings) -> None:
        assert settings.linkbench
        self.settings = settings
        self.home = settings.linkbench.resolve()
        theirs = settings.classpath or str(self.home / "target/FacebookLinkBench.jar")
        classes = settings.work / "linkbench-classes"
        sources = [file for file in PLUG_IN.rglob("*.java") if file.stem != "StoreTests"]
        harness.output_of(["javac", "-cp", theirs, "-d", classes, *sources])
        self.classpath = f"{classes}{os.pathsep}{theirs}"

    def java(self, *arguments: object) -> str:
        command = ["java", "-cp", self.classpath, *arguments]
        environment = {**os.environ, "LINKBENCH_HOME": str(self.home)}
        return harness.output_of(command, env=environment, stderr=subprocess.STDOUT)

    def drive(self, store: Store, phase: str, **more: object) -> str:
        properties = {
            **store.properties,
            "nodestore": store.properties["linkstore"],
            "maxid1": self.settings.nodes + 1,
            "load_random_seed": 1,
            "request_random_seed": 2,
            **more,
        }
        overrides = [f"-D{key}={value}" for key, value in properties.items()]
        log = self.java(DRIVER, "-c", PLUG_IN / "zipgraph.properties", phase, *overrides)
        if error := re.search(r"^(ERROR|FATAL).*", log, re.M):
            raise RuntimeError(f"LinkBench logged {log[error.start() :][:2000]}")
        return log

    def loaded(self, engine: str) -> Path:
        def load(folder: Path) -> None:
            with open_store(folder, engine) as store:
                self.drive(store, "-l")
                (folder / "loaded-bytes").write_text(str(store.settle()))

        name = f"linkbench-{self.settings.nodes}.{engine or 'zipgraph'}"
        return harness.kept(self.settings.work / name, load)

    def transcript(self, engine: str) -> list[str]:
        folder = self.settings.work / "linkbench-transcript"
        harness.remove(folder)
        with open_store(folder, engine) as store:
            properties = {**store.properties, "host": "127.0.0.1", "dbid": "linkdb"}
            arguments = [f"{key}={value}" for key, value in properties.items()]
            log = self.java("zipgraph.linkbench.Transcript", *arguments)
        harness.remove(folder)
        if not (answers := re.findall(r"^answer .*", log, re.M)):
            raise RuntimeError(f"the transcript has no answers: {log[-2000:]}")
        return answers

    def run(self, engine: str) -> Report:
        with harness.scratch_copy(self.loaded(engine)) as copy, open_store(copy, engine) as store:
            seconds = self.settings.seconds * 3
            log = self.drive(
                store, "-r", requests=10**9, warmup_time=WARMUP_SECONDS, maxtime=seconds
            )
        (self.settings.work / f"linkbench-{engine or 'zipgraph'}.log").write_text(log)
        return {
            "per_second": int(re.findall(r"Requests/second = (\d+)", log)[0]),
            "bytes": int((self.loaded(engine) / "loaded-bytes").read_text()),
            "p99": dict(re.findall(r"(\w+) count = .* p99 = \[[\d.]+,([\d.]+)\]ms", log)),
        }


def prepare(settings: Settings) -> None:
    linkbench = LinkBench(settings)
    ours = linkbench.transcript("")
    for name, engine in ENGINES.items():
        for our, their in zip(ours, linkbench.transcript(engine) if engine else ours, strict=True):
            if our != their:
                raise RuntimeError(f"zipgraph gave {our}, but {name} gave {their}")
        linkbench.loaded(engine)


def measure(settings: Settings) -> Result:
    linkbench = LinkBench(settings)
    cases = {name: partial(linkbench.run, engine) for name, engine in ENGINES.items()}
    reports = in_turns(cases, settings.runs)
    ours = reports["zipgraph"]
    rows = [
        [
            name,
            f"{report['per_second']:,}",
            f"{ours['per_second'] / report['per_second']:.2f}",
            megabytes(report["bytes"]),
            f"{ours['bytes'] / report['bytes']:.2f}",
            report["p99"]["GET_LINKS_LIST"],
            report["p99"]["ADD_LINK"],
        ]
        for name, report in reports.items()
    ]
    header = [
        "System",
        "Requests a second",
        "zipgraph's rate ÷ this system's",
        "Size, MB",
        "zipgraph's size ÷ this system's",
        "p99 of listing links, ms",
        "p99 of adding a link, ms",
    ]
    return Result(
        header,
        rows,
        [
            Chart("Requests a second", {name: r["per_second"] for name, r in reports.items()}),
            Chart("MB stored", {name: r["bytes"] / 1e6 for name, r in reports.items()}),
        ],
    )
