"""Functions of means, and their errors by the delta method."""
import math
import statistics
import unittest
from typing import Callable

from tests.engine.lanes import job_text, sample
from tests.support import run_job

MODEL = "U ~ uniform(); V ~ uniform(); a = U * V; b = [U, U + V]; c = 3"
Formula = Callable[[float, float, float], float]
FORMULAS: dict[str, Formula] = {
    "a / b[1]": lambda a, p, q: a / p,
    "d0 * c - k * b[2]": lambda a, p, q: a / p * 3 - 2 * q,
    "a^b[2] + sqrt(sum(b^2))": lambda a, p, q: math.pow(a, q) + math.hypot(p, q),
    "max(a, b[1]) - min(a, b[2]) * abs(-a)": lambda a, p, q: p - a * a,
    "where(a > 1, log(-a), -a)": lambda a, p, q: -a,
    "cdf(normal(a, b[1]), b[2])": lambda a, p, q: statistics.NormalDist(a, p).cdf(q),
}


def of_a(name: str) -> Formula:
    return lambda a, p, q: float(getattr(math, name)(a))


FORMULAS.update((f"{name}(a)", of_a(name)) for name in
                "exp log log1p expm1 sin cos tan asin acos atan tanh erf erfc lgamma".split())


def delta_method(formula: Formula, rows: list[list[float]]) -> tuple[float, float]:
    means = [statistics.fmean(column) for column in zip(*rows)]

    def along(row: list[float], step: float) -> float:
        return formula(*(mean + step * (x - mean) for x, mean in zip(row, means)))
    slopes = [(along(row, 1e-5) - along(row, -1e-5)) / 2e-5 for row in rows]
    return formula(*means), statistics.stdev(slopes) / math.sqrt(len(rows))


class Derive(unittest.TestCase):
    def test_values_and_errors(self) -> None:
        keys = "params: {k: 2}\nderive:\n  shares: b / a\n" + "".join(
            f"  d{k}: {text}\n" for k, text in enumerate(FORMULAS))
        rows = sample(MODEL, "a, b", 1000)
        found = run_job(job_text(MODEL, "a", keys)).estimates
        shares = found["shares"]
        cases = [(found[f"d{k}"]["value"], found[f"d{k}"]["stderr"], formula)
                 for k, formula in enumerate(FORMULAS.values())]
        cases.append((shares["value"][1], shares["stderr"][1], lambda a, p, q: q / a))
        for value, stderr, formula in cases:
            wanted = delta_method(formula, rows)
            self.assertAlmostEqual(value, wanted[0], places=12)
            self.assertAlmostEqual(stderr / wanted[1], 1, places=6)

    def test_a_jump_within_reach_leaves_no_error(self) -> None:
        job = """{model: "X ~ normal(0.5, 1); Y ~ normal()", replications: 1e4,
                  derive: {near: "(X > 0.5) + Y", whole: "floor(2 * X) + Y", far: "(X > 0) + Y"}}"""
        found = run_job(job).estimates
        self.assertEqual([found[name]["stderr"] for name in ("near", "whole")], [None, None])
        self.assertAlmostEqual(found["far"]["stderr"], 0.01, delta=0.0005)
