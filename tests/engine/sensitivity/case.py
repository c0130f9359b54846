"""Runs a job with sensitivities, and judges its derivatives."""
import json
import unittest

from tests.engine.sensitivity.truths import slope
from tests.support import run_job


def run(model, params, estimate, asked, *arguments, replications=200000, **keys):
    job = {"params": params, "model": model, "estimate": estimate, "sensitivities": asked,
           "replications": replications, **keys}
    return run_job(json.dumps(job), *(arguments or ("--threads", "1")))


class Case(unittest.TestCase):
    def assert_near(self, found, truth, sharp=0.05, bias=0.0):
        self.assertLess(abs(found["value"] - truth),
                        4 * found["stderr"] + (bias + 1e-7) * abs(truth), (found, truth))
        self.assertLess(found["stderr"], sharp * abs(truth), (found, truth))

    def assert_slopes(self, result, output, formula, params, names, **limits):
        for name in names:
            with self.subTest(output=output, wrt=name):
                self.assert_near(result["estimates"][f"d({output},{name})"],
                                 slope(formula, params, *name.split(",")), **limits)

    def assert_method(self, result, name, method):
        self.assertIn(f"{name}: by {method}", [note.split(", with")[0] for note in result["notes"]])

    def check(self, model, params, formula, method, asked="auto", **limits):
        """The derivatives of y with respect to all the parameters, and the method chosen."""
        result = run(model, params, ["y"], {"wrt": list(params), "method": asked}).json
        self.assert_slopes(result, "y", formula, params, params, **limits)
        for name in params:
            self.assert_method(result, f"d(y,{name})", method)
        return result
