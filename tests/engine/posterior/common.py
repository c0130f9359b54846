"""Writes and runs posterior jobs, and holds their estimates to known values."""
import json
import unittest

import numpy as np

from tests.support import run_job

COUNTS = "r ~ gamma(2, rate=1); observe [3, 5] ~ poisson(r)"  # the posterior is gamma(10, rate=3)
VAGUE = """mu ~ normal(0, 1e4); tau ~ gamma(0.001, rate=0.001)
observe y ~ normal(mu, 1 / sqrt(tau))"""
SAMPLE = np.random.default_rng(1).normal(1000, 3, 12)
VAGUE_MEANS = {"mu": SAMPLE.mean(), "tau": 5.501 / (0.001 + 6 * SAMPLE.var())}
CONDITIONALS = {"mu": "normal(tau * sum(y) / (12 * tau + 1e-8), 1 / sqrt(12 * tau + 1e-8))",
                "tau": "gamma(6.001, rate=0.001 + sum((y - mu)^2) / 2)"}


def job(model, estimate, params=None, keys=None, **posterior):
    listed = {name: np.asarray(value).tolist() for name, value in (params or {}).items()}
    return json.dumps({"model": model, "estimate": list(estimate), "params": listed, **(keys or {}),
                       "posterior": {"chains": 64, "draws": 1500, **posterior}})


def run(*arguments, files=None, **settings):
    return run_job(job(*arguments, **settings), "--threads", "1", files=files)


def table(**columns):
    rows = (",".join(repr(float(x)) for x in row) for row in zip(*columns.values()))
    return "\n".join([",".join(columns), *rows])


def weighted_mean(x, log_weights):
    weights = np.exp(log_weights - log_weights.max())
    return (x * weights).sum() / weights.sum()


class PosteriorTest(unittest.TestCase):
    def assert_near(self, estimate, truth):
        """Within 4 errors, which are a small part of the spread."""
        errors = np.array(estimate["stderr"])
        np.testing.assert_array_less(np.abs(np.array(estimate["value"]) - truth), 4 * errors)
        np.testing.assert_array_less(errors, 0.03 * np.array(estimate.get("sd", np.abs(truth))))

    def assert_means(self, model, truths, params=None, **settings):
        result = run(model, truths, params, **settings).json
        for name, truth in truths.items():
            with self.subTest(model=model, name=name):
                self.assert_near(result["estimates"][name], truth)
        self.assertEqual(result["warnings"], [], model)
        return result
