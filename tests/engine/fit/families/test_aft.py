import math

import numpy as np

from tests.engine.fit.families.common import FamilyTest, field, log_normal, normal_cdf

AFT = {"family": "aft", "of": "d.time", "observed": "d.died", "covariates": "x"}
BETA = np.array([1, -0.05, 0, 0])


def loss_and_gradient(x, times, died, beta):
    residuals = np.log(times) - x @ beta
    gaps = residuals[None, :] - residuals[died, None]
    differences = x[died, None] - x[None, :]
    widths = np.maximum(np.sqrt((differences**2).sum(axis=2) / len(x)), 1e-100)
    cdf = normal_cdf(gaps / widths)
    loss = gaps * cdf + widths * np.exp(log_normal(gaps / widths, 0, 1))
    return loss.sum() / len(x), (cdf[:, :, None] * differences).sum(axis=(0, 1)) / len(x)


class FailureTimes(FamilyTest):
    def study(self, seed, size=80):
        random = np.random.default_rng(seed)
        x = random.normal(size=(size, 4)) * [1, 10, 1, 1]
        x[:, 2] += x[:, 0]
        x[:, 3] = x[:, 3] > 0
        x[1] = x[0]
        life, limit = np.exp(x @ BETA + random.gumbel(size=size)), random.lognormal(1.5, 1, size)
        self.table(time=np.minimum(life, limit), died=life < limit)
        self.table("x", **dict(zip("abcd", x.T)))
        return x, np.minimum(life, limit), life < limit

    def test_optimality_conditions_hold_along_the_path(self):
        x, times, died = self.study(1)
        for standardize, accelerate in ((True, True), (False, True), (True, False)):
            scales = x.std(axis=0) if standardize else 1
            path = self.fit(**AFT, path=8, standardize=standardize, accelerate=accelerate).estimates
            names = ("coefficients", "penalty", "loss", "nonzero")
            for beta, penalty, loss, nonzero in zip(*(path[name]["value"] for name in names)):
                beta = np.array(beta) * scales
                wanted, gradient = loss_and_gradient(x / scales, times, died, beta)
                self.assertAlmostEqual(loss, wanted, 9)
                self.assertEqual(nonzero, np.count_nonzero(beta))
                np.testing.assert_allclose(gradient[beta != 0], -penalty * np.sign(beta[beta != 0]),
                                           atol=1e-4)
                self.assertTrue((abs(gradient[beta == 0]) <= penalty + 1e-4).all())
            self.assertEqual(path["nonzero"]["value"][0], 0)
            self.assertGreater(path["nonzero"]["value"][1], 0)
            self.assertTrue(np.isnan(field(path, ["coefficients"], "stderr")).all())

    def test_mm_never_raises_the_objective(self):
        self.study(2)
        self.assert_never_falls(**AFT, penalties=1)
        self.assert_unconverged(self.fit(**AFT, penalties=1, iterations=2), "at the penalty 1")

    def test_errors_without_a_penalty(self):
        scores = []
        for seed in range(50):
            self.study(seed, 150)
            estimates = self.fit(**AFT, penalties=0, tolerance=1e-3).estimates
            scores.append((field(estimates, ["coefficients"]) - BETA)
                          / field(estimates, ["coefficients"], "stderr"))
        self.assertAlmostEqual(np.std(scores), 1, delta=0.15)
        self.assertLess(abs(np.mean(scores, axis=0)).max(), 4 / math.sqrt(50))

    def test_units_that_spoil_the_smoothing(self):
        x, _, _ = self.study(1)
        for unit, standardize, words in ((100, False, "dominates the fit"), (1, False, None),
                                         (1e-4, False, "errors mean little"), (100, True, None)):
            self.table("x", a=x[:, 0] * unit)
            warnings = self.fit(**AFT, penalties=0, standardize=standardize).json["warnings"]
            self.assertEqual([words in text for text in warnings], [True] if words else [])
