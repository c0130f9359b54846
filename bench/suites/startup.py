"""A job so small that only the overhead counts."""

from typing import Iterator

from bench.measure import Bench, Figure


def figures(bench: Bench) -> Iterator[Figure]:
    (run,) = bench.fastest(bench.buffon(bench.asian(), 1000), wall=True)
    yield Figure("milliseconds for 1,000 replications", 1000 * run.seconds, at_most=50)
