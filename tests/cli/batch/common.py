"""Jobs of every method, and ways to watch a run from outside."""
import json
import os
import signal
import subprocess
import time
from typing import Any, Callable, Sequence

from tests.support import BUFFON, TIMEOUT_SECONDS, FolderTest

MODEL = """\
params: {strike: 1, steps: 16}
model: |
  X ~ normal()
  U ~ uniform()
  Y[1:steps] ~ normal()
  level = exp(0.3 * X + mean(Y)) + U
  pay = max(level - strike, 0)
  high = level > 3
estimate: [pay, high]
"""

# Some of these run pilots first.
METHODS = {
    "crude": "derive: {ratio: high / pay}",
    "antithetic": "sampling: {antithetic: true}",
    "sobol": "sampling: {points: sobol, randomizations: 12}",
    "latin": "sampling: {points: latin}",
    "strata": "sampling: {stratify: {draw: X, strata: 10, allocation: optimal}}",
    "post": "sampling: {stratify: {draw: U, strata: 5, allocation: post}}",
    "split": "sampling: {split: {reuse: [Y]}}",
    "controls": "controls: {X: 0, U: 0.5}",
    "importance": "importance: {X: {tilt: 0.5}}",
    "auto": "importance: {auto: high}",
    "sensitivities": "sensitivities: {wrt: [strike], method: fd}",
    "density": "density: {of: level, at: [1, 1.5, 2], method: kernel}",
    "sweep": "sweep: {strike: [1, 2]}",
}

# These cannot be cut into parts.
WHOLE_METHODS = {
    "stop": "stop: {abs_error: 0.002}",
    "quantiles": "quantiles: {of: level, levels: [0.5, 0.99]}",
}

# One block of it would take hours.
ENDLESS = """\
model: |
  x = 0
  while x < 1e11 { U ~ uniform(); x += U }
  y = x * x
estimate: y
max_turns: 1e12
replications: 1024
"""

# Threads that spin would slow the many short runs on a busy machine.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

OFTEN = ("--checkpoint-every", "0.002s")


def job(method: str = "crude", replications: object = 400_001) -> str:
    return f"{MODEL}{({**METHODS, **WHOLE_METHODS})[method]}\nreplications: {replications}\n"


class BatchTest(FolderTest):
    def start(self, *arguments: str, launcher: Sequence[str] = ()) -> "subprocess.Popen[str]":
        process = subprocess.Popen([*launcher, BUFFON, "run", *arguments], cwd=self.folder,
                                   encoding="utf-8", stdin=subprocess.DEVNULL,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(self.end, process)
        return process

    @staticmethod
    def end(process: "subprocess.Popen[str]") -> None:
        if process.poll() is None:
            process.terminate()
            try:
                process.communicate(timeout=10)
            except subprocess.TimeoutExpired:
                process.kill()
        process.communicate()

    def wait_until(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.005)

    def wait_for_lock(self) -> None:
        self.wait_until(lambda: any(self.folder.glob(".*.lock")))

    def wait_for_progress(self, beyond: int = 0) -> None:
        self.wait_until(lambda: (self.folder / "job.h5").exists()
                        and self.shown()["replications"] > beyond)

    def halt(self, process: "subprocess.Popen[str]", number: int = signal.SIGUSR1) -> Any:
        """Gives what the run printed as JSON."""
        process.send_signal(number)
        stdout, stderr = process.communicate(timeout=TIMEOUT_SECONDS)
        self.assertEqual(process.returncode, 75, stderr)
        self.assertEqual(stderr.count("--resume"), 1, stderr)
        return json.loads(stdout)

    def shown(self, name: str = "job.h5") -> Any:
        return self.buffon("show", name, "--json").json

    def contents(self, name: str) -> Any:
        """All in a file that may not depend on how it was run."""
        try:
            import h5py
        except ImportError:
            return self.buffon("show", name, "--json").reproducible
        with h5py.File(self.folder / name) as file:
            paths: list[str] = []
            file.visit(paths.append)
            return [dict(file.attrs, checksum=None),
                    {path: file[path][()].tobytes() for path in paths
                     if isinstance(file[path], h5py.Dataset) and not path.startswith("job/")}]

    def assert_same_as_unbroken(self, name: str, *arguments: str) -> None:
        self.assertEqual(self.buffon("run", "job.yaml", "-o", "unbroken.h5", "--force",
                                     "--threads", "1", *arguments).status, 0)
        self.assertEqual(self.contents(name), self.contents("unbroken.h5"))
