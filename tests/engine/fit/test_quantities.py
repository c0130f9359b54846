"""Functions of fitted parameters that the delta method alone would get wrong."""
import unittest

import numpy as np

from tests.engine.fit.fitting import field, job, run


def fit(formula, sd=3):
    """The estimates are m = 7/6 and k = 0, each with an error of sd / sqrt(3)."""
    model = f"observe [1, 2, 0.5] ~ normal(m, {sd})\nobserve [-1, 0, 1] ~ normal(k, {sd})\n"
    outcome = run(job(model + f"y = {formula}", {"m": 0, "k": 1}, ["m", "k"], estimate=["y"]))
    return [field(outcome, name, "y")[0] for name in ("low", "high")], outcome.json["warnings"]


class Quantities(unittest.TestCase):
    def test_a_jump_within_the_errors(self):
        for formula in ("m > 1", "m > 4", "m + k > 5.5", "abs(m - 3) < 0.5"):
            interval, warnings = fit(formula)
            self.assertEqual(interval, [0, 1], formula)
            self.assertIn("y jumps or bends", warnings[0])

    def test_stairs_kinks_and_level_points(self):
        top = 7 / 6 + 1.96 * 3**0.5
        for formula, low, high in [("floor(m)", -3, 4), ("max(m - 2, 0)", 0, top - 2 - 1e-3),
                                   ("k^2", 0, 11.5), ("m + 50 * (m > 2)", -2.2, 54.5)]:
            interval, _ = fit(formula)
            self.assertTrue(interval[0] <= low and high <= interval[1] < 2.1 * high,
                            f"{formula}: {interval}")

    def test_a_jump_beyond_the_errors(self):
        self.assertEqual(fit("m > 1", sd=0.01), ([1, 1], []))

    def test_what_a_singular_information_still_determines(self):
        outcome = run(job("observe [1, 1, 2, 3, 3, 3] ~ categorical(p / sum(p))\nq = p / sum(p)\n"
                          "total = sum(p)\nbig = total > 3.5", {"p": [1, 1, 1]}, {"p": [0, 99]},
                          estimate=["q", "total", "big"]))
        shares = np.array([2, 1, 3]) / 6
        np.testing.assert_allclose(field(outcome, "stderr", "q"),
                                   np.sqrt(shares * (1 - shares) / 6), rtol=1e-5)
        self.assertTrue(np.isnan(field(outcome, "stderr", "total", "big")).all())
