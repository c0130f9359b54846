"""Exact filters, and jobs to hold against them."""
import json
import unittest
from typing import Any, NamedTuple

import numpy as np

from tests.support import Outcome, run_job


class Exact(NamedTuple):
    means: Any
    sds: Any
    log_likelihood: float


def kalman(rows, move, noise, seen_by, error, spread):
    """The state starts at N(0, spread) and moves before each row. A NaN is not observed."""
    move, noise, seen_by, error, variance = map(np.atleast_2d,
                                                (move, noise, seen_by, error, spread))
    mean, means, sds, total = np.zeros(len(move)), [], [], 0.0
    for row in np.reshape(rows, (len(rows), -1)):
        mean, variance = move @ mean, move @ variance @ move.T + noise
        if not np.isnan(row).any():
            surprise, doubt = row - seen_by @ mean, seen_by @ variance @ seen_by.T + error
            gain = variance @ seen_by.T @ np.linalg.inv(doubt)
            total -= (surprise @ np.linalg.solve(doubt, surprise)
                      + np.log(np.linalg.det(2 * np.pi * doubt))) / 2
            mean, variance = mean + gain @ surprise, variance - gain @ seen_by @ variance
        means.append(mean)
        sds.append(np.sqrt(np.diag(variance)))
    return Exact(np.squeeze(means), np.squeeze(sds), total)


def random_walk(steps, seed=1):
    """Observations of a walk with steps of sd 0.5, through noise of sd 1."""
    rng = np.random.default_rng(seed)
    return np.round(np.cumsum(rng.normal(0, 0.5, steps)) + rng.normal(0, 1, steps), 3)


def walk_filter(rows):
    return kalman(rows, 1, 0.25, 1, 1, 0)


WALK = "x = 0\nfor t in 1:len(y) { x ~ normal(x, 0.5); observe y[t] ~ normal(x, 1) }\n"


def job(model, estimate=("x",), params=None, filter=None, **keys):
    numbers = {name: np.asarray(value).tolist() for name, value in (params or {}).items()}
    return json.dumps({"params": numbers, "model": model, "estimate": list(estimate),
                       "filter": {"particles": 2000, "filters": 16, **(filter or {})}, **keys})


def run(*arguments, **keys) -> Outcome:
    return run_job(job(*arguments, **keys), "--threads", "1")


class ExactTest(unittest.TestCase):
    def assert_near(self, estimate, exact, widest=0.1):
        """Within its errors, which are neither wide nor, over many numbers, too wide or narrow."""
        values, errors = np.array(estimate["value"]), np.array(estimate["stderr"])
        self.assertEqual(values.shape, np.shape(exact))
        scores = (values - exact) / errors
        limit = 4.5 if scores.size < 30 else 6 if scores.size < 300 else 8  # for t on 15 degrees
        self.assertLess(np.abs(scores).max(), limit)
        self.assertLess(np.median(errors), widest)
        if scores.size >= 30:
            self.assertTrue(0.5 < np.sqrt(np.mean(scores**2)) < 1.7, np.sqrt(np.mean(scores**2)))

    def assert_filters(self, outcome, exact, name="x", last=None):
        found = outcome.estimates
        self.assert_near(found[f"filtered({name})"], exact.means)
        self.assert_near(found["log_likelihood"], exact.log_likelihood)
        if last != "":
            self.assert_near(found[last or name], exact.means[-1])
        self.assertEqual(outcome.json["warnings"], [])
