"""Runs ready-made fits on generated columns, and finds what they should give."""
import json
import math
import os

import numpy as np

from tests.support import FolderTest

os.environ.setdefault("OMP_WAIT_POLICY", "passive")

ROUTES = ("louis", "oakes", "sem", "numerical")

erfc = np.vectorize(math.erfc)
lgamma = np.vectorize(math.lgamma)


def normal_cdf(z):
    return erfc(-z / math.sqrt(2)) / 2


def log_normal(x, mean, sd):
    return -((x - mean) / sd)**2 / 2 - np.log(sd * math.sqrt(2 * math.pi))


def newton_and_errors(log_likelihood, point, steps):
    """Newton's step from the point, and the standard errors there, by differences."""
    moves = np.diag(steps)
    slope = [(log_likelihood(point + a) - log_likelihood(point - a)) / 2 for a in moves]
    bend = [[(log_likelihood(point + a + b) - log_likelihood(point + a - b)
              - log_likelihood(point - a + b) + log_likelihood(point - a - b)) / 4
             for a in moves] for b in moves]
    inverse = np.linalg.inv(-np.array(bend))
    return inverse @ slope * steps, np.sqrt(np.diag(inverse)) * steps


def field(estimates, names, which="value"):
    return np.concatenate([np.ravel(np.array(estimates[name][which], float)) for name in names])


class FamilyTest(FolderTest):
    def table(self, name="d", **columns):
        np.savetxt(self.folder / f"{name}.csv", np.column_stack(list(columns.values())),
                   fmt="%.17g", delimiter=",", header=",".join(columns), comments="")

    def run_job(self, job, *arguments, **options):
        data = {path.stem: path.name for path in sorted(self.folder.glob("*.csv"))}
        self.write("job.yaml", json.dumps({"data": data, **job}))
        return self.buffon("run", "job.yaml", "--json", "--force", *arguments, **options)

    def fit(self, *arguments, launcher=(), **keys):
        return self.run_job({"fit": keys}, *arguments, launcher=launcher)

    def record(self, name):
        import h5py
        with h5py.File(self.folder / "job.h5") as file:
            return file["records"][name][()]

    def assert_unconverged(self, outcome, reason):
        self.assertEqual(outcome.status, 1, outcome.stderr)
        result = json.loads(outcome.stdout)
        self.assertEqual(result["status"], "unconverged")
        self.assertIn(reason, result["warnings"][0])
        self.assertTrue(np.isnan(field(result["estimates"], result["estimates"], "stderr")).all())

    def assert_is_maximum(self, estimates, log_likelihood, names, picks=slice(None)):
        """The reported numbers maximise this likelihood, and have its errors."""
        point, errors = field(estimates, names)[picks], field(estimates, names, "stderr")[picks]
        self.assertAlmostEqual(estimates["log_likelihood"]["value"], log_likelihood(point), 6)
        step, wanted = newton_and_errors(log_likelihood, point, errors / 200)
        np.testing.assert_allclose(step / errors, 0, atol=1e-4)
        np.testing.assert_allclose(errors, wanted, rtol=1e-3)

    def assert_routes_agree(self, names, empirical_within, **keys):
        first, *others = (field(self.fit(errors=route, **keys).estimates, names, "stderr")
                          for route in (*ROUTES, "empirical"))
        self.assertTrue(np.isfinite(first).any())
        for errors, within in zip(others, (1e-5, 1e-5, 1e-3, empirical_within)):
            np.testing.assert_allclose(errors, first, rtol=within)

    def assert_never_falls(self, **keys):
        for accelerate in (False, True):
            self.fit(accelerate=accelerate, **keys)
            trace = self.record("trace_objective")
            self.assertGreater(len(trace), 2)
            self.assertGreater(np.diff(trace).min(), -1e-13 * abs(trace[-1]))
