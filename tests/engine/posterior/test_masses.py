"""Priors and observations with point masses, which no density shows."""
import json
import math

import numpy as np

from tests.engine.posterior.common import PosteriorTest, run
from tests.models.laws.test_lumps import WRITTEN
from tests.support import run_job

SPIKE = "mixture([0.5, 0.5], [normal(0, 0), normal(0, 3)])"
SEEN = "; observe 2 ~ normal(x, 1)"
JUMPS = "N ~ poisson(1); x ~ normal(0, sqrt(N)); observe 0.5 ~ normal(x, 1)"
CLAIMS = ("mixture([1 - p, p], [normal(0, 0), exponential(rate=1)])",
          "mixture([1 - p, p], [bernoulli(0), exponential(rate=1)])",
          "truncated(mixture([1 - p, p], [uniform(0, 0), exponential(rate=1)]), 0, 99)",
          "from_cdf(x -> 1 - p * exp(-x), 0, pdf=x -> p * exp(-x))")


def normal(x, variance):
    return np.exp(-x**2 / 2 / variance) / np.sqrt(2 * np.pi * variance)


SLAB = normal(2, 10) / (normal(2, 10) + normal(2, 1))
COUNTS = np.arange(20)
WEIGHTS = normal(0.5, COUNTS + 1) / [float(math.factorial(n)) for n in COUNTS]
MEAN_COUNT = COUNTS @ WEIGHTS / WEIGHTS.sum()


def results(**job):
    return run_job(json.dumps(job), "--threads", "1").estimates


class Masses(PosteriorTest):
    def refuses(self, model, words, **settings):
        outcome = run(model, ["x"], **settings)
        self.assertEqual(outcome.status, 2, model)
        self.assertIn(words, outcome.stderr)
        self.assertRegex(outcome.stderr, r":\d+:\d+")

    def test_spike_and_slab(self):
        for prior in (f"x ~ {SPIKE}", f"x ~ truncated({SPIKE}, -99)", "x ~ normal(0, 3 * k)",
                      "x ~ normal(0, [0, 3][k + 1])", "x ~ normal(0, 3 * exp(log(k)))",
                      "v ~ mvnormal([0, 0], 9 * k * [[1, 0], [0, 1]]); x = v[1]"):
            self.assert_means(f"k ~ bernoulli(0.5); {prior}{SEEN}; zero = abs(x) < 1e-9",
                              {"x": 1.8 * SLAB, "zero": 1 - SLAB}, chains=32, draws=1000)

    def test_widths_that_may_be_zero(self):
        self.assert_means(JUMPS, {"N": MEAN_COUNT})
        for law, mean in {"uniform(0, k * a)": 1 / 8, "uniform(a, a + k)": 3 / 4,
                          "uniform(a - k, a + k)": 1 / 2, "uniform(a, max(a, 0.5))": 9 / 16,
                          "lognormal(0, k / 2)": (1 + math.exp(1 / 8)) / 2, "claim(0.5)": 1 / 2,
                          "noncentral_chisq(k, 1)": 3 / 2, "bridge_max(0, 0, k)":
                          math.sqrt(math.pi / 32)}.items():
            self.assert_means(f"{WRITTEN}a ~ uniform(); k ~ bernoulli(0.5); x ~ {law}\n"
                              "observe 0 ~ normal(x, 1000)", {"x": mean}, chains=32)

    def test_positive_widths_keep_their_density(self):
        """Only then is the posterior given k the right conditional for x."""
        for sd in ("sqrt(1 + N)", "k * g + (1 - k) / 2", "1 / sqrt(g)", "[g, 2, 3][k + 1]",
                   "max(N, 0.5)", "sqrt(sum([g, N]^2))"):
            model = f"k ~ bernoulli(0.5); N ~ poisson(1); g ~ gamma(3, rate=1); s = {sd}\n"
            result = run(model + "x ~ normal(0, s)" + SEEN, ["x"], chains=32, draws=500,
                         conditionals={"x": "normal(2 / (1 + s^-2), 1 / sqrt(1 + s^-2))"}).json
            self.assertEqual(result["warnings"], [], sd)

    def test_own_laws(self):
        self.assert_means(JUMPS, {"N": MEAN_COUNT}, proposal={"N": "poisson(1)"})
        self.assert_means(JUMPS, {"N": MEAN_COUNT}, sampler="sir", draws=100, candidates=10,
                          proposal={"x": SPIKE})
        for sampler in "metropolis", "sir":
            for model in JUMPS, f"x ~ {SPIKE}{SEEN}":
                self.refuses(model, "point mass", sampler=sampler, proposal={"x": "normal(0, 2)"})

    def test_a_jump_that_only_a_draw_shows(self):
        self.refuses(f"{WRITTEN}p ~ uniform(); x ~ claim(p){SEEN}", "cdf of this law jumps")

    def test_observed_on_a_mass(self):
        for law in CLAIMS:
            model = f"observe [0, 0, 0, 1, 2] ~ {law}"
            self.assert_means(f"p ~ uniform(); {model}", {"p": 3 / 7}, chains=32, draws=500)
            found = results(model=model, params={"p": 0.1}, fit={"over": {"p": [0, 1]}})["p"]
            self.assertAlmostEqual(found["value"], 0.4, 5)
            self.assertAlmostEqual(found["stderr"], math.sqrt(0.24 / 5), 4)

    def test_observed_among_other_laws(self):
        self.assert_means(f"p ~ uniform(); observe [1, 0] ~ [normal(), {CLAIMS[0]}]", {"p": 1 / 3})

    def test_observed_on_a_mass_that_comes_and_goes(self):
        self.refuses("x[1:40] ~ bernoulli(0.5); observe range(40) - 1 ~ normal(0, x)", "sits on a")
        for sampler in "metropolis", "prior":
            for seen in ("observe [0, 0] ~ normal(x, sqrt(x))",
                         "observe zeros(300) ~ normal(0, x * range(300))",
                         "if x { observe 0 ~ normal() } else { observe 0 ~ normal(0, 0) }",
                         "observe 0 ~ mixture([0.5, 0.5], [normal(x, 0), normal()])"):
                self.refuses(f"x ~ poisson(1)\n{seen}", "sits on a point mass", sampler=sampler)
        self.assert_means("x ~ bernoulli(0.5); observe [0, 1] ~ normal(0, x); y ~ normal(x)",
                          {"y": 1})

    def test_monte_carlo_em(self):
        y = np.array([0.1, -0.4, 3, 0.7, -5, 0.2, -1, 2.5, 0, 1.2, -0.3, 4])
        grid = np.linspace(0, 1, 2001)
        best = grid[np.log(np.outer(grid, normal(y, 10))
                           + np.outer(1 - grid, normal(y, 1))).sum(axis=1).argmax()]
        for prior in ("k[1:12] ~ bernoulli(p); x ~ normal(0, 3 * k)",
                      "x[1:12] ~ mixture([1 - p, p], [normal(0, 0), normal(0, 3)])"):
            found = results(model=f"{prior}; observe y ~ normal(x, 1)",
                            params={"p": 0.2, "y": y.tolist()},
                            fit={"over": {"p": [0, 1]}, "method": "mcem"})["p"]
            self.assertLess(abs(found["value"] - best), 4 * found["mc_error"] + 0.002, prior)
            self.assertLess(found["mc_error"], 0.01)
