"""The packages and the library, used from outside the checkout as the docs show."""

import os
import re
import shutil
import subprocess

from support import ROOT, SystemTest, code_blocks


class Packages(SystemTest):
    def run_tool(self, *command):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout[-3000:] + done.stderr[-3000:])
        return done.stdout

    def pack(self, generator):
        config = ROOT / "build/CPackConfig.cmake"
        self.run_tool("cpack", "--config", config, "-G", generator, "-B", self.folder)

    def try_the_program(self, program):
        self.program = program
        self.load_people()
        query = {"path": "knows+", "from": ["ada"], "count_only": True}
        self.assertEqual(self.serve().call("POST", "/v1/paths", query), (200, {"count": 2}))

    def try_the_examples(self, project, *options):
        def blocks(kind):
            pages = ["docs/library.md", "docs/transactions.md", "docs/values.md"]
            return [block for page in pages for block in code_blocks(page, kind)]

        names = ["friends", "components", "visits", "lengths"]
        for name in names[1:]:
            project += f"add_executable({name} {name}.cc)\n"
            project += f"target_link_libraries({name} PRIVATE zipgraph::zipgraph)\n"
        self.write("CMakeLists.txt", project)
        for name, source in zip(names, blocks("cpp"), strict=True):
            self.write(f"{name}.cc", source)
        self.run_tool("cmake", "-G", "Ninja", "-B", "out", *options)
        self.run_tool("cmake", "--build", "out", "-j", str(os.cpu_count()))
        commands = [["out/friends"], ["out/components", "friends.db"]]
        commands += [["out/visits"], ["out/lengths"]]
        self.assertEqual([self.run_tool(*command) for command in commands], blocks("text"))

    def test_the_debs_install_and_work(self):
        """Into a root of its own, against a copy of this machine's list of packages."""
        self.pack("DEB")
        root = self.folder / "root"
        (root / "var/lib/dpkg").mkdir(parents=True)
        shutil.copy("/var/lib/dpkg/status", root / "var/lib/dpkg")
        options = [f"--root={root}", f"--log={root}/log", "--force-not-root", "--force-bad-path"]
        self.run_tool("dpkg", *options, "--no-triggers", "--install", *self.folder.glob("*.deb"))
        self.assertTrue((root / "usr/lib/systemd/system/zipgraph.service").is_file())
        self.try_the_program(root / "usr/bin/zipgraph")
        self.try_the_examples(
            code_blocks("docs/library.md", "cmake")[0], f"-DCMAKE_PREFIX_PATH={root}/usr"
        )

    def test_the_tarball_works(self):
        self.pack("TGZ")
        self.run_tool("tar", "--strip-components=1", "-xf", *self.folder.glob("*.tar.gz"))
        self.try_the_program(self.folder / "bin/zipgraph")

    def test_fetch_content_builds_the_last_commit(self):
        installed, fetched = code_blocks("docs/library.md", "cmake")
        commit = self.run_tool("git", "-C", ROOT, "rev-parse", "HEAD").strip()
        fetched = re.sub(
            r"GIT_REPOSITORY \w+ GIT_TAG \w+",
            f"GIT_REPOSITORY file://{ROOT} GIT_TAG {commit}",
            fetched,
        )
        # Each further architecture would take nvcc a minute or two.
        self.try_the_examples(
            re.sub(r"find_package.*\n", fetched, installed), "-DCMAKE_CUDA_ARCHITECTURES=75-real"
        )
