"""Two ranks, one of which shares its core with a busy process. Needs two idle cores."""

import json
import os
import subprocess
import sys
from typing import Iterator

from bench.measure import Bench, Failure, Figure
from bench.suites.parallel import launcher


def figures(bench: Bench) -> Iterator[Figure]:
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        raise Failure("the balance suite needs two cores")
    run = bench.buffon(bench.asian(), 4e7 * bench.scale)
    on_free_core, on_shared_core = (["taskset", "-c", str(core), *run] for core in cores[:2])
    mpirun = [*launcher(1), "--bind-to", "none"]
    with subprocess.Popen(["taskset", "-c", str(cores[1]), sys.executable, "-c",
                           "while True: pass"]) as rival:
        try:
            runs = bench.fastest(on_free_core, on_shared_core,
                                 [*mpirun, *on_free_core, ":", "-n", "1", *on_shared_core],
                                 [*mpirun, *on_shared_core, ":", "-n", "1", *on_free_core],
                                 wall=True)
        finally:
            rival.kill()
    fast, slow, slow_second, slow_first = (
        1 / json.loads(run.output)["run"]["seconds"] for run in runs)
    yield Figure("speed on a shared core over a free one", slow / fast, 0.4, 0.6)
    yield Figure("share of the combined rate, rank 1 slow", slow_second / (fast + slow), 0.9)
    yield Figure("share of the combined rate, rank 0 slow", slow_first / (fast + slow), 0.9)
