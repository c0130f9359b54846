"""Runs the built program for end-to-end tests. $BUFFON names it; the default is build/buffon."""
import json
import os
import subprocess
import tempfile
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
