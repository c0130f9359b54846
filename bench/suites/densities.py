"""The cost of a density at 1,000 points, over its cost at one."""

import json
from typing import Any, Iterator

from bench.measure import Bench, Failure, Figure

ERLANG = "Y[1:4] ~ exponential(rate=2)\nX = sum(Y)\n"
NETWORK = """Y[1:11] ~ weibull(3, 1)
a = max(Y[1] + Y[4], Y[2] + Y[5])
b = max(a + Y[8], max(Y[2] + Y[6], Y[3] + Y[7]) + Y[9])
X = max(a + Y[10], b + Y[11])
"""
EVEN = {"from": 2, "to": 5, "points": 1000}
UNEVEN = [2 + 3 * (i / 999)**2 for i in range(1000)]
CASES: list[tuple[str, str, dict[str, Any], Any, str, float]] = [
    ("network, scaled", NETWORK, {"scale": "Y"}, EVEN, "pseudo", 2**22),
    ("network, scaled, a list of points", NETWORK, {"scale": "Y"}, UNEVEN, "pseudo", 2**22),
    ("network, scaled, Sobol", NETWORK, {"scale": "Y"}, EVEN, "sobol", 2**22),
    ("sum of four, shifted", ERLANG, {"shift": "Y[1]"}, EVEN, "pseudo", 2**24),
    ("sum of four, scaled", ERLANG, {"scale": "Y"}, EVEN, "pseudo", 2**24),
    ("sum of four, scaled, a list of points", ERLANG, {"scale": "Y"}, UNEVEN, "pseudo", 2**24),
    ("sum of four, scaled, Sobol", ERLANG, {"scale": "Y"}, EVEN, "sobol", 2**24)]


def figures(bench: Bench) -> Iterator[Figure]:
    for name, model, move, grid, points, replications in CASES:
        commands = []
        for number, at in enumerate(([5], grid)):
            path = bench.scratch / f"density{number}.yaml"
            path.write_text(json.dumps({"model": model, "sampling": {"points": points},
                                        "density": {"of": "X", "at": at, "method": "lr", **move}}))
            commands.append(bench.buffon(path, replications * bench.scale))
        one, many = bench.fastest(*commands)
        values = [json.loads(run.output)["estimates"]["density(X)"]["value"][-1]
                  for run in (one, many)]
        if abs(values[0] - values[1]) > 1e-9:
            raise Failure(f"{name}: the grids disagree at their common point: {values}")
        yield Figure(f"1,000 points over one: {name}", many.cpu_seconds / one.cpu_seconds,
                     at_most=2)
