"""Each sampler, and whether the errors cover."""
import math

import numpy as np

from tests.engine.posterior.common import (CONDITIONALS, COUNTS, SAMPLE, VAGUE, VAGUE_MEANS,
                                           PosteriorTest, job, run)
from tests.support import run_job

GRID = np.linspace(0, 20, 200001)
CDF = np.cumsum(GRID**9 * np.exp(-3 * GRID)) / np.sum(GRID**9 * np.exp(-3 * GRID))


def quantile(level):
    return np.interp(level, CDF, GRID)


class Samplers(PosteriorTest):
    def test_the_prior_as_proposal(self):
        self.assert_means(COUNTS, {"r": 10 / 3}, sampler="prior")

    def test_resampling_has_no_bias_from_a_small_pool(self):
        self.assert_means(COUNTS, {"r": 10 / 3}, sampler="sir", candidates=2)
        self.assert_means(COUNTS, {"r": 10 / 3}, candidates=20, draws=200,
                          proposal={"r": "exponential(scale=5)"})

    def test_draws_in_a_loop_of_random_length(self):
        model = ("N ~ poisson(3); k = 0; for i in 1:N { B ~ bernoulli(0.5); k += B }\n"
                 "observe k ~ bernoulli(1)")
        self.assertIn("Sampler prior", self.assert_means(model, {"N": 2.5})["notes"][0])
        refused = run(model, ["N"], sampler="metropolis")
        self.assertEqual(refused.status, 2)
        self.assertIn("'B', which is drawn in a loop of random length", refused.stderr)

    def test_own_proposals_get_hastings_term(self):
        for law in ("lognormal(log(r), 0.5)", "exponential(scale=4)", "normal(r + 0.5, r / 2)"):
            self.assert_means(COUNTS, {"r": 10 / 3}, proposal={"r": law})

    def test_one_proposal_for_several_draws(self):
        self.assert_means("b[1:2] ~ normal(); observe 3 ~ normal(sum(b), 1)", {"b": [1, 1]},
                          proposal={"b": "mvnormal(b / 2, [[2, -1], [-1, 2]])"})

    def test_gibbs(self):
        for scan in ("cycle", "random"):
            result = self.assert_means(VAGUE, VAGUE_MEANS, {"y": SAMPLE}, conditionals=CONDITIONALS,
                                       scan=scan, warmup=100, draws=500)
            self.assertEqual(result["estimates"]["acceptance(tau)"]["value"], 1)

    def test_gibbs_with_metropolis_steps(self):
        self.assert_means(VAGUE, VAGUE_MEANS, {"y": SAMPLE},
                          conditionals={"mu": CONDITIONALS["mu"]})

    def test_conditionals_that_depend_on_each_other(self):
        result = self.assert_means("x[1:2] ~ normal(); factor 0.8 * x[1] * x[2] + x[1]",
                                   {"x": [1 / 0.36, 0.8 / 0.36]},
                                   conditionals={"x": "normal([0.8 * x[2] + 1, 0.8 * x[1]], 1)"})
        self.assertEqual(result["estimates"]["acceptance"]["value"], 1)

    def test_a_conditional_may_use_a_prediction(self):
        self.assert_means("m ~ normal(); observe 3 ~ normal(m, 1); lost ~ normal(m, 1)", {"m": 1.5},
                          conditionals={"m": "normal((3 + lost) / 3, sqrt(1 / 3))"})

    def test_a_wrong_conditional_is_named_and_corrected(self):
        result = run(COUNTS, ["r"], conditionals={"r": "gamma(9, rate=3)"}).json
        self.assertIn("The conditional of r is wrong", result["warnings"][0])
        self.assert_near(result["estimates"]["r"], 10 / 3)


class Errors(PosteriorTest):
    def test_spread_limits_and_derived_values(self):
        found = run(COUNTS, ["r"], keys={"derive": {"wait": "1 / r"}}).estimates
        self.assertAlmostEqual(found["r"]["sd"], math.sqrt(10) / 3, delta=0.02)
        for field, level in (("credible_low", 0.025), ("median", 0.5), ("credible_high", 0.975)):
            self.assertAlmostEqual(found["r"][field], quantile(level), delta=0.08)
        self.assertAlmostEqual(found["r"]["ess"] / 96000, 0.22, delta=0.1)
        self.assertLess(found["r"]["rhat"], 1.01)
        self.assertAlmostEqual(found["wait"]["stderr"] / found["r"]["stderr"], 0.09, delta=0.002)

    def test_intervals_cover(self):
        """The steps are short, so that the draws are far from independent."""
        tail = GRID > quantile(0.9)
        truths = {"r": 10 / 3, "quantile(r)": quantile(0.9),
                  "shortfall(r)": np.average(GRID[tail], weights=np.gradient(CDF)[tail])}
        for chains, draws in ((32, 800), (2, 8000)):
            text = job(COUNTS, ["r"], keys={"quantiles": {"of": "r", "levels": 0.9}}, chains=chains,
                       draws=draws, warmup=200, proposal={"r": "lognormal(log(r), 0.2)"})
            runs = [run_job(text, "--threads", "1", "--seed", str(seed)).estimates
                    for seed in range(60)]
            for name, truth in truths.items():
                value, stderr, low, high = (np.ravel([found[name][field] for found in runs])
                                            for field in ("value", "stderr", "low", "high"))
                with self.subTest(chains=chains, name=name):
                    self.assertGreaterEqual(np.sum((low <= truth) & (truth <= high)), 52)
                    self.assertAlmostEqual(np.sqrt(np.mean(((value - truth) / stderr)**2)), 1,
                                           delta=0.3)
