"""Monte Carlo EM against likelihoods that are known in closed form or by quadrature."""
import math

import numpy as np

from tests.engine.fit.families.common import (FamilyTest, field, lgamma, log_normal,
                                              newton_and_errors, normal_cdf)
from tests.support import mpirun

POSITIVE = [0, "inf"]

NOISY = {"params": {"mu": 5, "tau": 0.2},
         "model": "u[1:len(d.y)] ~ normal(mu, tau)\nobserve d.y ~ normal(u, 1)"}
NOISY_OVER = {"mu": "free", "tau": POSITIVE}


def maximum(log_likelihood, point, steps):
    for _ in range(4):
        step, errors = newton_and_errors(log_likelihood, point, steps)
        point = point + step
    return point, errors


class MonteCarloEM(FamilyTest):
    def mcem(self, job, over, *arguments, launcher=(), **keys):
        keys = {"over": over, "method": "mcem", "tolerance": 0.04, **keys}
        return self.run_job({**job, "fit": keys}, *arguments, launcher=launcher)

    def check(self, job, over, log_likelihood, **keys):
        estimates = self.mcem(job, over, **keys).estimates
        point, errors, noise = (field(estimates, over, which)
                                for which in ("value", "stderr", "mc_error"))
        best, wanted = maximum(log_likelihood, point, errors / 100)
        np.testing.assert_array_less(abs(point - best), 4 * noise + 0.01 * errors)
        np.testing.assert_array_less(noise, 0.041 * errors)
        np.testing.assert_allclose(errors, wanted, rtol=0.1)

    def noisy(self, size=40):
        y = np.random.default_rng(1).normal(1, 3, size)
        self.table(y=y)
        return y

    def test_a_latent_in_each_row_by_each_m_step(self):
        random = np.random.default_rng(2)
        x = random.normal(size=150)
        y = random.poisson(np.exp(1 + x / 2 + random.normal(0, 0.7, 150)))[:, None]
        self.table(x=x, y=y)

        def log_likelihood(v):
            logs = v[0] + v[1] * x[:, None] + v[2] * np.linspace(-7, 7, 281)
            return np.log(np.exp(y * (logs - np.log(y + 1)) - np.exp(logs) + y
                                 - np.linspace(-7, 7, 281)**2 / 2).sum(axis=1)).sum()
        job = {"params": {"b": [0, 0], "tau": 2}, "model": """
            for i in 1:len(d.y) {
              u ~ normal(b[1] + b[2] * d.x[i], tau)
              observe d.y[i] ~ poisson(exp(u))
            }"""}
        over = {"b": "free", "tau": POSITIVE}
        self.check(job, over, log_likelihood)
        self.check(job, over, log_likelihood, method="mcecm", accelerate=False)

    def test_monte_carlo_errors_are_honest(self):
        y = self.noisy(20)
        best = [y.mean(), math.sqrt(y.var() - 1)]
        scores = []
        for seed in range(30):
            estimates = self.mcem(NOISY, NOISY_OVER, "--seed", str(seed)).estimates
            scores.append((field(estimates, NOISY_OVER) - best)
                          / field(estimates, NOISY_OVER, "mc_error"))
        self.assertAlmostEqual(np.sqrt(np.mean(np.square(scores))), 1, delta=0.3)

    def test_discrete_latents(self):
        random = np.random.default_rng(3)
        y = random.normal(3 * (random.random(100) < 0.3))
        self.table(y=y)
        job = {"params": {"p": 0.5, "shift": 1}, "model": """
            for i in 1:len(d.y) {
              z ~ bernoulli(p)
              if z { observe d.y[i] ~ normal(shift, 1) } else { observe d.y[i] ~ normal(0, 1) }
            }"""}
        self.check(job, {"p": [0, 1], "shift": "free"},
                   lambda v: np.log(v[0] * np.exp(log_normal(y, v[1], 1))
                                    + (1 - v[0]) * np.exp(log_normal(y, 0, 1))).sum())

    def test_positive_latents_shared_by_groups(self):
        random = np.random.default_rng(4)
        group = np.arange(90) // 3
        y = random.poisson(random.gamma(1.5, 2, 30)[group])
        self.table(y=y, group=group + 1)
        sums = np.bincount(group, y)
        job = {"params": {"a": 1, "b": 1}, "model": """
            risk[1:30] ~ gamma(a, rate=b)
            for i in 1:len(d.y) { observe d.y[i] ~ poisson(risk[d.group[i]]) }"""}
        self.check(job, {"a": POSITIVE, "b": POSITIVE},
                   lambda v: (v[0] * np.log(v[1]) - math.lgamma(v[0]) + lgamma(v[0] + sums)
                              - (v[0] + sums) * np.log(v[1] + 3)).sum())

    def test_a_chain_of_states(self):
        random = np.random.default_rng(5)
        times = np.arange(1, 41)
        y = random.normal(random.normal(0, 1, 40).cumsum(), 0.5)
        self.table(y=y)

        def log_likelihood(v):
            covariance = v[0]**2 * np.minimum.outer(times, times) + np.eye(40) / 4
            return -(np.linalg.slogdet(covariance)[1] + y @ np.linalg.solve(covariance, y)) / 2
        job = {"params": {"sd": 3}, "model": """
            x = 0
            for t in 1:len(d.y) { x ~ normal(x, sd); observe d.y[t] ~ normal(x, 0.5) }"""}
        self.check(job, {"sd": POSITIVE}, log_likelihood)

    def test_a_support_that_moves_with_the_parameter(self):
        random = np.random.default_rng(6)
        y = random.normal(random.uniform(0, 3, 40))
        self.table(y=y)
        grid = (np.arange(400) + 0.5) / 400
        job = {"params": {"top": 1},
               "model": "u[1:40] ~ uniform(0, top)\nobserve d.y ~ normal(u, 1)"}
        self.check(job, {"top": POSITIVE},
                   lambda v: np.log(np.exp(log_normal(y[:, None], v[0] * grid, 1)).mean(1)).sum())

    def test_latents_that_the_data_constrain(self):
        y = np.random.default_rng(7).poisson(10, 20)
        self.table(y=y)
        job = {"params": {"m": 5}, "model": """
            for i in 1:20 { N ~ poisson(m); observe d.y[i] ~ binomial(N, 0.5) }"""}
        self.check(job, {"m": POSITIVE}, lambda v: (y * np.log(v[0]) - v[0] / 2).sum())
        job = {"params": {"m": 9}, "model": """
            for i in 1:20 { z ~ normal(m, 1); observe (d.y[i] > 9) ~ bernoulli(z > 9) }"""}
        self.check(job, {"m": "free"},
                   lambda v: np.log(normal_cdf(np.where(y > 9, 1, -1) * (v[0] - 9))).sum())

    def test_a_bound_holds(self):
        y = self.noisy()
        result = self.mcem(NOISY, {"mu": [2, 9], "tau": POSITIVE}).json
        self.assertEqual(result["estimates"]["mu"]["value"], 2)
        self.assertIn("'mu' ended on its bound", result["warnings"][0])
        tau = result["estimates"]["tau"]
        self.assertAlmostEqual(tau["value"], math.sqrt(np.mean((y - 2)**2) - 1),
                               delta=4 * tau["mc_error"])

    def test_what_cannot_be_trusted_does_not_converge(self):
        self.noisy(20)
        twins = {"params": {"tau": 1, "sd": 1},
                 "model": "u[1:20] ~ normal(1, tau)\nobserve d.y ~ normal(u, sd)"}
        self.assert_unconverged(self.mcem(twins, {"tau": POSITIVE, "sd": POSITIVE}, max_sweeps=64),
                                "determine")
        jump = {"params": {"c": 1},
                "model": "u[1:20] ~ normal(c, 2)\nobserve d.y ~ normal(u + 3 * (u > c), 1)"}
        self.assert_unconverged(self.mcem(jump, {"c": "free"}), "jumps")
        modes = {"params": {"c": 1},
                 "model": "u[1:20] ~ normal(c, 3)\nobserve abs(d.y) + 2 ~ normal(abs(u), 0.01)"}
        self.assert_unconverged(self.mcem(modes, {"c": "free"}, max_sweeps=32), "mix too slowly")
        self.assert_unconverged(self.mcem(NOISY, NOISY_OVER, iterations=2), "2 iterations")

    def test_refusals(self):
        self.noisy(300)
        for model, message in [
                ("observe d.y ~ normal(c, 1)", "depends on a draw"),
                ("U ~ uniform()\nobserve d.y[1] ~ normal(U < c, 1)", "not depend smoothly on 'c'"),
                ("u ~ normal(0, -c)\nobserve d.y[1] ~ normal(u, 1)", "at the start (c = 0.5)"),
                ("u[1:300] ~ normal(0, c)\nobserve d.y ~ normal(cumsum(u), 1)", "over 200 latent"),
                ("N ~ poisson(c)\ns = 0\nfor i in 1:N { X ~ normal(); s += X }\n"
                 "observe d.y[1] ~ normal(s, 1)", "loop of random length")]:
            with self.subTest(model):
                self.assert_ends(self.mcem({"params": {"c": 0.5}, "model": model}, {"c": "free"}),
                                 2, message)

    def test_the_same_bits(self):
        self.noisy(20)
        plain = self.mcem(NOISY, NOISY_OVER, "--threads", "1", "--isa", "scalar").reproducible
        self.assertEqual(self.mcem(NOISY, NOISY_OVER, "--threads", "3").reproducible, plain)
        self.assertEqual(self.mcem(NOISY, NOISY_OVER, "--walltime", "1e-6").status, 75)
        self.assertEqual(self.resume_in_sittings(0.03, "--threads", "1").reproducible, plain)
        self.assertEqual(self.mcem(NOISY, NOISY_OVER, launcher=mpirun(3)).reproducible, plain)
