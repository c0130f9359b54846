"""What each method costs for a path of the Asian call, and what it gains in variance times time."""

import json
from typing import Any, Iterator, Optional

from bench.measure import Bench, Failure, Figure, Run

MODEL = """t = grid(1, 64)
S ~ gbm(t, 100, 0.05, 0.2)
price = exp(-0.05) * max(mean(S) - 100, 0)
geometric = exp(-0.05) * max(exp(mean(log(S))) - 100, 0)
"""
CONTROL = {"controls": {"geometric": "geometric_asian_price(t, 100, 100, 0.05, 0.2)"}}
SOBOL = {"sampling": {"points": "sobol", "paths": "bridge"}}

# Each method's keys, the most that a path may cost, and the least that it must gain.
METHODS: list[tuple[str, dict[str, Any], Optional[float], float]] = [
    ("antithetic", {"sampling": {"antithetic": True}}, 1.2, 1),
    ("one control", CONTROL, 1.2, 1),
    ("256 strata", {"sampling": {"stratify": {"draw": "S", "strata": 256}}}, 1.2, 1),
    ("a tilt", {"importance": {"S": {"tilt": 0.8}}}, 1.2, 1),
    ("Sobol + bridge", SOBOL, 1.5, 1),
    ("Sobol + bridge + control", {**SOBOL, **CONTROL}, None, 10000),
]


def command(bench: Bench, number: int, keys: dict[str, Any]) -> list[str]:
    path = bench.scratch / f"variance{number}.yaml"
    path.write_text(json.dumps({"model": MODEL, "estimate": ["price"], "seed": 1, **keys}))
    return bench.buffon(path, 2**(round(2**23 * bench.scale).bit_length() - 1))


def price_of(run: Run) -> tuple[float, float]:
    price = json.loads(run.output)["estimates"]["price"]
    return price["value"], price["stderr"]


def figures(bench: Bench) -> Iterator[Figure]:
    every_keys: list[dict[str, Any]] = [{}, *(keys for _, keys, _, _ in METHODS)]
    crude, *runs = bench.fastest(*(command(bench, *job) for job in enumerate(every_keys)))
    crude_value, crude_error = price_of(crude)
    for (name, _, most_cost, least_gain), run in zip(METHODS, runs):
        value, error = price_of(run)
        if abs(value - crude_value) > 5 * (error + crude_error):
            raise Failure(f"{name} gives {value}, but crude sampling gives {crude_value}")
        cost = run.cpu_seconds / crude.cpu_seconds
        if most_cost:
            yield Figure(f"cost of a path over crude: {name}", cost, at_most=most_cost)
        yield Figure(f"gain in variance x seconds: {name}", (crude_error / error)**2 / cost,
                     at_least=least_gain)
