#!/usr/bin/env python3
"""Measures how a job scales with the ranks, and writes a table and a plot; see docs/scaling.md.

Strong scaling runs one job on every number of ranks. Weak scaling lets it grow with them.
"""

import argparse
import math
import shlex
import sys
import tempfile
from pathlib import Path
from typing import Callable, Union

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from bench.measure import Failure  # noqa: E402
from bench.study.plot import plot  # noqa: E402
from bench.study.points import BLOCK_SIZE, Point, Series, table  # noqa: E402
from bench.study.real import RealCluster  # noqa: E402
from bench.study.simulated import SimulatedCluster  # noqa: E402

Cluster = Union[RealCluster, SimulatedCluster]


def positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def positive_number(text: str) -> float:
        if not 0 < kind(text) < math.inf:
            raise ValueError(text)
        return kind(text)
    return positive_number


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("ranks", nargs="+", type=positive(int), help="the numbers of ranks to try")
    add("--job", type=Path, default=ROOT / "examples" / "asian.yaml", help="without stop rules")
    add("--build", type=Path, default=ROOT / "build")
    add("--seconds", type=positive(float), default=30,
        help="of each weak run, and of the strong run on the fewest ranks (default 30)")
    add("--only", choices=("strong", "weak"))
    add("--output", default="scaling", help="writes OUTPUT.md and OUTPUT.svg")
    add = parser.add_argument_group("real ranks").add_argument
    add("--launcher", type=shlex.split, default="mpirun --bind-to none -n",
        help="the number of ranks is put after it (default '%(default)s')")
    add("--threads", type=positive(int), default=1, help="for each rank")
    add("--repeats", type=positive(int), default=1, help="runs to take the best of")
    add = parser.add_argument_group("simulated ranks").add_argument
    add("--simulated", action="store_true", help="use SimGrid instead of a cluster")
    add("--ticket-seconds", type=positive(float), default=8e-6,
        help="that the counter on rank 0 takes for each request (default %(default)s)")
    add("--smpi-counter", dest="ticket_seconds", action="store_const", const=0,
        help="leave the counter to SMPI, which is slow to simulate")
    arguments = parser.parse_args()
    arguments.ranks = sorted(set(arguments.ranks))
    if not Path(arguments.output).parent.is_dir():
        parser.error(f"there is no folder for {arguments.output}")
    return arguments


def measure(cluster: Cluster, arguments: argparse.Namespace) -> list[Series]:
    fewest = arguments.ranks[0]
    rate = cluster.rough_rate(fewest)
    share = BLOCK_SIZE * math.ceil(rate * arguments.seconds / BLOCK_SIZE)
    known: dict[tuple[int, int], Point] = {}
    study = []
    for name in [arguments.only] if arguments.only else ["strong", "weak"]:
        runs = [(ranks, share * (ranks if name == "weak" else fewest)) for ranks in arguments.ranks]
        for run in runs:
            if run not in known:
                known[run] = cluster.measure(*run)
                print(f"{name}, {run[0]} ranks: {known[run].seconds:.1f} s", file=sys.stderr)
        base = rate if arguments.simulated else known[runs[0]].rate / fewest
        study.append(Series(name, base, [known[run] for run in runs]))
    return study


def open_cluster(arguments: argparse.Namespace, scratch: Path) -> tuple[Cluster, str]:
    """Also gives the title of its results."""
    build, job = arguments.build.resolve(), arguments.job.resolve()
    if arguments.simulated:
        cluster = SimulatedCluster(build, job, scratch, arguments.ticket_seconds)
        return cluster, (f"SIMULATED with SimGrid: {job.name}, "
                         f"{1e6 * cluster.block_seconds:,.0f} µs a block")
    return (RealCluster(build / "buffon", job, arguments.launcher, arguments.threads,
                        arguments.repeats),
            f"Measured: {job.name}, threads for each rank: {arguments.threads}")


def main() -> int:
    arguments = parse_arguments()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            cluster, title = open_cluster(arguments, Path(scratch))
            study = measure(cluster, arguments)
        report = f"{title}\n\n{table(study)}"
        print(report, end="")
        Path(f"{arguments.output}.md").write_text(report, encoding="utf-8")
        Path(f"{arguments.output}.svg").write_text(plot(title, study), encoding="utf-8")
    except (Failure, OSError) as failure:
        print(f"scaling.py: {failure}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
