"""Simulated objectives: over many seeds, the errors must be neither too small nor too large."""
import math
import unittest
from statistics import NormalDist

import numpy as np

from tests.engine.fit.fitting import METHODS, SINGLE_METHODS, field, job, run

NORMAL = NormalDist()
NEWSVENDOR = "D ~ lognormal(4, 0.5)\nprofit = 10 * min(q, D) - 3 * q\nshort = D > q"
BEST_ORDER = math.exp(4 + 0.5 * NORMAL.inv_cdf(0.7))
BEST_PROFIT = 10 * math.exp(4.125) * NORMAL.cdf(NORMAL.inv_cdf(0.7) - 0.5)


def call(strike, vol):
    d = math.log(100 / strike) / vol + vol / 2
    return 100 * NORMAL.cdf(d) - strike * NORMAL.cdf(d - vol)


class Simulated(unittest.TestCase):
    def check(self, text, truths, seeds=24):
        outcomes = [run(text, "--replications", "4000", "--seed", str(k)) for k in range(seeds)]
        self.assertEqual([outcome.json["warnings"] for outcome in outcomes], [[]] * seeds)
        for name, truth in truths.items():
            z = np.array([(field(outcome, "value", name) - truth) / field(outcome, "stderr", name)
                          for outcome in outcomes])
            self.assertLess(abs(z.mean()), 0.8, name)
            self.assertTrue(0.55 < z.std() < 1.5, f"{name}: {z.std()}")

    def test_a_kink(self):
        self.check(job(NEWSVENDOR, {"q": 2}, {"q": [0, 500]}, {"maximize": "profit"},
                       estimate=["short"]), {"q": BEST_ORDER, "profit": BEST_PROFIT, "short": 0.3})

    def test_an_optimum_at_a_kink_of_the_mean(self):
        for model, best in [("D ~ poisson(20)\np = 5 * min(D, q) - 3 * q", 19),
                            ("D ~ normal(0, 9)\np = 5 * min(max(D, 0), q) - 3 * q", 0),
                            ("D ~ normal(100, 10)\np = min(D, q) - 2 * max(q - 90, 0)", 90)]:
            for seed in range(4):
                outcome = run(job(model, {"q": 5}, "q", {"maximize": "p"}, replications=10000,
                                  seed=seed))
                self.assertEqual(outcome.status, 0, outcome.stderr)
                self.assertAlmostEqual(field(outcome, "value", "q")[0], best, delta=1e-3)

    def test_errors_reach_across_a_level_stretch(self):
        # 18 beats 19 by only 0.003 in the first. In the second, all from 19 to 20 is best.
        for profit, best in [("5 * min(D, q) - 3.09 * q", 18),
                             ("5 * min(D, floor(q)) - 3 * floor(q)", 19.2)]:
            for seed in range(8):
                outcome = run(job(f"D ~ poisson(20)\np = {profit}", {"q": 5}, {"q": [0, 500]},
                                  {"maximize": "p"}, replications=10000, seed=seed))
                self.assertEqual(outcome.status, 0, outcome.stderr)
                if "singular" not in outcome.stderr:
                    error = field(outcome, "stderr", "q")[0]
                    self.assertLess(abs(field(outcome, "value", "q")[0] - best), 2 * error + 1e-9)
                    self.assertLess(error, 2)

    def test_every_method(self):
        for method in METHODS + SINGLE_METHODS:
            outcome = run(job(NEWSVENDOR, {"q": 900}, "q", {"maximize": "profit", "method": method},
                              replications=10000))
            self.assertLess(abs(field(outcome, "value", "q")[0] - BEST_ORDER), 2, method)
            self.assertAlmostEqual(field(outcome, "stderr", "q")[0], 0.468, delta=0.1, msg=method)

    def test_jumps_that_pathwise_slopes_would_miss(self):
        self.check(job("W ~ exponential(scale=2)\nsales = q * (W > q)", {"q": 0.1}, {"q": [0, 50]},
                       {"maximize": "sales"}), {"q": 2, "sales": 2 / math.e})
        self.check(job("N ~ poisson(q)\nmiss = (N - 5)^2", {"q": 1}, {"q": [0, 50]},
                       {"minimize": "miss"}), {"q": 4.5, "miss": 4.75})

    def test_calibration(self):
        strikes = [80, 100, 120]
        self.check(job("S ~ gbm([1], 100, 0, vol)\ncall = max(S[1] - strikes, 0)",
                       {"vol": 0.9, "strikes": strikes, "quotes": [call(k, 0.25) for k in strikes]},
                       {"vol": [0.01, 2]}, {"minimize": "misfit"},
                       derive={"gaps": "call - quotes", "misfit": "sum(gaps^2)"}), {"vol": 0.25})

    def test_a_ratio_of_means(self):
        model = "A ~ normal(0.1, 0.2)\nB ~ normal(0.05, 0.1)\nr = w * A + (1 - w) * B\nrr = r^2"
        self.check(job(model, {"w": 0.9}, {"w": [0, 1]}, {"maximize": "sharpe"},
                       derive={"sharpe": "r / sqrt(rr - r^2)"}), {"w": 1 / 3, "sharpe": 0.5**0.5})

    def test_the_value_is_from_fresh_numbers(self):
        # On its own numbers, a fit of 20 unknowns to 100 replications gains 0.2 by luck.
        text = job("Z[1:20] ~ normal(0, 1)\nloss = sum((Z - x)^2) - sum(Z^2)", {"x": np.ones(20)},
                   "x", {"minimize": "loss"}, replications=100)
        outcome = run(text)
        x = field(outcome, "value", "x")
        self.assertIn(f"it was {-x @ x:.2f}"[:-1], outcome.json["notes"][-1])
        self.assertLess(abs(field(outcome, "value", "loss") - x @ x),
                        3 * field(outcome, "stderr", "loss"))

    def test_latent_draws_are_averaged_out(self):
        # The weights are far below the range of doubles.
        model = "Z[1:3] ~ normal(m, 1)\nobserve y ~ normal(Z, 1)\nfactor -5000 + 0 * Z[1]"
        text = job(model, {"m": 5, "y": [1.2, 0.3, 2.1]}, "m", estimate=["Z"])
        self.check(text, {"log_likelihood": -1.5 * math.log(4 * math.pi) - 1.62 / 4 - 5000})
        outcome = run(text, "--replications", "5e4")
        np.testing.assert_allclose(field(outcome, "value", "m", "Z"), [1.2, 1.2, 0.75, 1.65],
                                   atol=0.03)
        np.testing.assert_allclose(field(outcome, "stderr", "m"), (2 / 3) ** 0.5, rtol=0.02)

    def test_predictions_carry_the_errors_of_the_fit(self):
        outcome = run(job("observe [1, 2, 6] ~ normal(m, 1)\nY ~ normal(m, 30)", {"m": 0}, "m",
                          estimate=["Y"], replications=2700))
        self.assertAlmostEqual(field(outcome, "value", "m")[0], 3)
        self.assertAlmostEqual(field(outcome, "stderr", "Y")[0], (2 / 3) ** 0.5, delta=0.04)

    def test_doubts_are_told(self):
        for model, over, fit, status, words in [
                ("X ~ normal(3, 1)\nf = (X - a * b)^2", "ab", {"minimize": "f"}, 0, "singular"),
                ("X ~ normal(3, 1)\nf = min(a, X) + a", "a", {"maximize": "f"}, 1, "no optimum"),
                ("Z[1:40] ~ normal(a, 3)\nobserve zeros(40) ~ normal(Z, 1)", "a", {}, None,
                 "carry nearly all the weight")]:
            outcome = run(job(model, {"a": 1, "b": 1}, over, fit, replications=2000))
            self.assertIn(outcome.status, (0, 1) if status is None else (status,))
            self.assertIn(words, outcome.stderr)
