"""Two threads and two ranks against one, by the wall clock. Needs two idle cores."""

import os
from typing import Iterator

from bench.measure import Bench, Figure


def launcher(ranks: int) -> list[str]:
    return ["mpirun", "-n", str(ranks)] + (["--allow-run-as-root"] if os.geteuid() == 0 else [])


def figures(bench: Bench) -> Iterator[Figure]:
    paths = 1.6e8 * bench.scale  # long enough to dwarf the 0.3 s that MPI takes to start
    single = bench.buffon(bench.asian(), paths)
    one_thread, two_threads, one_rank, two_ranks = bench.fastest(
        single, bench.buffon(bench.asian(), paths, threads=2),
        launcher(1) + single, launcher(2) + single, wall=True)
    yield Figure("speed of two threads over one", one_thread.seconds / two_threads.seconds, 1.85)
    yield Figure("speed of two ranks over one", one_rank.seconds / two_ranks.seconds, 1.85)
