"""Runs the zipgraph program, and servers of it on free loopback ports."""

import json
import os
import re
import subprocess
import tempfile
import time
import unittest
from http.client import HTTPConnection
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ZIPGRAPH = os.environ.get("ZIPGRAPH", ROOT / "build/zipgraph")
DATA = Path(os.environ.get("ZIPGRAPH_DATA", ""))
needs_data = unittest.skipUnless(os.environ.get("ZIPGRAPH_DATA"), "ZIPGRAPH_DATA is not set")

PEOPLE = """id,label,name,city,age
ada,Person,Ada,Berkeley,42
bo,Person,Bo,Berkeley,35
cy,Person,Cy,Oslo,
"""
FRIENDS = """source,target,type,time,km
ada,bo,knows,1,2.5
bo,cy,knows,2,8000
ada,cy,met,3,8001
"""


def code_blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", (ROOT / page).read_text(), re.M | re.S)


def environment(**variables):
    """Without the caller's settings, which could make a server listen elsewhere."""
    return {k: v for k, v in os.environ.items() if not k.startswith("ZIPGRAPH_")} | variables


class Server:
    def __init__(self, process, log_path):
        self.process = process
        self.log_path = log_path
        self.url = self.wait_for("listening")["url"]
        self.port = int(self.url.rpartition(":")[2])

    def events(self):
        return [json.loads(line) for line in self.log_path.read_text().split("\n")[:-1]]

    def wait_for(self, name):
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            is_running = self.process.poll() is None
            for event in self.events():
                if event["event"] == name:
                    return event
            assert is_running, self.log_path.read_text()
            time.sleep(0.01)
        raise AssertionError(f"the server never logged {name}")

    def call(self, method, path, body=None, connection=None, **headers):
        connection = connection or HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body and json.dumps(body), headers)
            reply = connection.getresponse()
            return reply.status, json.load(reply)
        finally:
            connection.close()


class SystemTest(unittest.TestCase):
    program = ZIPGRAPH
    prefix = ()  # A command that the program is run through.

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def run_program(self, *arguments, status=0, stdin=None, **variables):
        done = subprocess.run(
            [*self.prefix, self.program, *map(str, arguments)],
            cwd=self.folder,
            env=environment(**variables),
            input=stdin,
            capture_output=True,
            text=True,
            timeout=300,
        )
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def lines(self, *arguments, **options):
        text = self.run_program(*arguments, **options).stdout
        return [json.loads(line) for line in text.split("\n") if line]

    def load_people(self):
        nodes, edges = self.write("people.csv", PEOPLE), self.write("friends.csv", FRIENDS)
        self.run_program("load", "db", "--nodes", nodes, "--edges", edges)

    def certificate(self, name):
        subprocess.run(
            f"openssl req -x509 -newkey ed25519 -nodes -days 1 -keyout {name}.key -out {name}.pem"
            " -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1".split(),
            cwd=self.folder,
            check=True,
            capture_output=True,
        )
        return ["--tls-cert", f"{name}.pem", "--tls-key", f"{name}.key"]

    def serve(self, *options, **variables):
        log_path = Path(tempfile.mkdtemp(dir=self.folder)) / "log"
        with log_path.open("w") as log:
            process = subprocess.Popen(
                [*self.prefix, self.program, "serve", "db", "--port", "0", *map(str, options)],
                cwd=self.folder,
                env=environment(**variables),
                stderr=log,
            )
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return Server(process, log_path)
