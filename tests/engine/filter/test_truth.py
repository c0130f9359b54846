"""Filters against the Kalman filter and the forward recursion of a finite chain."""
from statistics import NormalDist

import numpy as np

from tests.engine.filter.exact import WALK, Exact, ExactTest, kalman, random_walk, run, walk_filter

Y = random_walk(40)
EXACT = walk_filter(Y)
METHODS = ({"method": "bootstrap"}, {"method": "rejection"}, {"resample_below": 1})

CHAIN = """\
state ~ categorical([1, 1, 1] / 3)
for t in 1:len(y) {
  state ~ categorical(moves[state])
  observe y[t] ~ poisson(rates[state])
  at = state == [1, 2, 3]
}
"""


def forward(counts, moves, rates):
    chances, rows, total = np.ones(3) / 3, [], 0.0
    for count in counts:
        factorial = np.prod(np.arange(1.0, count + 1))
        chances = chances @ moves * np.exp(-rates) * rates**count / factorial
        total += np.log(chances.sum())
        chances /= chances.sum()
        rows.append(chances)
    return Exact(np.array(rows), None, total)


class Truth(ExactTest):
    def test_means_quantiles_and_shortfalls(self):
        levels = [0.1, 0.5, 0.9]
        z = np.array([NormalDist().inv_cdf(level) for level in levels])
        beyond = np.array([NormalDist().pdf(x) for x in z]) / (1 - np.array(levels))
        for method in METHODS:
            with self.subTest(method):
                outcome = run(WALK, params={"y": Y}, filter=method,
                              quantiles={"of": "x", "levels": levels})
                self.assert_filters(outcome, EXACT)
                quantiles = EXACT.means[:, None] + EXACT.sds[:, None] * z
                self.assert_near(outcome.estimates["filtered_quantile(x)"], quantiles)
                self.assert_near(outcome.estimates["quantile(x)"], quantiles[-1])
                self.assert_near(outcome.estimates["shortfall(x)"],
                                 EXACT.means[-1] + EXACT.sds[-1] * beyond)

    def test_forecasts(self):
        model = """x = 0
            for t in 1:len(y) {
              x ~ normal(x, 0.5); observe y[t] ~ normal(x, 1)
              next ~ normal(x, 0.5); square = next^2
            }
            far = x
            for h in 1:5 { far ~ normal(far + 1, 0.5); ahead[h] = far }"""
        found = run(model, ["square", "ahead"], {"y": Y},
                    quantiles={"of": "far", "levels": 0.8413447460685429}).estimates
        self.assert_near(found["filtered(square)"], EXACT.means**2 + EXACT.sds**2 + 0.25)
        self.assert_near(found["ahead"], EXACT.means[-1] + np.arange(1, 6))
        self.assert_near(found["quantile(far)"],
                         [EXACT.means[-1] + 5 + np.sqrt(EXACT.sds[-1]**2 + 5 * 0.25)])
        self.assertNotIn("filtered(ahead)", found)

    def test_a_state_of_two_numbers(self):
        rows = np.column_stack([Y, np.random.default_rng(2).normal(0, 1, len(Y))])
        exact = kalman(rows, [[1, 0.5], [0, 0.8]], np.diag([0.25, 0.09]), np.eye(2), np.eye(2),
                       np.zeros((2, 2)))
        for seeing in ("observe y[t] ~ normal(x, 1)",
                       "observe y[t] ~ mvnormal(x, [[1, 0], [0, 1]])",
                       "for k in 1:2 { observe y[t][k] ~ normal(x[k], 1) }",
                       "observe y[t][1] ~ normal(x[1], 1); observe y[t][2] ~ normal(x[2], 1)"):
            model = ("x = [0, 0]\nfor t in 1:len(y) {\n"
                     f"x ~ normal([x[1] + 0.5 * x[2], 0.8 * x[2]], [0.5, 0.3])\n{seeing}\n}}")
            for method in METHODS[:2]:
                with self.subTest(seeing, **method):
                    self.assert_filters(run(model, params={"y": rows}, filter=method), exact)

    def test_a_finite_chain(self):
        moves = np.array([[0.8, 0.1, 0.1], [0.2, 0.7, 0.1], [0.1, 0.3, 0.6]])
        rates = np.array([2.0, 3.0, 5.0])
        counts = np.random.default_rng(3).poisson(3, 30)
        exact = forward(counts, moves, rates)
        for method in METHODS[:2]:
            with self.subTest(method):
                outcome = run(CHAIN, ["at"], {"y": counts, "moves": moves, "rates": rates}, method,
                              quantiles={"of": "state", "levels": 0.5})
                self.assert_filters(outcome, exact, "at")
                below = np.cumsum(exact.means, axis=1)
                clear = np.abs(below - 0.5).min(axis=1) > 0.06
                medians = np.ravel(outcome.estimates["filtered_quantile(state)"]["value"])
                self.assertEqual(list(medians[clear]), list(1 + (below < 0.5).sum(axis=1)[clear]))

    def test_the_likelihood_of_tiny_filters_is_unbiased(self):
        exact = walk_filter(Y[:5]).log_likelihood
        for method in METHODS:
            with self.subTest(method):
                outcome = run(WALK, params={"y": Y[:5]},
                              filter={**method, "particles": 5, "filters": 4000})
                found = outcome.estimates["log_likelihood"]["value"]
                self.assertAlmostEqual(found, exact, delta=0.04)

    def test_intervals_cover(self):
        """Of 120 intervals at 80%, between 82 and 109 cover, but for a chance of 0.2%."""
        exact = walk_filter(Y[:15])
        truths = {"x": exact.means[-1], "log_likelihood": exact.log_likelihood,
                  "quantile(x)": exact.means[-1]}
        covered = dict.fromkeys(truths, 0)
        for seed in range(120):
            found = run(WALK, params={"y": Y[:15]}, seed=seed, confidence=0.8,
                        filter={"particles": 500, "filters": 5, "each_step": False},
                        quantiles={"of": "x", "levels": 0.5}).estimates
            for name, truth in truths.items():
                covered[name] += np.all(found[name]["low"] <= truth <= found[name]["high"])
        for name, count in covered.items():
            self.assertTrue(82 <= count <= 109, (name, count))
