"""How the build's set-up meets other machines, with stand-ins for their tools."""

import os
import shutil
import subprocess

from support import ROOT, SystemTest


class SetupTest(SystemTest):
    def stand_in(self, name, script):
        (self.folder / "bin").mkdir(exist_ok=True)
        path = self.folder / "bin" / name
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)

    def run_with_stand_ins(self, *command, path=os.environ["PATH"], **variables):
        variables["PATH"] = f"{self.folder}/bin:{path}"
        return subprocess.run(
            command, cwd=self.folder, env=variables, capture_output=True, text=True
        )


class Cuda(SetupTest):
    def decision(self, choice, **variables):
        """Returns what configuring says, for a build that must end up without CUDA."""
        self.write(
            "CMakeLists.txt",
            "cmake_minimum_required(VERSION 3.22)\nproject(trial NONE)\n"
            f"include({ROOT}/cmake/cuda.cmake)\nmessage(STATUS cuda=${{ZIPGRAPH_WITH_CUDA}})\n",
        )
        done = self.run_with_stand_ins(
            "cmake", "-B", "out", f"-DZIPGRAPH_CUDA={choice}", **variables
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("cuda=OFF", done.stdout)
        return done.stderr

    def test_an_old_nvcc_is_left_out(self):
        self.stand_in("nvcc", "echo 'Cuda compilation tools, release 11.8, V11.8.89'")
        self.assertRegex(self.decision("ON"), "without CUDA.* is version 11.8, .* version 12")

    def test_an_nvcc_that_refuses_the_compiler_is_left_out(self):
        self.stand_in(
            "nvcc",
            "[ $1 = --version ] && echo 'release 12.0' && exit\n"
            "echo 'unsupported GNU version' >&2; exit 1",
        )
        self.assertIn("unsupported GNU version", self.decision("ON"))

    def test_nvcc_is_tried_with_the_users_options(self):
        self.stand_in(
            "other-nvcc", "[ $1 = --version ] && echo 'release 12.0' && exit\necho $* >&2; exit 1"
        )
        said = self.decision("ON", CUDACXX="other-nvcc -ccbin g++-12", CUDAFLAGS="-a -b")
        self.assertIn("-ccbin g++-12 -a -b -std=c++20", said)

    def test_a_gpu_asks_for_cuda(self):
        self.stand_in("nvcc", "echo 'release 11.8'")
        self.stand_in("nvidia-smi", "echo 'GPU 0: Tesla T4 (UUID: GPU-0)'")
        self.assertIn("is version 11.8", self.decision("AUTO"))

    def test_without_a_gpu_nvcc_is_not_tried(self):
        if any(name.startswith(("nvidia", "nvgpu", "nvhost")) for name in os.listdir("/dev")):
            self.skipTest("this machine has a GPU")
        self.stand_in("nvidia-smi", "echo 'No devices found.'; exit 6")
        self.assertIn("no NVIDIA GPU was found", self.decision("AUTO"))


class Packages(SetupTest):
    def install(self, **options):
        return self.run_with_stand_ins(ROOT / "scripts/install-packages", "demo", **options)

    def offer(self, candidates):
        """Stands in for a system that has nothing installed. Returns apt-get's log."""
        log = self.folder / "apt-get.log"
        policy = "".join(f"{name}:\n  Candidate: {version}\n" for name, version in candidates)
        self.stand_in("dpkg-query", "exit 1")
        self.stand_in("sudo", 'exec "$@"')
        self.stand_in("apt-get", f'echo "$@" >>{log}')
        self.stand_in("apt-cache", f"echo '{policy}'")
        return log

    def test_missing_packages_are_installed(self):
        log = self.offer([("curl", "8.0"), ("wordnet-base", "1:3.0")])
        self.assertEqual(self.install().returncode, 0)
        self.assertRegex(log.read_text(), "install .* curl wordnet-base\n")

    def test_a_package_that_is_not_offered_stops_everything(self):
        for wordnet in [], [("wordnet-base", "(none)")]:
            log = self.offer([("curl", "8.0"), *wordnet])
            done = self.install()
            self.assertEqual(done.returncode, 1)
            self.assertIn("does not offer these packages: wordnet-base\n", done.stderr)
            self.assertIn("Debian 12 and 13", done.stderr)
            self.assertNotIn("install", log.read_text())

    def test_a_system_without_apt_is_told_what_it_needs(self):
        (self.folder / "bin").mkdir()
        for tool in "awk", "bash", "cat", "dirname", "grep", "sed":
            (self.folder / "bin" / tool).symlink_to(shutil.which(tool))
        done = self.install(path="/nowhere")
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, "has no apt-get.*: curl wordnet-base\n")
        self.assertEqual(self.install(path="/nowhere", ZIPGRAPH_SKIP_PACKAGES="1").returncode, 0)
