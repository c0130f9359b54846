#!/usr/bin/env python3
"""Runs Buffon beside oneMKL, plain C, JAX, Numba, NumPy and QuantLib, for a table and a plot.

The peers are installed on first use, in a virtual environment in the build folder.
"""

import argparse
import math
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Iterator, Sequence

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from bench.measure import Failure, has_isa  # noqa: E402
from bench.peers.field import Peer, Timing, prepare_peers, time_buffon  # noqa: E402
from bench.peers.jobs import TITLES  # noqa: E402
from bench.study.plot import Axis, line, text  # noqa: E402

COLOURS = ("#d55e00", "#000000", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
Race = dict[str, Timing]  # by name, with Buffon's first
Races = dict[tuple[str, int], Race]  # by row and number of cores


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("rows", nargs="*", help=f"any of {', '.join(TITLES)}; all by default")
    add("--peers", nargs="+", help="only these, as the table names them")
    add("--cores", nargs="+", type=int, default=[1, 2])
    add("--seconds", type=float, default=1, help="of each of the three runs that give a best time")
    add("--build", type=Path, default=ROOT / "build")
    add("--output", default="peers", help="writes OUTPUT.md and OUTPUT.svg")
    arguments = parser.parse_args()
    if set(arguments.rows) - set(TITLES):
        parser.error(f"the rows are {', '.join(TITLES)}")
    if not set(arguments.cores) <= set(range(1, len(os.sched_getaffinity(0)) + 1)):
        parser.error("this process has not that many cores")
    return arguments


def race(arguments: argparse.Namespace, peers: Sequence[Peer], row: str, count: int) -> Race:
    cores = sorted(os.sched_getaffinity(0))[:count]
    with tempfile.TemporaryDirectory() as scratch:
        ours = time_buffon(arguments.build / "buffon", Path(scratch), row, cores, arguments.seconds)
    timings = {peer.name: peer.time(row, cores, arguments.seconds)
               for peer in peers if row not in peer.lacks}
    for name, timing in timings.items():
        if not timing.agrees_with(ours):
            raise Failure(f"on {row}, {name} gives {timing.estimates}, and Buffon {ours.estimates}")
    print(f"{row} on {count}: done", file=sys.stderr)
    return {"Buffon": ours, **timings}


def lead(timings: Race, name: str) -> float:
    return timings["Buffon"].rate / timings[name].rate


def describe_machine(races: Races) -> str:
    info = Path("/proc/cpuinfo").read_text()
    words = re.findall(r"model name\s*: (.*)", info)[:1]
    path = next((race["oneMKL"].note for race in races.values() if "oneMKL" in race), None)
    if path is not None:
        slower = "GenuineIntel" not in info or (has_isa("avx512") and "AVX-512" not in path)
        words.append(f"oneMKL takes {'a SLOWER' if slower else 'its widest'} path here: {path}")
    return ". ".join(words) + "."


def table(races: Races, names: Sequence[str]) -> Iterator[str]:
    yield f"| Work | Cores | Buffon, ns a path | {' | '.join(names)} |"
    yield "|---|" + "--:|" * (len(names) + 2)
    for (row, cores), timings in races.items():
        leads = (f"{lead(timings, name):.3g}" if name in timings else "-" for name in names)
        yield (f"| {TITLES[row]} | {cores} | {1e9 / timings['Buffon'].rate:.3g} | "
               f"{' | '.join(leads)} |")


def plot(races: Races, names: Sequence[str]) -> Iterator[str]:
    cores = min(count for _, count in races)
    shown = {row: timings for (row, count), timings in races.items() if count == cores}
    bottom = 70 + 30 * len(shown)
    axis = Axis([2.0**k for k in range(-1, 10)], 130, 730, math.log2, "g")
    yield (f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 {bottom + 50}" '
           'font-family="sans-serif" font-size="12">')
    yield '<rect width="100%" height="100%" fill="white"/>'
    yield text(430, bottom + 38, f"Buffon's speed over each peer's, on {cores} core(s)")
    for tick in axis.ticks:
        x = axis.pixel(tick)
        yield line([(x, 50), (x, bottom)], "#222" if tick == 1 else "#e4e4e4")
        yield text(x, bottom + 16, f"{tick:g}")
    for k, (name, colour) in enumerate(zip(names, COLOURS)):
        yield text(70 + 105 * k, 28, f"● {name}", colour=colour)
    for number, (row, timings) in enumerate(shown.items()):
        y = 75 + 30 * number
        yield text(120, y + 4, TITLES[row], "end")
        for name, colour in zip(names, COLOURS):
            if name in timings:
                x = axis.pixel(min(max(lead(timings, name), 0.5), 512))
                yield f'<circle cx="{x:.1f}" cy="{y}" r="5" fill="{colour}" opacity="0.85"/>'
    yield "</svg>"


def main() -> int:
    arguments = parse_arguments()
    try:
        peers = [peer for peer in prepare_peers(arguments.build.resolve() / "peers")
                 if not arguments.peers or peer.name in arguments.peers]
        races = {(row, count): race(arguments, peers, row, count)
                 for row in arguments.rows or TITLES for count in arguments.cores}
        names = [peer.name for peer in peers]
        report = "\n".join([describe_machine(races), "Under each peer is Buffon's speed over its.",
                            "", *table(races, names), ""])
        print(report, end="")
        Path(f"{arguments.output}.md").write_text(report, encoding="utf-8")
        Path(f"{arguments.output}.svg").write_text("\n".join(plot(races, names)), encoding="utf-8")
    except (Failure, OSError) as failure:
        print(f"compare.py: {failure}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
