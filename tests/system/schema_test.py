"""Schemathesis against the OpenAPI document: no 500, and no reply off its schema."""

import os
import subprocess
import sys
from pathlib import Path

from support import SystemTest

CHECKS = "not_a_server_error,content_type_conformance,response_schema_conformance"


class Schema(SystemTest):
    def test_generated_requests_get_documented_replies(self):
        self.load_people()
        (self.folder / "backups").mkdir()
        server = self.serve("--backup-dir", "backups", "--sync", "interval")
        examples = os.environ.get("ZIPGRAPH_EXAMPLES", "25")
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{server.url}/openapi.json",
        ]
        command += ["--checks", CHECKS, "--max-examples", examples, "--phases", "examples,fuzzing"]
        command += [
            "--seed",
            os.environ.get("ZIPGRAPH_SEED", "1"),
            "--suppress-health-check",
            "all",
        ]
        done = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, timeout=1500
        )
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        print(done.stdout[done.stdout.rfind("Test cases:") :])
        server.process.terminate()
        self.assertEqual(server.process.wait(), 0)
        self.run_program("verify", "db")
