"""The 64-step Asian call on one core, against baseline.c, in the whole process's CPU time."""

import json
from typing import Iterator

from bench.measure import Bench, Failure, Figure, has_isa

PRICE = 5.83685


def check_price(program: str, price: float, error: float) -> None:
    if not abs(price - PRICE) < 4 * error:
        raise Failure(f"{program} gave {price} +- {error} for a price of {PRICE}")


def figures(bench: Bench) -> Iterator[Figure]:
    paths = 4e6 * bench.scale
    for isa, target in (("avx512", 1.8), ("avx2", 1.1)):
        if not has_isa(isa):
            continue
        ours, theirs = bench.fastest(bench.buffon(bench.asian(), paths, isa=isa),
                                     [str(bench.build / "bench" / f"baseline_{isa}"), str(paths)])
        estimate = json.loads(ours.output)["estimates"]["price"]
        check_price("buffon", estimate["value"], estimate["stderr"])
        check_price("the baseline", **json.loads(theirs.output))
        yield Figure(f"speed over the baseline, {isa}", theirs.cpu_seconds / ours.cpu_seconds,
                     at_least=target)
