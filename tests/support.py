"""Runs the built program for end-to-end tests. $BUFFON names it; the default is build/buffon."""
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence, Union

ROOT = Path(__file__).resolve().parent.parent
BUFFON = str(Path(os.environ.get("BUFFON", ROOT / "build" / "buffon")).resolve())
TIMEOUT_SECONDS = 120


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str

    @property
    def json(self) -> Any:
        """The result that --json printed. Fails the test unless the command succeeded."""
        assert self.status == 0, f"status {self.status}: {self.stderr}"
        return json.loads(self.stdout, parse_constant=int)  # int() rejects NaN and Infinity

    @property
    def estimates(self) -> Any:
        return self.json["estimates"]

    @property
    def reproducible(self) -> Any:
        """All of the result that may not differ between two runs of one job."""
        return {key: value for key, value in self.json.items() if key != "run"}


def buffon(*arguments: str, folder: Union[str, Path, None] = None, launcher: Sequence[str] = (),
           **options: Any) -> Outcome:
    """Runs the program in `folder`. Further options go to subprocess.run."""
    options.setdefault("stdout", subprocess.PIPE)
    options.setdefault("stderr", subprocess.PIPE)
    done = subprocess.run([*launcher, BUFFON, *arguments], cwd=folder, encoding="utf-8",
                          stdin=subprocess.DEVNULL, timeout=TIMEOUT_SECONDS, **options)
    return Outcome(done.returncode, done.stdout or "", done.stderr or "")


def run_job(text: str, *arguments: str, files: Optional[Mapping[str, str]] = None,
            **options: Any) -> Outcome:
    """Runs `buffon run job.yaml --json` on the text, beside `files`, in a folder of its own."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {"job.yaml": text, **(files or {})}.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content, encoding="utf-8")
        return buffon("run", "job.yaml", "--json", *arguments, folder=folder, **options)


def mpirun(ranks: int) -> list[str]:
    """A launcher for ranks on this machine. Skips the test where there is no MPI."""
    if os.environ.get("BUFFON_MPI") == "0" or not shutil.which("mpirun"):
        raise unittest.SkipTest("needs MPI")
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
            "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "-n", str(ranks)]


class FolderTest(unittest.TestCase):
    """Gives each test an empty folder to work in."""

    def setUp(self) -> None:
        temporary = tempfile.TemporaryDirectory()
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name)

    def write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text, encoding="utf-8")

    def files(self) -> list[str]:
        return sorted(path.name for path in self.folder.iterdir())

    def buffon(self, *arguments: str, **options: Any) -> Outcome:
        return buffon(*arguments, folder=self.folder, **options)

    def resume_in_sittings(self, seconds: float, *arguments: str) -> Outcome:
        """Resumes job.yaml under ever longer time limits, so it ends on a machine of any speed."""
        while True:
            outcome = self.buffon("run", "job.yaml", "--json", "--resume", "--walltime",
                                  f"{seconds}s", *arguments)
            if outcome.status != 75:
                return outcome
            seconds *= 1.3

    def assert_ends(self, outcome: Outcome, status: int, message: str) -> None:
        self.assertEqual(outcome.status, status, outcome.stderr)
        self.assertEqual(outcome.stderr.count(message), 1, outcome.stderr)
