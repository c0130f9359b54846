"""Installs and builds the peers, and times one of them, or Buffon, on a row."""

import json
import math
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from bench.measure import Failure, execute
from bench.peers.jobs import job_of
from bench.peers.terms import REPEATS

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("mkl-devel", "jax", "numba", "numpy", "QuantLib")
C_FLAGS = ("-Ofast", "-march=native", "-mprefer-vector-width=512", "-funroll-loops")
ONE_THREAD = {"MKL_THREADING_LAYER": "SEQUENTIAL", "OPENBLAS_NUM_THREADS": "1",
              "JAX_PLATFORMS": "cpu", "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false "
                                                   "--xla_cpu_prefer_vector_width=512"}


@dataclass(frozen=True)
class Timing:
    rate: float  # replications a second
    estimates: Sequence[Sequence[float]]  # each a value and its error
    note: str = ""

    def agrees_with(self, other: "Timing") -> bool:
        return all(abs(a - b) <= 5 * math.hypot(error_a, error_b)
                   for (a, error_a), (b, error_b) in zip(self.estimates, other.estimates))


@dataclass(frozen=True)
class Peer:
    name: str
    command: Sequence[str]
    methods: Sequence[str] = ("",)
    lacks: Sequence[str] = ()

    def time(self, row: str, cores: Sequence[int], seconds: float) -> Timing:
        return max((self.time_copies(row, cores, seconds, method) for method in self.methods),
                   key=lambda timing: timing.rate)

    def time_copies(self, row: str, cores: Sequence[int], seconds: float, method: str) -> Timing:
        """One copy on each core, with no work to share: no scheme of threads could do better."""
        copies = [subprocess.Popen(["taskset", "-c", str(core), *self.command, row, str(seed),
                                    str(seconds), method], stdout=subprocess.PIPE, cwd=ROOT,
                                   env={**os.environ, **ONE_THREAD})
                  for seed, core in enumerate(cores, 1)]
        outputs = [copy.communicate()[0] for copy in copies]
        if any(copy.returncode for copy in copies):
            raise Failure(f"{self.name} failed on the row {row}")
        first, *others = (Timing(**json.loads(output)) for output in outputs)
        return Timing(first.rate + sum(other.rate for other in others), first.estimates, first.note)


def build_c(program: Path, backend: str, *flags: str) -> list[str]:
    execute(["gcc", *C_FLAGS, f"-I{ROOT}", f'-DBACKEND="bench/peers/{backend}.h"',
             str(ROOT / "bench/peers/work.c"), "-o", str(program), *flags, "-lmvec", "-lm"])
    return [str(program)]


def prepare_peers(folder: Path) -> list[Peer]:
    python = str(folder / "bin" / "python")
    if not (folder / "include" / "mkl.h").exists():
        print(f"Installing {', '.join(PACKAGES)} in {folder}", file=sys.stderr)
        execute([sys.executable, "-m", "venv", str(folder)])
        execute([python, "-m", "pip", "install", *PACKAGES])
    mkl = (f"-I{folder}/include", str(max(folder.glob("lib/libmkl_rt.so*"))),
           f"-Wl,-rpath,{folder}/lib")
    module = [python, "-B", "-m"]
    onemkl = build_c(folder / "with_onemkl", "onemkl", *mkl)
    return [Peer("oneMKL", onemkl, ("full-inverse", "full-box-muller")),
            Peer("oneMKL, 8 digits", onemkl, ("inverse", "box-muller"), lacks=("ruin",)),
            Peer("-Ofast C", build_c(folder / "with_plain_c", "plain")),
            Peer("JAX", [*module, "bench.peers.with_jax"], ("threefry2x32", "unsafe_rbg")),
            Peer("Numba", [*module, "bench.peers.with_numba"]),
            Peer("NumPy", [*module, "bench.peers.with_numpy"]),
            Peer("QuantLib", [*module, "bench.peers.with_quantlib"], lacks=("ruin",))]


def time_buffon(program: Path, scratch: Path, row: str, cores: Sequence[int],
                seconds: float) -> Timing:
    """Unlike the peers, it is timed as a whole process, and writes its result file."""
    job = scratch / "job.yaml"
    job.write_text(json.dumps(job_of(row)))

    def run(count: int) -> Timing:
        done = execute(["taskset", "-c", ",".join(map(str, cores)), str(program), "run", str(job),
                        "--json", "--force", "-o", str(scratch / "result.h5"),
                        "--replications", str(count)])
        return Timing(count / done.seconds, [(estimate["value"], estimate["stderr"]) for estimate
                                             in json.loads(done.output)["estimates"].values()])
    count = 100000
    while (rate := run(count).rate) * seconds > 4 * count:
        count = round(rate * seconds)
    return max((run(round(rate * seconds)) for _ in range(REPEATS)), key=lambda timing: timing.rate)
