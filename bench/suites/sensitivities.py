"""The cost of derivatives, as a multiple of the price alone."""

import json
from typing import Any, Iterator

from bench.measure import Bench, Figure

ASSETS = 50
ASIAN = "S ~ gbm(grid(1, 64), spot, rate, vol)\nprice = exp(-rate) * asian(S, 100)\n"
HESTON = ("S ~ heston(grid(1, 64), spot, rate, v0, speed, level, vol_of_var, rho)\n"
          "price = exp(-rate) * european(S, 100)\n")
CORRELATIONS = [[1 if i == j else 0.3 for i in range(ASSETS)] for j in range(ASSETS)]
BASKET = (f"S ~ multi_gbm(grid(1, 12), spots, 0.05, vols, {CORRELATIONS})\n"
          f"price = asian(dot({[1 / ASSETS] * ASSETS}, S), 100)\n")

# The name, the model, its parameters, the paths, and the target.
CASES: list[tuple[str, str, dict[str, Any], float, float]] = [
    ("the Asian's delta, vega and rho", ASIAN, {"spot": 100, "vol": 0.2, "rate": 0.05}, 4e6, 1.6),
    ("Heston's 7 first derivatives", HESTON,
     {"spot": 100, "rate": 0.05, "v0": 0.04, "speed": 2, "level": 0.04, "vol_of_var": 0.3,
      "rho": -0.7}, 1e6, 3),
    (f"100 derivatives of a {ASSETS}-asset basket", BASKET,
     {"spots": [100] * ASSETS, "vols": [0.15 + 0.002 * i for i in range(ASSETS)]}, 3e5, 4),
]


def figures(bench: Bench) -> Iterator[Figure]:
    for name, model, params, paths, target in CASES:
        job = {"params": params, "model": model, "estimate": ["price"]}
        alone, derived = bench.scratch / "alone.yaml", bench.scratch / "derived.yaml"
        alone.write_text(json.dumps(job))
        derived.write_text(json.dumps({**job, "sensitivities": {"wrt": list(params)}}))
        price, greeks = bench.fastest(bench.buffon(alone, paths * bench.scale),
                                      bench.buffon(derived, paths * bench.scale))
        yield Figure(f"over the price alone: {name}", greeks.cpu_seconds / price.cpu_seconds,
                     at_most=target)
