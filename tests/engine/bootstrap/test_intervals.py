"""Intervals, the jackknife and tests, against enumeration, closed forms and their coverage."""
import itertools
import math
from statistics import NormalDist

import numpy as np

from tests.engine.bootstrap.jobs import (BootstrapTest, autoregression, for_each, run, run_tables,
                                         side_by_side)

MEAN = "t = mean(d.x)"
KINDS = ["percentile", "basic", "normal", "studentized", "bca"]
NORMAL = NormalDist()


def every_resample(x):
    """The distinct resamples, with their probabilities."""
    n = len(x)
    rows = np.array(list(itertools.combinations_with_replacement(range(n), n)))
    factorials = np.array([math.factorial(k) for k in range(n + 1)], float)
    ways = factorials[n] / np.prod([factorials[(rows == i).sum(1)] for i in range(n)], axis=0)
    return x[rows], ways / n**n


def quantiles(values, chances, levels):
    order = np.argsort(values)
    return values[order][np.searchsorted(np.cumsum(chances[order]), levels)]


def exact_intervals(x):
    resamples, chances = every_resample(x)
    n, value, means = len(x), x.mean(), resamples.mean(1)
    levels = np.array([0.025, 0.975])
    zs = np.array([NORMAL.inv_cdf(level) for level in levels])
    pivots = (means - value) / np.maximum(resamples.std(1, ddof=1), 1e-12)
    z0 = NORMAL.inv_cdf(chances[means < value].sum())
    a = np.sum((x - value)**3) / 6 / np.sum((x - value)**2)**1.5
    moved = [NORMAL.cdf(z0 + (z0 + z) / (1 - a * (z0 + z))) for z in zs]
    return {"percentile": quantiles(means, chances, levels),
            "basic": 2 * value - quantiles(means, chances, levels[::-1]),
            "normal": value + zs * x.std() / np.sqrt(n),
            "studentized": value - x.std(ddof=1) * quantiles(pivots, chances, levels[::-1]),
            "bca": quantiles(means, chances, moved)}


def by_kind(estimates):
    return {kind: estimates[f"{kind}(t)" if k else "t"] for k, kind in enumerate(KINDS)}


class Intervals(BootstrapTest):
    def test_all_five_equal_those_of_every_resample(self):
        x = self.random.exponential(size=10)
        wanted = exact_intervals(x)
        for keys in ({}, {"stderr": {"t": "sd(d.x) / sqrt(len(d.x))"}}):
            found = by_kind(run({"x": x}, MEAN, 2e5, intervals=KINDS, **keys).estimates)
            for kind in KINDS:
                self.assert_within_error(found[kind], "low", wanted[kind][0])
                self.assert_within_error(found[kind], "high", wanted[kind][1])

    def test_coverage_of_a_skewed_mean(self):
        count = 600
        table = side_by_side(self.random.gamma(2, 0.5, size=(count, 30)))
        found = run(table, "t = " + for_each(count, "mean(d.x#)"), 999, intervals=KINDS,
                    stderr={"t": for_each(count, "sd(d.x#)")}).estimates
        too_low = {}
        for kind, t in by_kind(found).items():
            too_low[kind] = np.mean(np.array(t["high"]) < 1)
            covered = 1 - too_low[kind] - np.mean(np.array(t["low"]) > 1)
            self.assertTrue((0.925 if kind == "studentized" else 0.89) < covered < 0.975,
                            (kind, covered))
        self.assertLess(too_low["studentized"], too_low["bca"])
        self.assertLess(too_low["bca"], too_low["basic"])

    def test_monte_carlo_errors_are_the_spread_over_seeds(self):
        x = self.random.normal(size=30)
        runs = [run({"x": x}, MEAN, 2000, seed, intervals=KINDS).estimates for seed in range(60)]
        cases = [("t", "stderr", "stderr_error"), ("t", "bias", "bias_error")]
        cases += [(name, "high", "limit_error") for name in runs[0]]
        for name, field, error in cases:
            ratio = (np.std([found[name][field] for found in runs], ddof=1)
                     / np.mean([found[name][error] for found in runs]))
            self.assertTrue(0.55 < ratio < 1.3, (name, field, ratio))

    def test_the_scale_of_the_data_changes_nothing(self):
        x = self.random.exponential(size=20)
        plain = by_kind(run({"x": x}, MEAN, 2000, intervals=KINDS).estimates)
        for scale, offset in ((2.0**400, 0), (2.0**-400, 0), (1, 1e6)):
            found = by_kind(run({"x": x * scale + offset}, MEAN, 2000, intervals=KINDS).estimates)
            for kind, field in itertools.product(KINDS, ("low", "high")):
                self.assert_close((found[kind][field] - offset) / scale, plain[kind][field], 1e-6)


class Jackknife(BootstrapTest):
    def test_it_leaves_out_each_row(self):
        for n in (15, 200):
            x, y = self.random.exponential(size=(2, n))
            left = (y.sum() - y) / (x.sum() - x)
            bias = (n - 1) * (left.mean() - y.sum() / x.sum())
            t = run({"x": x, "y": y}, "t = sum(d.y) / sum(d.x)", 64,
                    jackknife=True).estimates["jackknife(t)"]
            self.assert_close([t["value"], t["stderr"], t["bias"]],
                              [y.sum() / x.sum() - bias, np.sqrt((n - 1) * left.var()), bias], 1e-7)

    def test_many_rows_go_in_random_groups(self):
        x = np.sort(self.random.exponential(size=40000))
        outcome = run({"x": x}, MEAN, 64, jackknife=True)
        self.assert_close(outcome.estimates["jackknife(t)"]["stderr"], x.std() / 200, 0.1)
        self.assertIn("1000 groups of 40 rows", " ".join(outcome.json["notes"]))

    def test_a_series_loses_whole_blocks(self):
        x = autoregression(self.random, 1, 100, 0.5)[0]
        t = run({"x": x}, MEAN, 64, scheme="circular", block=10, jackknife=True).estimates
        self.assert_close(t["jackknife(t)"]["stderr"],
                          x.reshape(10, 10).mean(1).std(ddof=1) / np.sqrt(10))


class Tests(BootstrapTest):
    def assert_p_value(self, outcome, wanted):
        p = outcome.estimates["p_value(t)"]
        self.assertLess(abs(p["value"] - wanted), 4 * p["stderr"], p)
        self.assertLess(p["stderr"], 0.008)

    def assert_uniform(self, outcome):
        p = np.sort(outcome.estimates["p_value(t)"]["value"])
        self.assertLess(np.max(abs(p - np.linspace(0, 1, len(p)))), 1.8 / np.sqrt(len(p)))

    def test_pooled_rows_give_the_exact_p_value_with_ties(self):
        a, b = np.array([0.3, 0.1, 0.7]), np.array([0.1, 0.2])
        tenths = np.array(list(itertools.product([3, 1, 7, 1, 2], repeat=5)))
        gaps = 2 * tenths[:, :3].sum(1) - 3 * tenths[:, 3:].sum(1) - (2 * 11 - 3 * 3)
        upper, lower = np.mean(gaps >= 0), np.mean(gaps <= 0)
        mixed = {"x": [0.3, 0.1, 0.1, 0.2, 0.7], "g": [1, 0, 1, 0, 1]}
        for tail, wanted in (("upper", upper), ("lower", lower), ("both", 2 * upper)):
            test = {"pooled": True, "tail": tail}
            self.assert_p_value(run_tables({"a": {"x": a}, "b": {"x": b}},
                                           "t = mean(a.x) - mean(b.x)", 1e5, test=test), wanted)
            self.assert_p_value(run(mixed, "t = sum(d.x * d.g) / 3 - sum(d.x * (1 - d.g)) / 2",
                                    1e5, strata="g", test=test), wanted)

    def test_replaced_values_obey_the_null(self):
        x = self.random.normal(0.4, size=8)
        resamples, chances = every_resample(x - x.mean())
        outcome = run({"x": x}, MEAN, test={"tail": "upper", "replace": {"x": "d.x - t"}})
        self.assert_p_value(outcome, chances[resamples.mean(1) >= x.mean()].sum())
        self.assert_within_error(outcome.estimates["t"], "bias", 0)

    def test_p_values_are_uniform_under_independence(self):
        table = {**side_by_side(self.random.exponential(size=(300, 25))),
                 "y": self.random.normal(size=25)}
        self.assert_uniform(run(table, "t = " + for_each(300, "correlation(d.x#, d.y)"), 499,
                                intervals="normal", test={"tail": "upper", "independent": "y"}))

    def test_a_goodness_of_fit_test_keeps_its_size_and_has_power(self):
        def distance(column):
            return (f"max(abs(1 - exp(-sort({column}) / mean({column})) "
                    f"- (range(len({column})) - 0.5) / len({column})))")
        table = side_by_side(self.random.exponential(3, size=(100, 16)))
        outcome = run(table, "t = " + for_each(100, distance("d.x#")), 499, scheme="parametric",
                      draw={name: f"exponential(scale=mean(d.{name}))" for name in table},
                      test={"tail": "upper"})
        self.assert_uniform(outcome)
        self.assertEqual(set(outcome.estimates["t"]["low"]), {None})
        p = run({"x": self.random.uniform(1, 2, size=40)}, "t = " + distance("d.x"), 999,
                scheme="parametric", draw={"x": "exponential(scale=mean(d.x))"},
                test={"tail": "upper"}).estimates["p_value(t)"]
        self.assert_close([p["value"], p["low"], p["high"]], [0.001, 0, 1 - 0.025**(1 / 999)])

    def test_a_null_may_be_a_fitted_model_of_its_own(self):
        x = self.random.normal(0.3, size=16)
        outcome = run({"x": x}, MEAN, test={"tail": "both", "draw": {"x": "normal(0, 1)"}})
        self.assert_p_value(outcome, 2 * NORMAL.cdf(-4 * abs(x.mean())))
