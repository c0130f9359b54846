"""Runs a model through lanes.c, which $BUFFON_LANES names, for the outputs of each replication."""
import os
import subprocess
import textwrap
from array import array
from dataclasses import dataclass

from tests.support import ROOT, TIMEOUT_SECONDS

LANES = os.environ.get("BUFFON_LANES", str(ROOT / "build" / "tests" / "engine" / "lanes"))


@dataclass
class Lanes:
    status: int
    message: str
    slots: int
    rows: list[list[float]]  # of the replications before the first that failed


def job_text(model: str, estimate: str, keys: str = "") -> str:
    """The model starts on line 2, in column 3."""
    body = textwrap.indent(textwrap.dedent(model).strip("\n"), "  ")
    return f"model: |\n{body}\nestimate: [{estimate}]\nreplications: 1000\n{keys}\n"


def attempt(model: str, estimate: str, count: int = 100, keys: str = "", first: int = 0) -> Lanes:
    done = subprocess.run([LANES, str(first), str(count)], capture_output=True,
                          input=job_text(model, estimate, keys).encode(errors="surrogateescape"),
                          timeout=TIMEOUT_SECONDS)
    message = done.stderr.decode(errors="replace")
    assert done.returncode in (0, 1, 2) and "Sanitizer" not in message, f"{message}\n{model}"
    assert "runtime error" not in message, f"{message}\n{model}"
    slots, width, finished, *numbers = array("d", done.stdout).tolist() or [0.0] * 3
    rows = [numbers[i * int(width):(i + 1) * int(width)] for i in range(int(finished))]
    return Lanes(done.returncode, message, int(slots), rows)


def sample(model: str, estimate: str, count: int = 100, keys: str = "",
           first: int = 0) -> list[list[float]]:
    lanes = attempt(model, estimate, count, keys, first)
    assert lanes.status == 0, lanes.message
    return lanes.rows
