"""Holds each method to an enumeration of all points, or to a closed form."""
import itertools
import json
import math
from typing import Any

import h5py
import numpy as np

from tests.cli.batch.common import BatchTest
from tests.support import Outcome, mpirun, run_job

METHODS = ["local", "mildest_descent", "annealing", "genetic"]


def search(params: str, model: str, fit: str, *arguments: str, more: str = "") -> Outcome:
    return run_job(job_text(params, model, fit, more), "--threads", "1", *arguments)


def job_text(params: str, model: str, fit: str, more: str = "") -> str:
    return f"params: {{{params}}}\nmodel: |\n  {model}\nfit: {{{fit}}}\n{more}"


def values(outcome: Outcome) -> Any:
    return {name: estimate["value"] for name, estimate in outcome.estimates.items()}


def tour_problem(seed: int, n: int) -> tuple[Any, str, str]:
    distance = np.random.default_rng(seed).integers(1, 1000, (n, n))
    distance += distance.T
    return (distance, f"D: {distance.tolist()}",
            f"f = D[t[{n}]][t[1]]; for i in 2:{n} {{ f += D[t[i - 1]][t[i]] }}")


class Methods(BatchTest):
    def test_binary_vectors(self) -> None:
        for seed in range(2):
            Q = np.random.default_rng(seed).integers(-99, 100, (13, 13))
            points = np.array(list(itertools.product([0, 1], repeat=13)))
            best = ((points @ Q) * points).sum(axis=1).max()
            for method in METHODS + ["exhaustive"]:
                with self.subTest(method=method, seed=seed):
                    polish = "" if method == "exhaustive" else "polish: false"
                    found = values(search(
                        f"Q: {Q.tolist()}", "f = dot(x, dot(Q, x))",
                        f"over: {{x: {{binary: 13}}}}, maximize: f, method: {method}, {polish}"))
                    self.assertEqual((found["f"], found["x"] @ Q @ found["x"]), (best, best))

    def test_tours(self) -> None:
        distance, params, model = tour_problem(1, 8)

        def length(tour: Any) -> Any:
            return sum(distance[tour[i - 1], tour[i]] for i in range(8))

        best = min(map(length, ((0, *rest) for rest in itertools.permutations(range(1, 8)))))
        methods = [f"{name}, polish: false" for name in METHODS + ["genetic, crossover: edge"]]
        for method in methods + ["exhaustive"]:
            with self.subTest(method):
                found = values(search(params, model, "over: {t: {permutation: 8}}, minimize: f, "
                                                     f"method: {method}"))
                self.assertEqual(sorted(found["t"]), list(range(1, 9)))
                self.assertEqual((found["f"], length([int(t) - 1 for t in found["t"]])),
                                 (best, best))

    def test_subset_regression(self) -> None:
        rng = np.random.default_rng(3)
        X = rng.normal(100, 1, (7, 30))
        X[6] = X[0] + X[1]
        y = X[0] - 2 * X[3] + rng.normal(size=30)

        def aic(keep: Any) -> float:
            design = np.vstack([np.ones(30), X[np.array(keep, bool)]]).T
            residuals = y - design @ np.linalg.lstsq(design, y, rcond=1e-10)[0]
            return float(30 * np.log(residuals @ residuals / 30) + 2 * sum(keep))

        found = values(search(f"X: {X.tolist()}, y: {y.tolist()}, keep: {[1] * 7}",
                              "f = 30 * log(subset_rss(X, y, keep) / 30) + 2 * sum(keep)",
                              "over: {keep: binary}, minimize: f"))
        self.assertAlmostEqual(found["f"], min(map(aic, itertools.product([0, 1], repeat=7))), 8)

    def test_boxes_with_many_optima_and_a_narrow_valley(self) -> None:
        rastrigin = "f = sum((x - 1)^2 + 10 - 10 * cos(2 * pi * (x - 1)))"
        rosenbrock = "f = 100 * (x[2] - x[1]^2)^2 + (1 - x[1])^2"
        for method, model in itertools.product(METHODS, [rastrigin, rosenbrock]):
            with self.subTest(method=method, model=model):
                found = values(search("x: [-3, 4]", model,
                                      f"over: {{x: [-4.3, 5.1]}}, minimize: f, method: {method}"))
                np.testing.assert_allclose(found["x"], 1, atol=1e-4)

    def test_a_likelihood_over_whole_and_real_numbers(self) -> None:
        y = np.random.default_rng(4).normal([0] * 12 + [3] * 18)
        found = values(search(f"y: {y.tolist()}, k: 1, rise: 0",
                              "observe y ~ normal(rise * (range(30) > k), 1)",
                              "over: {k: {integer: [1, 29]}, rise: [-9, 9]}, starts: 8",
                              more="derive: {twice: 2 * rise}"))
        rss, k = min((y[:k] @ y[:k] + y[k:].var() * (30 - k), k) for k in range(1, 30))
        self.assertEqual(found["k"], k)
        self.assertAlmostEqual(found["twice"], 2 * y[k:].mean(), 6)
        self.assertAlmostEqual(found["log_likelihood"], -rss / 2 - 15 * math.log(2 * math.pi))

    def test_constraints_that_few_points_meet(self) -> None:
        rng = np.random.default_rng(5)
        weight, worth = rng.integers(5, 30, (2, 30)).tolist()
        best = [0] * 51
        for w, v in zip(weight, worth):
            best = [max(best[c], best[c - w] + v if c >= w else 0) for c in range(51)]
        for method in METHODS:
            with self.subTest(method):
                found = values(search(f"w: {weight}, v: {worth}",
                                      'require dot(w, x) <= 50, "too heavy"; f = dot(v, x)',
                                      "over: {x: {binary: 30}}, maximize: f, method: " + method))
                self.assertLessEqual(np.dot(weight, found["x"]), 50)
                # No small change improves on a greedy packing.
                self.assertAlmostEqual(found["f"], best[50], delta=5 if method == "local" else 0)

    def test_a_permutation_of_listed_values(self) -> None:
        found = values(search("x: [0, 0, 5, 5, 2]", "f = dot(x, [3, 9, 1, 4, 7])",
                              "over: {x: permutation}, minimize: f"))
        self.assertEqual(found["x"], [5, 0, 5, 2, 0])

    def test_a_later_job_takes_the_point(self) -> None:
        self.write("job.yaml", job_text("", "f = dot(x, [1, -1, 1])",
                                        "over: {x: {binary: 3}}, maximize: f"))
        self.buffon("run", "job.yaml")
        self.write("next.yaml", "params: job.h5\nmodel: y = x\nestimate: y\nreplications: 1\n")
        self.assertEqual(values(self.buffon("run", "next.yaml", "--json")), {"y": [1, 0, 1]})

    def test_a_simulated_objective_is_judged_afresh(self) -> None:
        outcome = search("order: 0", "D ~ poisson(6); f = 10 * min(order, D) - 3 * order",
                         "over: {order: {integer: [0, 20]}}, maximize: f", more="replications: 2e4")
        sold = sum(min(7, d) * math.exp(-6) * 6**d / math.factorial(d) for d in range(60))
        self.assertEqual(values(outcome)["order"], 7)
        estimate = outcome.estimates["f"]
        self.assertLess(abs(estimate["value"] - (10 * sold - 21)), 4 * estimate["stderr"])
        self.assertAlmostEqual(estimate["stderr"], 0.119, delta=0.03)
        self.assertIn("fresh", outcome.json["notes"][-1])


class Honesty(BatchTest):
    def test_it_counts_the_starts_that_reached_the_best(self) -> None:
        self.write("job.yaml", job_text(*tour_problem(2, 30)[1:], "over: {t: {permutation: 30}}, "
                                        "minimize: f, method: local, starts: 3"))
        result = self.buffon("run", "job.yaml", "--json").json
        with h5py.File(self.folder / "job.h5") as file:
            ends = file["records/start_objective"][()].tolist()
        self.assertEqual(ends.count(result["estimates"]["f"]["value"]), 1)
        self.assertIn("1 of 3 starts", result["notes"][0])
        self.assertIn("only one start", result["warnings"][0])

    def test_an_unfinished_search_is_not_final(self) -> None:
        for model, fit, cause in [("f = sum(x)", "iterations: 2", "all of its 2 iterations"),
                                  ("f = log(-1 - sum(x))", "", "not finite at any point"),
                                  ("f = x[21 + sum(x)]", "", "index is out of range"),
                                  ("f = log(sum(x))", "", "infinite at this point")]:
            outcome = search("", model, f"over: {{x: {{binary: 20}}}}, minimize: f, {fit}")
            self.assertEqual(outcome.status, 1)
            self.assertIn(cause, json.loads(outcome.stdout)["warnings"][0])

    def test_refusals(self) -> None:
        for params, fit, cause in [
                ("x: [1, 2]", "over: {x: binary}", "give it 0 or 1"),
                ("x: [1, 1]", "over: {x: permutation}", "different values"),
                ("x: [0, 0]", "over: {x: binary}", "not finite at the start"),
                ("x: [1, 1]", "over: {x: {binary: 2}}", "already in the job"),
                ("x: [1, 1]", "over: {x: [0, inf]}, method: annealing", "finite bounds"),
                ("x: [1, 1]", "over: {x: {integer: [0, 2.5]}}", "whole numbers"),
                ("x: [1, 1]", "over: {x: [0, 2]}, method: exhaustive", "no real numbers"),
                ("x: [1, 1]", "over: {x: binary}, method: newton", "annealing"),
                ("x: [1, 1]", "over: {x: binary}, method: local, cooling: 0.5", "belongs to"),
                ("x: [1, 2]", "over: {x: permutation}, crossover: one_point", "would repeat"),
                ("", "over: {x: {binary: [200, 200]}}", "from 1 to 50"),
                ("x: [1, 1], z: 0", "over: {z: binary}", "depends on none")]:
            with self.subTest(fit):
                self.assert_ends(search(params, "f = log(sum(x))", f"{fit}, maximize: f"), 2, cause)


class SameBits(BatchTest):
    def prepare(self, options: str) -> Any:
        _, params, model = tour_problem(3, 26)
        self.write("job.yaml", job_text(params + ", x: 0", model + "; f += exp(x) - 3 * x",
                                        "over: {t: {permutation: 26}, x: [-5, 5]}, minimize: f, "
                                        + options))
        return self.run_job("--threads", "1")

    def run_job(self, *arguments: str, **options: Any) -> Any:
        return self.buffon("run", "job.yaml", "--json", "-o", "/dev/null", *arguments,
                           **options).reproducible

    def test_threads_ranks_and_instruction_sets(self) -> None:
        for options in ["steps: 40, starts: 7", "method: local, starts: 1",
                        "crossover: edge, generations: 20, starts: 3"]:
            with self.subTest(options):
                alone = self.prepare(options)
                self.assertEqual(self.run_job("--threads", "3", "--isa", "scalar"), alone)
                self.assertNotEqual(self.run_job("--seed", "1", "--threads", "1"), alone)
                self.assertEqual(self.run_job("--threads", "1", launcher=mpirun(2)), alone)

    def test_halting_and_resuming(self) -> None:
        unbroken = self.prepare("steps: 600, starts: 8")
        self.assertEqual(self.buffon("run", "job.yaml", "--walltime", "1e-6").status, 75)
        self.assertEqual(self.resume_in_sittings(0.02, "--threads", "1").reproducible, unbroken)
