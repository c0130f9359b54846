"""Estimates and errors against closed forms and plain linear algebra."""
import math
import unittest
from statistics import NormalDist

import h5py
import numpy as np
from numpy.testing import assert_allclose

from tests.engine.fit.fitting import METHODS, field, job, root, run, table
from tests.support import FolderTest

Z = NormalDist().inv_cdf(0.975)
POSITIVE = [0, "inf"]
DATA = {"data": {"d": "d.csv"}}


class Likelihood(unittest.TestCase):
    def setUp(self):
        self.random = np.random.default_rng(3)

    def test_a_normal_law_from_far_away(self):
        y = self.random.normal(1e4, 3, 40)
        sd, n = y.std(), len(y)
        for method in METHODS + ("scoring", "gauss_newton"):
            with self.subTest(method):
                outcome = run(job("observe y ~ normal(mu, sd)\ntop = mu + 2 * sd",
                                  {"mu": 0, "sd": 1, "y": y}, ["mu", "sd"], {"method": method},
                                  estimate=["top"], derive={"variance": "sd^2"}))
                names = ("mu", "sd", "top", "variance")
                assert_allclose(field(outcome, "value", *names),
                                [y.mean(), sd, y.mean() + 2 * sd, sd**2], rtol=1e-9)
                assert_allclose(field(outcome, "stderr", *names),
                                sd * np.sqrt(np.array([1, 0.5, 3, 2 * sd**2]) / n), rtol=1e-5)
                assert_allclose(field(outcome, "value", "log_likelihood"),
                                -n / 2 * (math.log(2 * math.pi * sd**2) + 1))

    def test_regressions_on_short_and_long_tables(self):
        line = "eta = b[1] + b[2] * d.u + b[3] * d.v\n"
        models = {"observe d.y ~ bernoulli(1 / (1 + exp(-eta)))": True,
                  "observe d.y ~ poisson(exp(eta))": False,
                  "for i in 1:len(d.y) { observe d.y[i] ~ poisson(exp(eta[i])) }": False}
        for rows in (50, 5000):
            x = np.column_stack([np.ones(rows), self.random.normal(size=(rows, 2)) * [1, 100]])
            y = self.random.uniform(size=rows) < 1 / (1 + np.exp(-x @ [0.3, -1, 0.005]))
            files = {"d.csv": table(y=y, u=x[:, 1], v=x[:, 2])}
            for model, logistic in models.items():
                b = np.zeros(3)
                for _ in range(30):
                    mean = 1 / (1 + np.exp(-x @ b)) if logistic else np.exp(x @ b)
                    covariance = np.linalg.inv(x.T * (mean * (1 - mean * logistic)) @ x)
                    b += covariance @ x.T @ (y - mean)
                notes = {}
                for method in ("newton", "scoring", "lbfgs"):
                    with self.subTest(rows=rows, model=model, method=method):
                        outcome = run(job(line + model, {"b": [0, 0, 0]}, "b", {"method": method},
                                          **DATA), files=files)
                        assert_allclose(field(outcome, "value", "b"), b, rtol=1e-8)
                        assert_allclose(field(outcome, "stderr", "b"),
                                        np.sqrt(covariance.diagonal()), rtol=1e-6)
                        notes[method] = outcome.json["notes"][0].split()[1:]
                # Under the canonical link, the expected information is the observed one.
                self.assertEqual(notes["scoring"], notes["newton"])

    def test_a_recursion_over_the_rows(self):
        y = np.zeros(3000)
        for i in range(1, len(y)):
            y[i] = 0.6 * y[i - 1] + self.random.normal()
        model = ("before = 0\nfor i in 1:len(d.y) {\n"
                 "observe d.y[i] ~ normal(before, 1)\nbefore = phi * d.y[i] }")
        for method in ("newton", "scoring"):
            outcome = run(job(model, {"phi": 0}, ["phi"], {"method": method}, **DATA),
                          files={"d.csv": table(y=y)})
            assert_allclose(field(outcome, "value", "phi"), y[1:] @ y[:-1] / (y[:-1] @ y[:-1]))
            assert_allclose(field(outcome, "stderr", "phi"), (y[:-1] @ y[:-1]) ** -0.5)

    def test_profile_intervals(self):
        y = self.random.normal(2, 3, 8)
        sd, n = y.std(), len(y)
        outcome = run(job("observe y ~ normal(mu, sd)", {"mu": 0, "sd": 1, "y": y},
                          {"mu": "free", "sd": POSITIVE}, {"intervals": "profile"}))

        def excess(s):
            return n * (2 * math.log(s / sd) + (sd / s) ** 2 - 1) - Z**2

        half = sd * math.sqrt(math.expm1(Z**2 / n))
        assert_allclose(field(outcome, "low", "mu", "sd"),
                        [y.mean() - half, root(excess, 0.1, sd)], rtol=1e-5)
        assert_allclose(field(outcome, "high", "mu", "sd"),
                        [y.mean() + half, root(excess, sd, 100)], rtol=1e-5)

    def test_profile_intervals_at_bounds_and_edges(self):
        fit = {"intervals": "profile"}
        none = run(job("observe 0 ~ binomial(20, p)", {"p": 0.5}, {"p": [0, 1]}, fit))
        self.assertEqual([none.estimates["p"][key] for key in ("value", "stderr", "low")],
                         [0, None, 0])
        assert_allclose(field(none, "high", "p"), -math.expm1(-Z**2 / 40), rtol=1e-5)
        self.assertIn("on a bound of p", none.json["warnings"][0])
        edge = run(job("observe [1, 4, 2] ~ uniform(0, top)", {"top": 9}, ["top"], fit))
        self.assertIsNone(edge.estimates["top"]["stderr"])
        assert_allclose([field(edge, end, "top")[0] for end in ("low", "high")],
                        [4, 4 * math.exp(Z**2 / 6)], rtol=1e-5)

    def test_only_what_the_data_determine_has_an_error(self):
        y = self.random.normal(5, 2, 30)
        for mean in ("a + b", "a * b", "a + 0 * b"):
            outcome = run(job(f"observe y ~ normal({mean}, sd)", {"a": 1, "b": 2, "sd": 1, "y": y},
                              ["a", "b", "sd"], derive={"twice": "2 * b", "variance": "sd^2"}))
            self.assertIn("the information is singular", outcome.json["warnings"][0])
            errors = field(outcome, "stderr", "b", "twice", "sd", "variance")
            assert_allclose(errors, y.std() / 60**0.5 * np.array([np.nan, np.nan, 1, 2 * y.std()]),
                            rtol=1e-6)

    def test_rows_without_weight_are_not_residuals(self):
        for rows in (20, 300):
            y, w = self.random.normal(3, 1, rows), np.arange(rows) % 2
            for terms in ("d.w * (d.y - m)^2", "(d.w * (d.y - m))^2", "where(d.w, d.y - m, 0)^2"):
                outcome = run(job(f"f = sum({terms})", {"m": 1}, "m", {"minimize": "f"}, **DATA),
                              files={"d.csv": table(y=y, w=w)})
                assert_allclose(field(outcome, "stderr", "m"),
                                y[1::2].std(ddof=1) / (rows / 2) ** 0.5, err_msg=terms)

    def test_least_squares(self):
        for rows in (12, 3000):
            x = self.random.uniform(0.02, 1, rows)
            y = 200 * x / (0.06 + x) + self.random.normal(0, 10, rows)
            for loss in ("sum(r^2)", "mean(r * r)", "dot(r, r)"):
                with self.subTest(rows=rows, loss=loss):
                    outcome = run(job(f"r = d.y - a * d.x / (b + d.x)\nf = {loss}",
                                      {"a": 1, "b": 5}, {"a": "free", "b": POSITIVE},
                                      {"minimize": "f", "method": "gauss_newton"}, **DATA),
                                  files={"d.csv": table(x=x, y=y)})
                    a, b = field(outcome, "value", "a", "b")
                    r = y - a * x / (b + x)
                    slopes = np.column_stack([x / (b + x), -a * x / (b + x) ** 2])
                    inverse = np.linalg.inv(slopes.T @ slopes)
                    errors = np.sqrt(r @ r / (rows - 2) * inverse.diagonal())
                    self.assertLess(np.abs(inverse @ slopes.T @ r / errors).max(), 1e-6)
                    assert_allclose(field(outcome, "stderr", "a", "b"), errors, rtol=1e-7)
                    assert_allclose(field(outcome, "high", "a"),
                                    a + errors[0] * (2.228139 if rows == 12 else 1.960756))


class LongTables(FolderTest):
    """Only a looped table has its rows rewritten, and only a long one is sampled."""

    def fit(self, model, start, copies, **columns):
        path = self.folder / "d.h5"
        with h5py.File(path, "w") as file:
            file.update({name: np.repeat(np.asarray(column, float), copies)
                         for name, column in columns.items()})
        return run(job(model, start, start.keys(), data={"d": str(path)}))

    def test_they_agree_with_rows_written_out(self):
        random = np.random.default_rng(3)
        copies = 2500
        x = random.normal(size=40)
        t = random.gamma(2, 3, 40) * (1 + (x > 0))
        y = x + random.normal(size=40) > 0
        for model in ("observe d.t ~ weibull(a, b)", "observe d.t ~ gamma(a, rate=b)",
                      "observe d.t ~ lognormal(a, b)", "observe d.k ~ poisson(b * exp(a * d.x))",
                      "factor logpdf(student_t(a), (d.t - 6) / b) - log(b)",
                      "observe d.y ~ bernoulli(1 / (1 + exp(-a - b * d.x)))",
                      "e = exp(a - b * d.x); observe d.y ~ bernoulli(e / (e + 1))",
                      "factor logsf(weibull(a, b), d.k) + d.y * log(a / b) - (a - 1)^2"):
            with self.subTest(model):
                short, long = (self.fit(model, {"a": 1, "b": 2}, n, x=x, t=t, k=np.floor(t), y=y)
                               for n in (1, copies))
                assert_allclose(field(long, "value", "a", "b"), field(short, "value", "a", "b"),
                                rtol=1e-7)
                assert_allclose(field(long, "stderr", "a", "b") * copies**0.5,
                                field(short, "stderr", "a", "b"), rtol=1e-4)
                assert_allclose(field(long, "value", "log_likelihood") / copies,
                                field(short, "value", "log_likelihood"), rtol=1e-12)

    def test_rows_that_the_sample_misses_count(self):
        y, rare = np.random.default_rng(4).normal(size=100001), np.zeros(100001)
        rare[300:303] = 1
        model = "observe d.y ~ normal(a + b * d.rare, 1)"
        long = self.fit(model, {"a": 1, "b": 2}, 1, y=y, rare=rare)
        base = y[rare == 0].mean()
        assert_allclose(field(long, "value", "a", "b"), [base, y[300:303].mean() - base])
        assert_allclose(field(long, "stderr", "b"), (1 / 3 + 1 / 99998) ** 0.5)
        long = self.fit("observe d.y ~ normal(a, 1 - 2 * d.rare)", {"a": 1}, 1, y=y, rare=rare)
        self.assert_ends(long, 2, "sd must be finite")
