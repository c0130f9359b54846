"""Every method reaches known optima from poor starts, and owns up where there is none."""
import json
import math
import unittest

import numpy as np

from tests.engine.fit.fitting import METHODS, SINGLE_METHODS, field, job, run

ROSENBROCK = "f = 100 * (y - x^2)^2 + (1 - x)^2"
POSITIVE = [0, "inf"]

# The model, the start, the bounds, and the optimum.
SINGLE = [("f = -log(x) / (1 + x)", {"x": 500}, "x", [3.591121476668622]),
          ("f = -log(x) / (1 + x)", {"x": 1e-5}, {"x": POSITIVE}, [3.591121476668622]),
          ("f = exp(x) - 2 * x", {"x": 100}, "x", [math.log(2)]),
          ("f = sqrt(1 + (x - 2)^2)", {"x": 30}, "x", [2]),  # plain Newton diverges
          ("f = 1e12 + (x - 2)^2", {"x": 30}, "x", [2]),
          ("f = 1e15 * x - log(x)", {"x": 1}, {"x": POSITIVE}, [1e-15])]
SQUARES = [(ROSENBROCK, {"x": -12, "y": 10}, "xy", [1, 1]),
           ("f = (x - 1e6)^2 + (y - 2e-6)^2 + (x * y - 2)^2", {"x": 1, "y": 1}, "xy", [1e6, 2e-6]),
           ("f = (1e4 * x * y - 1)^2 + (exp(-x) + exp(-y) - 1.0001)^2", {"x": 0, "y": 1}, "xy",
            [1.0981593296998e-5, 9.1061467398665])]


def minimize(model, start, over, method="auto", **keys):
    return run(job(model, start, over, {"minimize": "f", "method": method, **keys}))


class Optima(unittest.TestCase):
    def check(self, problems, methods):
        for model, start, over, optimum in problems:
            for method in methods:
                with self.subTest(model=model, method=method):
                    outcome = minimize(model, start, over, method)
                    np.testing.assert_allclose(field(outcome, "value", *over), optimum, rtol=1e-7)
                    self.assertEqual(outcome.json["warnings"], [])

    def test_one_unknown(self):
        self.check(SINGLE, METHODS + SINGLE_METHODS)

    def test_badly_scaled_squares(self):
        self.check(SQUARES, METHODS + ("gauss_newton",))

    def test_random_quadratics_in_boxes_meet_the_conditions_of_an_optimum(self):
        random = np.random.default_rng(1)
        for method in METHODS + ("gauss_newton",):
            scales = 10 ** random.uniform(-3, 3, 5)
            a, b = random.normal(size=(8, 5)) / scales, 3 * random.normal(size=8)
            bounds = np.outer(scales, [-0.5, 1])
            x = field(minimize("f = sum((dot(a, x) - b)^2)", {"x": scales / 2, "a": a, "b": b},
                               {"x": bounds}, method), "value", "x")
            slope = 2 * a.T @ (a @ x - b) * scales
            held = np.where(slope > 0, x == bounds[:, 0], x == bounds[:, 1])
            self.assertLess(np.abs(slope[~held]).max(initial=0), 1e-6, method)

    def test_more_unknowns_than_a_matrix_takes(self):
        weights = np.geomspace(1, 1e3, 1200)
        outcome = minimize("f = sum(w * (exp(x) - 2 * x)) + sum(x - log(2))^2",
                           {"x": np.zeros(1200), "w": weights}, "x")
        np.testing.assert_allclose(field(outcome, "value", "x"), math.log(2), atol=1e-5)

    def test_a_saddle_is_left(self):
        for method in METHODS:
            outcome = minimize("f = x^2 + (y^2 - 1)^2", {"x": 1, "y": 0}, "xy", method)
            self.assertAlmostEqual(abs(field(outcome, "value", "y")[0]), 1, 7, method)

    def test_a_step_across_a_pole_is_made_good(self):
        dose = np.repeat([0.02, 0.06, 0.11, 0.22, 0.56, 1.1], 2)
        known = {"dose": dose, "rate": 210 * dose / (0.06 + dose) + np.tile([9, -9], 6)}
        for method in ("newton", "gauss_newton", "bfgs"):
            for x, y in [(1, 0.01), (1, 0.1), (1, 1), (1, 10), (10, 0.1), (10, 1)]:
                outcome = minimize("f = sum((rate - x * dose / (y + dose))^2)",
                                   {"x": x, "y": y, **known}, "xy", method)
                np.testing.assert_allclose(field(outcome, "value", "x", "y"), [210, 0.06], 1e-6)

    def test_awkward_optima_are_found_and_flagged(self):
        for model, over, optimum, warning in [
                (ROSENBROCK, {"x": [-2, 0.5], "y": "free"}, 0.25, "on a bound of x"),
                ("f = sqrt(x) + (y - 1)^2", {"x": [0, 1], "y": "free"}, 0, "on a bound of x"),
                ("f = 3 * abs(x - y - 1) + abs(x + y - 5)", "xy", 0, "at a kink"),
                ("f = (floor(x) - 7)^2 + y^2", {"x": [0, 100], "y": "free"}, 0, "may jump"),
                ("require x > 0.2, \"no\"; f = x + y^2", "xy", 0.2, "the edge"),
                ("f = 1 + (x * y - 6)^2", "xy", 1, "does not determine x, y")]:
            for method in ("newton", "bfgs"):
                with self.subTest(model=model, method=method):
                    outcome = minimize(model, {"x": 0.4, "y": 2}, over, method)
                    self.assertAlmostEqual(field(outcome, "value", "f")[0], optimum, 7)
                    self.assertIn(warning, " ".join(outcome.json["warnings"]))

    def test_starts_find_the_best_of_many_optima(self):
        problem = ("f = (x - 3)^2 / 10 - cos(4 * (x - 3))", {"x": -5}, {"x": [-8, 8]})
        self.assertGreater(field(minimize(*problem), "value", "f")[0], -0.9)
        self.assertAlmostEqual(field(minimize(*problem, starts=60), "value", "x")[0], 3, 8)


class NoOptimum(unittest.TestCase):
    def check(self, outcome, reason):
        self.assertEqual(outcome.status, 1, outcome.stdout + outcome.stderr)
        self.assertIn(reason, outcome.stderr)
        self.assertIn("The best point was x = ", outcome.stderr)
        result = json.loads(outcome.stdout)
        self.assertEqual(result["status"], "unconverged")
        self.assertIsNone(result["estimates"]["x"]["stderr"])
        return result

    def test_a_saddle_that_no_probe_leaves(self):
        # It rises along every axis, and has too many unknowns for its eigenvectors to be tried.
        outcome = minimize("f = sum(x^2) - sum(x)^2 / 2", {"x": np.zeros(201)}, "x")
        self.assertEqual(outcome.status, 1)
        self.assertIn("stopped at a saddle", outcome.stderr)

    def test_unbounded_objectives(self):
        for model, over in [("f = x", "x"), ("f = x^3", "x"), ("f = x^2 - y^2", "xy"),
                            ("f = log(x)", {"x": [0, 5]}), ("f = log(abs(x - 1.1))", "x"),
                            ("f = 1 + exp(-x) + (y - 1)^2", "xy")]:
            for method in METHODS:
                with self.subTest(model=model, method=method):
                    self.check(minimize(model, {"x": 1, "y": 0}, over, method), "no optimum")

    def test_likelihoods_without_a_peak(self):
        logistic = "observe seen ~ bernoulli(1 / (1 + exp(-x - y * dose)))"
        for model, params, over in [
                (logistic, {"dose": [1, 2, 3, 4], "seen": [0, 0, 1, 1]}, "xy"),
                (logistic, {"dose": [0, 0, 1, 1], "seen": [0, 0, 0, 1]}, "xy"),
                ("observe 3 ~ normal(y, x)", {}, {"x": POSITIVE, "y": "free"}),
                ("observe [0.1, -0.5, 0.9, -1, 0.3] ~ student_t(x)", {}, {"x": POSITIVE})]:
            for method in ("newton", "bfgs", "scoring"):
                with self.subTest(model=model, method=method):
                    self.check(run(job(model, {"x": 1, "y": 0, **params}, over,
                                       {"method": method})), "no optimum")

    def test_too_few_iterations_leave_the_best_point(self):
        outcome = minimize(ROSENBROCK, {"x": -1.2, "y": 1}, "xy", "bfgs", iterations=3)
        x, y, f = (self.check(outcome, "all of its 3 iterations")["estimates"][name]["value"]
                   for name in "xyf")
        self.assertAlmostEqual(f, 100 * (y - x * x) ** 2 + (1 - x) ** 2)
        self.assertLess(f, 24.2)

    def test_a_level_start(self):
        self.check(minimize("f = -exp(-(x - 1e4)^2)", {"x": 1}, "x"), "does not change")


class Refusals(unittest.TestCase):
    def test_each_says_what_to_do(self):
        for model, over, fit, message in [
                ("f = x^2", {"x": [2, 3]}, {}, "'x' starts at 1, outside its bounds"),
                ("f = x^2", {"x": [1, 1]}, {}, "must be below the upper"),
                ("f = x^2", {"x": 3}, {}, "`free`, or bounds"),
                ("f = x^2", "z", {}, "'z' is not among the params"),
                ("f = y^2", "x", {}, "depends on none"),
                ("g = x^2", "x", {}, "'f'"),
                ("f = [x, y]", "x", {}, "must be one number"),
                ("f = log(x - 1)", "x", {}, "not finite at the start (x = 1)"),
                ("f = logpdf(normal(0, -x), 1)", "x", {}, "sd must be finite"),
                ("f = x * y", "xy", {"method": "secant"}, "fits one number only"),
                ("f = exp(x)", "x", {"method": "gauss_newton"}, "sums squares"),
                ("f = x^2", "x", {"method": "scoring"}, "needs a likelihood"),
                ("f = x^2", "x", {"method": "bgfs"}, "bfgs"),
                ("f = x^2", "x", {"maximize": "f"}, "not both"),
                ("f = x^2", "x", {"intervals": "profile"}, "need a likelihood"),
                ("f ~ normal(x^2, 1)", "x", {}, "needs 'replications'")]:
            with self.subTest(message):
                outcome = run(job(model, {"x": 1, "y": 1}, over, {"minimize": "f", **fit}))
                self.assertEqual(outcome.status, 2, outcome.stderr)
                self.assertRegex(outcome.stderr, r"job\.yaml:1:\d+: ")
                self.assertIn(message, outcome.stderr)

    def test_the_start_is_checked_after_overrides(self):
        text = job("f = x^2", {"x": 5}, {"x": [-1, 1]}, {"minimize": "f"})
        self.assertEqual(run(text).status, 2)
        self.assertAlmostEqual(field(run(text, "--set", "x=0.5"), "value", "x")[0], 0)

    def test_an_observation_without_a_chance(self):
        outcome = run(job("observe 3 ~ uniform(0, x)", {"x": 1}, "x"))
        self.assertEqual(outcome.status, 2)
        self.assertIn("gives some observation no chance", outcome.stderr)
