"""What the suites share: running programs, timing them in turns, and stating figures."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence


class Failure(Exception):
    """A program failed or gave a wrong answer, so its time means nothing."""


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    output: str


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    at_least: Optional[float] = None
    at_most: Optional[float] = None

    def is_met(self) -> bool:
        return ((self.at_least is None or self.value >= self.at_least)
                and (self.at_most is None or self.value <= self.at_most))


def execute(command: Sequence[str]) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=output, stderr=errors) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if status != 0:
            raise Failure(f"{' '.join(command)} failed:\n{errors.read()}")
        return Run(seconds, usage.ru_utime + usage.ru_stime, output.read())


def has_isa(isa: str) -> bool:
    flag = {"avx512": "avx512dq", "avx2": "avx2"}[isa]
    return flag in Path("/proc/cpuinfo").read_text().split()


@dataclass(frozen=True)
class Bench:
    build: Path
    scratch: Path
    repeats: int
    scale: float

    def job(self, name: str, model: str, estimate: str) -> Path:
        """Writes a job file. JSON is also YAML."""
        path = self.scratch / f"{name}.yaml"
        path.write_text(json.dumps({"model": model, "estimate": [estimate], "seed": 1}))
        return path

    def asian(self, steps: int = 64) -> Path:
        return self.job(f"asian{steps}", f"S ~ gbm(grid(1, {steps}), 100, 0.05, 0.2)\n"
                        "price = exp(-0.05) * max(mean(S) - 100, 0)\n", "price")

    def buffon(self, job: Path, replications: float, threads: int = 1,
               isa: str = "auto") -> list[str]:
        return [str(self.build / "buffon"), "run", str(job), "--json", "--threads", str(threads),
                "--isa", isa, "--replications", str(round(replications)),
                "-o", str(self.scratch / "result.h5"), "--force"]

    def fastest(self, *commands: Sequence[str], wall: bool = False) -> list[Run]:
        """Each command's best run. They take turns, so that a busy spell slows all alike."""
        rounds = [[execute(command) for command in commands] for _ in range(self.repeats)]
        return [min(runs, key=lambda run: run.seconds if wall else run.cpu_seconds)
                for runs in zip(*rounds)]
