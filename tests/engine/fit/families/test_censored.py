import math

import numpy as np

from tests.engine.fit.families.common import FamilyTest, log_normal, normal_cdf


def gamma_cdf(x, shape, rate):
    y = np.where(np.isfinite(x) & (x > 0), x * rate, 1)
    series = np.cumprod(y[:, None] / (shape + np.arange(1, 150)), axis=1).sum(axis=1) + 1
    inner = series * np.exp(shape * np.log(y) - y - math.lgamma(shape + 1))
    return np.where(x <= 0, 0, np.where(np.isinf(x), 1, inner))


def safe_log(x):
    return np.log(np.maximum(x, 1e-300))


# The names of the parameters, a sampler, the log density and the cdf.
LAWS = {
    "exponential": (["rate"], lambda random, n: random.exponential(2, n),
                    lambda x, v: np.log(v[0]) - v[0] * x,
                    lambda x, v: -np.expm1(-v[0] * np.maximum(x, 0))),
    "normal": (["mean", "sd"], lambda random, n: random.normal(2, 1.5, n),
               lambda x, v: log_normal(x, *v), lambda x, v: normal_cdf((x - v[0]) / v[1])),
    "lognormal": (["mu", "sigma"], lambda random, n: random.lognormal(0.5, 0.8, n),
                  lambda x, v: log_normal(np.log(x), *v) - np.log(x),
                  lambda x, v: normal_cdf((safe_log(x) - v[0]) / v[1])),
    "gamma": (["shape", "rate"], lambda random, n: random.gamma(2.5, 1, n),
              lambda x, v: (v[0] * np.log(v[1] * x) - v[1] * x - np.log(x) - math.lgamma(v[0])),
              lambda x, v: gamma_cdf(x, *v)),
}


class Censored(FamilyTest):
    def check(self, law, low, high, **keys):
        names, _, log_density, cdf = LAWS[law]
        keys = {"family": "censored", "law": law, "of": "d.x", **keys}
        known = low == high

        def log_likelihood(v):
            return (log_density(low[known], v).sum()
                    + np.log(cdf(high[~known], v) - cdf(low[~known], v)).sum())
        with self.subTest(**keys):
            self.assert_is_maximum(self.fit(**keys).estimates, log_likelihood, names)
            self.assert_routes_agree(names, 0.2, **keys)
            self.assert_never_falls(**keys)

    def test_each_law_censored_in_each_way(self):
        random = np.random.default_rng(1)
        for law, (_, sample, _, _) in LAWS.items():
            y, limit = sample(random, 600), random.uniform(0.5, 3, 600).round(1)
            self.table(x=np.minimum(y, limit), seen=y < limit)
            self.check(law, np.minimum(y, limit), np.where(y < limit, y, np.inf), observed="d.seen")
            self.table(x=np.maximum(y, limit), seen=y > limit)
            self.check(law, np.where(y > limit, y, -np.inf), np.maximum(y, limit),
                       observed="d.seen", side="left")
            self.table(x=np.floor(y), top=np.ceil(y))
            self.check(law, np.floor(y), np.ceil(y), up_to="d.top")

    def test_heavy_censoring_has_the_closed_form(self):
        y = np.random.default_rng(2).exponential(2000, 20000)
        self.table(x=np.minimum(y, 1), seen=y < 1)
        keys = {"family": "censored", "law": "exponential", "of": "d.x", "observed": "d.seen"}
        rate = self.fit(**keys).estimates["rate"]
        wanted = (y < 1).sum() / np.minimum(y, 1).sum()
        self.assertAlmostEqual(rate["value"] / wanted, 1, 6)
        self.assertAlmostEqual(rate["stderr"] / wanted * math.sqrt((y < 1).sum()), 1, 4)
        self.assert_unconverged(self.fit(**keys, accelerate=False), "still moving")

    def test_data_without_a_maximum_are_refused(self):
        self.table(x=[1, 2, 3], none=[0, 0, 0], last=[0, 0, 1])
        for law, column in [*((law, "d.none") for law in LAWS), ("normal", "d.last")]:
            self.assert_ends(self.fit(family="censored", law=law, of="d.x", observed=column), 2,
                             "no maximum")
