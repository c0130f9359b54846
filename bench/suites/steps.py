"""A long path must cost little more for each step than a short one."""

from typing import Iterator

from bench.measure import Bench, Figure


def figures(bench: Bench) -> Iterator[Figure]:
    work = 4e8 * bench.scale
    short, long = bench.fastest(*(bench.buffon(bench.asian(n), work / n) for n in (64, 2520)))
    yield Figure("time per step at 2,520 steps over 64", long.cpu_seconds / short.cpu_seconds,
                 at_most=1.3)
