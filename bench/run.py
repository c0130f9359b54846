#!/usr/bin/env python3
"""Measures Buffon against its speed targets, after `cmake --build build --target all bench`.

A suite is a file in suites/ with a function `figures(bench)`. The status is 1 if a target is
missed, and 2 if a program fails.
"""

import argparse
import importlib
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

from bench.measure import Bench, Failure, Figure  # noqa: E402

SUITES = sorted(path.stem for path in (HERE / "suites").glob("[a-z]*.py"))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; all by default")
    parser.add_argument("--build", type=Path, default=HERE.parent / "build")
    parser.add_argument("--repeats", type=int, default=5, help="runs to take the best of")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the long runs' lengths")
    arguments = parser.parse_args()
    for suite in set(arguments.suites) - set(SUITES):
        parser.error(f"no suite is named {suite}")
    if arguments.repeats < 1 or not arguments.scale > 0:
        parser.error("--repeats and --scale must be positive")
    return arguments


def describe(figure: Figure) -> str:
    target = f"<= {figure.at_most}" if figure.at_least is None else f">= {figure.at_least}"
    if figure.at_least is not None and figure.at_most is not None:
        target = f"{figure.at_least}..{figure.at_most}"
    if figure.at_least is None and figure.at_most is None:
        return f"{figure.name:<58}{figure.value:8.2f}"
    verdict = "met" if figure.is_met() else "MISSED"
    return f"{figure.name:<58}{figure.value:8.2f}  {target:<8} {verdict}"


def main() -> int:
    arguments = parse_arguments()
    all_met = True
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.build.resolve(), Path(scratch), arguments.repeats, arguments.scale)
        try:
            for suite in arguments.suites or SUITES:
                for figure in importlib.import_module(f"bench.suites.{suite}").figures(bench):
                    print(describe(figure), flush=True)
                    all_met &= figure.is_met()
        except (Failure, OSError) as failure:
            print(f"run.py: {failure}", file=sys.stderr)
            return 2
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
