"""Peak memory must not grow with the replications."""

from typing import Iterator, Sequence

from bench.measure import Bench, Figure, execute


def peak_kilobytes(bench: Bench, command: Sequence[str]) -> int:
    """By GNU time: what Python is told of its own child includes Python's memory at the fork."""
    report = bench.scratch / "peak"
    execute(["time", "--format=%M", f"--output={report}", *command])
    return int(report.read_text())


def figures(bench: Bench) -> Iterator[Figure]:
    job = bench.job("uniform", "U ~ uniform()\n", "U")
    many = 1e10 * bench.scale
    small, large = (peak_kilobytes(bench, bench.buffon(job, count, 2)) for count in (1e6, many))
    yield Figure(f"peak memory at {many:.0e} replications over 1e+06", large / small, at_most=1.05)
