"""A few seconds of workloads/soak.py, which is too short to judge memory by."""

import subprocess
import sys

from support import ROOT, SystemTest


class Soak(SystemTest):
    def test_a_thousand_connections_meet_no_error(self):
        command = [sys.executable, "-B", ROOT / "workloads/soak.py", "--seconds", "12"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
