"""The library's symbols, the man page and the completion agree with what they describe."""
import os
import re
import subprocess
from collections import Counter
from pathlib import Path

from tests.support import BUFFON, ROOT, FolderTest


def output_of(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def declared(header):
    return set(re.findall(r"BUFFON_API [^(;\n]*?(buffon_\w+)\(", (ROOT / header).read_text()))


class Surface(FolderTest):
    def test_only_the_headers_functions_are_exported(self):
        wanted = declared("engine/include/buffon.h")
        if os.environ["BUFFON_MPI"] == "1":
            wanted |= declared("cluster/include/buffon_mpi.h")
        symbols = output_of("nm", "-D", "--defined-only", os.environ["BUFFON_LIBRARY"])
        self.assertEqual({line.split()[-1] for line in symbols.splitlines()}, wanted)

    def test_no_two_files_define_one_name(self):
        """From static libraries, the linker would take either without a word."""
        archives = list(Path(os.environ["BUFFON_LIBRARY"]).parent.glob("*/libbuffon_*.a"))
        names = Counter(re.findall(r" [TDRB] (\w+)\n", output_of("nm", "-g", *archives)))
        self.assertIn("run_plan", names)
        self.assertEqual([name for name, count in names.items() if count > 1], [])

    def test_fortran_has_every_function(self):
        module = (ROOT / "engine/include/buffon.f90").read_text()
        self.assertLessEqual(declared("engine/include/buffon.h"),
                             set(re.findall(r"(buffon_\w+)\(", module)))

    def test_the_man_page_has_every_command_and_option(self):
        page = (ROOT / "cli/buffon.1").read_text().replace("\\-", "-")
        commands = re.findall(r"(?m)^  ([a-z]+) ", self.buffon("--help").stdout)
        self.assertIn("merge", commands)
        for command in commands:
            self.assertIn(f"buffon {command}\n", page)
            for option in re.findall(r"--[a-z-]+", self.buffon(command, "--help").stdout):
                self.assertIn(option, page)

    def completions(self, *words):
        script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _buffon; '
                  'printf "%s\\n" "${COMPREPLY[@]}"')
        return output_of("bash", "-c", script, "bash", str(ROOT / "cli/completion.bash"), BUFFON,
                         *words, cwd=self.folder).splitlines()

    def test_completion(self):
        for name in ("my job.yaml", "my job.h5"):
            self.write(name, "")
        self.assertEqual(self.completions("ru"), ["run"])
        self.assertEqual(self.completions("run", "my"), ["my job.yaml"])
        self.assertEqual(self.completions("show", ""), ["my job.h5"])
        self.assertEqual(self.completions("run", "x", "--re"), ["--replications", "--resume"])
        self.assertEqual(self.completions("run", "--o"), ["--output"])
        self.assertEqual(self.completions("run", "--isa", "s"), ["scalar"])
