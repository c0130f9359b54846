"""Each kind of draw, against conjugate posteriors and quadrature."""
import math

import numpy as np

from tests.engine.posterior.common import (SAMPLE, VAGUE, VAGUE_MEANS, PosteriorTest, run, table,
                                           weighted_mean)


def normal(x, mean, sd):
    return -((x - mean) / sd)**2 / 2 - np.log(sd * math.sqrt(2 * math.pi))


class Supports(PosteriorTest):
    def test_bounds(self):
        self.assert_means("p ~ beta(0.5, 2); observe 3 ~ binomial(10, p)", {"p": 3.5 / 12.5})
        self.assert_means("x ~ truncated(normal(), high=0); factor 0 * x",
                          {"x": -math.sqrt(2 / math.pi)})
        self.assert_means("t ~ pareto(3, 1); observe [5, 2, 4] ~ uniform(0, t)", {"t": 6})

    def test_bounds_that_are_drawn(self):
        self.assert_means("a ~ uniform(); b ~ uniform(0, a); factor log(b)",
                          {"a": 2 / 3, "b": 4 / 9})

    def test_vectors(self):
        self.assert_means("p ~ dirichlet([1, 2, 0.5]); observe [1, 1, 2, 1, 3, 1] ~ categorical(p)",
                          {"p": np.array([5, 3, 1.5]) / 9.5})
        self.assert_means("x ~ mvnormal([0, 0], [[1, 0.9], [0.9, 1]]); observe 2 ~ normal(x[1], 1)",
                          {"x": [1, 0.9]})

    def test_processes(self):
        self.assert_means("W ~ brownian(grid(1, 4)); observe 1 ~ normal(W[3], 0.5)",
                          {"W": [0.25, 0.5, 0.75, 0.75]})
        self.assert_means("N ~ poisson_process([1, 2], 3); observe 2 ~ binomial(N[2], 0.5)",
                          {"N": [2.5, 5]})

    def test_laws_without_a_density(self):
        self.assert_means("U ~ unit(); c ~ normal(2, 0); factor c * log(U)", {"U": 0.75})
        slab = 0.5 * math.exp(normal(2, 0, math.sqrt(2)))
        self.assert_means("x ~ mixture([0.5, 0.5], [bernoulli(0), normal()])\n"
                          "observe 2 ~ normal(x, 1)",
                          {"x": slab / (slab + 0.5 * math.exp(normal(2, 0, 1)))})

    def test_counts(self):
        self.assert_means("N ~ poisson(5); observe 50 ~ binomial(N, 0.4)", {"N": 53})
        weights = np.array([0.2, 0.5, 0.3]) * np.exp(normal(2.7, np.arange(1, 4), 1))
        self.assert_means("k ~ categorical([0.2, 0.5, 0.3]); observe 2.7 ~ normal(k, 1)",
                          {"k": weights @ [1, 2, 3] / weights.sum()})

    def test_draws_that_a_branch_skips(self):
        """The exponential law is invalid wherever it is not drawn from."""
        first, second = 0.3 * math.exp(normal(1, 2, math.sqrt(2))), 0.35 * math.exp(-0.5)
        self.assert_means("z ~ bernoulli(0.3)\n"
                          "if z { m ~ normal(2, 1) } else { m ~ exponential(rate=1 - z) }\n"
                          "observe 1 ~ normal(m, 1)", {"z": first / (first + second)})

    def test_an_invalid_proposal_is_rejected(self):
        s = np.linspace(1e-6, 8, 20001)
        result = self.assert_means("s ~ normal(); observe 1 ~ exponential(rate=s)",
                                   {"s": weighted_mean(s, np.log(s) - s - s**2 / 2)})
        self.assertIn("made an argument invalid", result["notes"][-1])

    def test_predictions(self):
        result = self.assert_means("""r ~ gamma(2, rate=1); observe [3, 5] ~ poisson(r)
            N ~ poisson(r); total = 0
            for k in 1:N { X ~ exponential(scale=2); total += X }""",
                                   {"total": 20 / 3, "N": 10 / 3})
        self.assertAlmostEqual(result["estimates"]["N"]["sd"], math.sqrt(40 / 9), delta=0.03)


class HardStarts(PosteriorTest):
    def test_vague_priors(self):
        self.assert_means(VAGUE, VAGUE_MEANS, {"y": SAMPLE})

    def test_a_narrow_ridge(self):
        years = np.arange(1990, 2010)
        y = 0.3 * years + np.random.default_rng(2).normal(size=20)
        slope, level = np.polyfit(years, y, 1)
        self.assert_means("a ~ normal(0, 1e4); b ~ normal(0, 1e4); tau ~ gamma(0.001, rate=0.001)\n"
                          "observe y ~ normal(a + b * x, 1 / sqrt(tau))",
                          {"a": level, "b": slope}, {"x": years, "y": y})

    def test_logistic_regression_in_every_spelling(self):
        generator = np.random.default_rng(3)
        x = generator.normal(size=200)
        y = generator.random(200) < 1 / (1 + np.exp(-x))
        b = np.linspace(-1, 3, 4001)
        truth = weighted_mean(b, -np.logaddexp(0, np.outer(b, x * (1 - 2 * y))).sum(axis=1))
        for law in ("bernoulli(1 / (1 + exp(-e)))", "bernoulli(exp(e) / (exp(e) + 1))",
                    "binomial(1, 1 - 1 / (1 + exp(e)))", "bernoulli(cdf(logistic(), e))"):
            self.assert_means(f"b ~ normal(0, 1e4); e = b * d.x; observe d.y ~ {law}", {"b": truth},
                              keys={"data": {"d": "d.csv"}}, files={"d.csv": table(x=x, y=y)},
                              chains=32, warmup=300, draws=600)

    def test_the_faster_densities_are_the_exact_ones(self):
        """With the exact density taken away, the prior is left."""
        for law, x in (("poisson(s)", 4), ("gamma(s, rate=2)", 1.5), ("beta(s, 2)", 0.3),
                       ("binomial(9, s / 9)", 2), ("negative_binomial(s, 0.4)", 3),
                       ("student_t(s, s)", 6), ("student_t(inf, s)", 1)):
            self.assert_means(f"s ~ uniform(1, 5); observe {x} ~ {law}; factor -logpdf({law}, {x})",
                              {"s": 3}, chains=32, warmup=200, draws=600)


class ManyUnknowns(PosteriorTest):
    def test_a_hierarchy_with_a_funnel(self):
        y, s = np.array([9, -3, 4, 12, 0, 6]), np.array([7, 8, 6, 9, 5, 7])
        mu, tau = np.meshgrid(np.linspace(-25, 25, 301), (np.arange(600) + 0.5) / 10)
        logs = normal(mu, 0, 5) - tau / 5
        logs += sum(normal(y[j], mu, np.hypot(s[j], tau)) for j in range(6))
        self.assert_means("mu ~ normal(0, 5); tau ~ exponential(scale=5)\n"
                          "effect[1:6] ~ normal(mu, tau); observe y ~ normal(effect, s)",
                          {"mu": weighted_mean(mu, logs), "tau": weighted_mean(tau, logs)},
                          {"y": y, "s": s})

    def test_groups_in_a_long_table_step_separately(self):
        groups = np.arange(6000) % 20 + 1
        y = np.random.default_rng(4).normal(groups / 10)
        result = self.assert_means("m[1:20] ~ normal()\nfor i in 1:len(d.y) {\n"
                                   "observe d.y[i] ~ normal(m[d.g[i]], 1) }",
                                   {"m": np.bincount(groups, y)[1:] / 301}, chains=32,
                                   warmup=200, draws=300,
                                   keys={"data": {"d": "d.csv"}},
                                   files={"d.csv": table(g=groups, y=y)})
        self.assertAlmostEqual(result["estimates"]["acceptance"]["value"], 0.44, delta=0.03)

    def test_labels_of_a_mixture(self):
        y = np.array([-0.5, 0.3, 1.1, 1.9, 2.5, 3.0, 0.1, 2.2])
        w = (np.arange(1000) + 0.5) / 1000
        logs = sum(np.log(w * np.exp(normal(x, 2, 1)) + (1 - w) * np.exp(normal(x, 0, 1)))
                   for x in y)
        self.assert_means("w ~ uniform(); z[1:8] ~ bernoulli(w); observe y ~ normal(2 * z, 1)",
                          {"w": weighted_mean(w, logs)}, {"y": y})

    def test_a_loop_too_long_to_be_unrolled_unasked(self):
        result = run("for i in 1:2500 { x ~ gamma(2, rate=1); observe 3 ~ poisson(x) }", ["x"],
                     chains=32, warmup=100, draws=100)
        self.assertAlmostEqual(result.estimates["x"]["value"], 2.5, delta=0.2)
