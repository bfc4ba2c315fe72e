"""Runs the commands of the README and the tutorial, with their server on a free port."""

import re
import subprocess
import sys

from support import ROOT, ZIPGRAPH, SystemTest, code_blocks, environment

sys.path.append(str(ROOT / "workloads"))
from harness import free_port  # noqa: E402

# CI does these itself, or they would change the machine.
SKIPPED = r"^\s*(git|cd|sudo|cmake|cpack|ctest|\.ci/run|scripts/(?!demo))\b.*$"

PRELUDE = r"""
set -euo pipefail
curl() { command curl --silent --show-error --fail-with-body --noproxy '*' "$@"; }
server=
stop() { [[ -z $server ]] || { kill "$server"; wait "$server"; server=; }; }
trap stop EXIT
start() {
  stop
  "$@" >"$WORK/server.out" &
  server=$!
  for _ in {1..3000}; do
    kill -0 "$server"
    curl "localhost:$PORT/health" >/dev/null 2>&1 && return
    sleep 0.1
  done
  return 1
}
"""


class Docs(SystemTest):
    def run_page(self, page, epilogue=""):
        port = str(free_port())
        script = re.sub(SKIPPED, "", "".join(code_blocks(page, "sh")), flags=re.M)
        script = re.sub(r"^scripts/demo.*", f"start {ROOT}/scripts/demo {port}", script, flags=re.M)
        script = re.sub(r"^(\S*zipgraph serve[^#&\n]*).*", r"start \1", script, flags=re.M)
        self.assertIn("start ", script)
        (self.folder / "build").mkdir()
        (self.folder / "build/zipgraph").symlink_to(ZIPGRAPH)
        (self.folder / "workloads").symlink_to(ROOT / "workloads")
        variables = environment(PORT=port, ZIPGRAPH_PORT=port, WORK=str(self.folder))
        variables["PATH"] = f"{self.folder}/build:{variables['PATH']}"
        command = ["bash", "-c", PRELUDE + script.replace(":7420", f":{port}") + epilogue]
        done = subprocess.run(
            command, cwd=self.folder, env=variables, capture_output=True, text=True
        )
        self.assertEqual(done.returncode, 0, done.stdout[-2000:] + done.stderr[-2000:])
        return done.stdout

    def test_the_readme_and_the_commands_that_the_demo_prints(self):
        printed = """eval "$(grep -E '^  (curl|build/zipgraph)' "$WORK/server.out")"\n"""
        output = self.run_page("README.md", printed)
        self.assertEqual(output.count('["canine"]'), 2)
        self.assertIn('"name":"canine"', output)

    def test_the_tutorial_prints_what_it_shows(self):
        output = self.run_page("docs/getting-started.md")
        for shown in code_blocks("docs/getting-started.md", "json"):
            self.assertIn(re.sub(r"\s", "", shown), re.sub(r"\s", "", output))
