"""Simulated objectives whose mean jumps at a fixed place. Each optimum follows by hand."""
import math
import unittest
from statistics import NormalDist

from tests.engine.fit.fitting import field, job, run

SALES = "D ~ lognormal(4, 0.5)\np = 10 * min(q, D) - "
BEST_ORDER = math.exp(4 + 0.5 * NormalDist().inv_cdf(0.7))  # 70.97, at a cost of 3 q
PAIR = "X ~ normal(30, 10); Y ~ normal(5, 2)\np = -(q - X)^2 - (r - Y - 0.1 * q)^2"


def fit(model, seed=0, replications=2000, **start):
    over = {name: [0, 300] for name in start}
    return run(job(model, start, over, {"maximize": "p"}, replications=replications, seed=seed))


class Jumps(unittest.TestCase):
    def assert_warns(self, outcome, words):
        self.assertIn(words, "\n".join(outcome.json["warnings"]))

    def test_the_optimum_is_the_jump_itself(self):
        for model, best in [(SALES + "where(q >= 90, 2.5, 3) * q", 90),
                            (SALES + "3 * q - 30 * (q > 60)", 60),
                            (SALES + "q - 60 * ceil(q / 30)", 60),
                            ("Z ~ normal(30, 10)\np = -(q - Z)^2 - 100 * (q > 25)", 25),
                            ("W ~ exponential(scale=50)\np = q * (W > q) - 4 * (q > 30)", 30)]:
            for start in (10, 120):
                with self.subTest(model, start=start):
                    outcome = fit(model, q=start)
                    self.assertAlmostEqual(outcome.estimates["q"]["value"], best, places=10)
                    self.assertIsNone(outcome.estimates["q"]["stderr"])
                    self.assert_warns(outcome, "lies at a jump in q")

    def test_a_piece_of_one_point(self):
        self.assertEqual(fit(SALES + "3 * q - 400 * (q > 0)", q=50).estimates["q"]["value"], 0)

    def test_the_other_parameters_keep_their_errors(self):
        outcome = fit(PAIR + " - 100 * (q > 25)", q=10, r=1)
        error = field(outcome, "stderr", "r")[0]
        self.assertAlmostEqual(error, 2 / 2000**0.5, delta=0.005)
        self.assertAlmostEqual(field(outcome, "value", "r")[0], 7.5, delta=3 * error)

    def test_jumps_that_do_not_matter(self):
        for cost in ("3 * q - 30 * (q > 200)", "3 * q - 40 * (q > 0)", "3 * floor(100 * q) / 100",
                     "where(q > 60, 180 + 3 * (q - 60), 3 * q)"):
            with self.subTest(cost):
                outcome = fit(SALES + cost, q=45)
                error = field(outcome, "stderr", "q")[0]
                self.assertEqual(outcome.json["warnings"], [])
                self.assertAlmostEqual(error, 1.02, delta=0.25)
                self.assertAlmostEqual(field(outcome, "value", "q")[0], BEST_ORDER, delta=3 * error)
        self.assertEqual(fit(PAIR + " - 2 * (q + r > 60)", q=10, r=1).json["warnings"], [])

    def test_two_pieces_that_tie(self):
        """Both 20 and 40 give -100."""
        model = "Y ~ normal(0, 10); Z ~ normal(0, 10)\np = -where(q < 30, q - 20 - Y, q - 40 - Z)^2"
        outcome = fit(model, q=10)
        self.assert_warns(outcome, "does as well within the noise")
        self.assertAlmostEqual(field(outcome, "stderr", "q")[0], 10, delta=1)

    def test_jumps_that_are_no_bounds(self):
        # The best point has q + r = 37, and the best of the second model is 2.
        self.assert_warns(fit(PAIR + " - 5 * (q + r > 37)", 1, q=40, r=9), "better beyond a jump")
        atoms = "D ~ binomial(3, 0.6); Z ~ normal(1, 1)\np = Z * q * (D >= q)"
        outcomes = [fit(atoms, seed, 4000, q=1.5) for seed in range(4)]
        self.assertIn(0, [outcome.status for outcome in outcomes])
        for outcome in outcomes:
            self.assertRegex(outcome.stderr, "jumps at or beside the optimum|no convergence")
