"""One model in many spellings, and random models against plain replications."""
import json
import random

import numpy as np

from tests.engine.filter.exact import WALK, ExactTest, job, kalman, random_walk, run, walk_filter
from tests.support import run_job

Y = random_walk(36)
EXACT = walk_filter(Y)
STEP = "x ~ normal(x, 0.5); observe y[t] ~ normal(x, 1)"

STATES = {
    "while": f"x = 0; t = 1\nwhile t <= len(y) {{ {STEP}; t += 1 }}",
    "nested": f"x = 0\nfor a in 0:5 {{ for b in 1:6 {{ t = 6 * a + b; {STEP} }} }}",
    "def of a step": "def step(x, y) { z ~ normal(x, 0.5); observe y ~ normal(z, 1); return z }\n"
                     "x = 0\nfor t in 1:len(y) { x ~ step(x, y[t]) }",
    "def of it all": f"def all(y) {{ x = 0; for t in 1:len(y) {{ {STEP} }}; return x }}\n"
                     "x ~ all(y)",
    "first apart": "x ~ normal(0, 0.5); observe y[1] ~ normal(x, 1)\n"
                   f"for t in 2:len(y) {{ {STEP} }}",
    "factor": "x = 0\nfor t in 1:len(y) { x ~ normal(x, 0.5); factor logpdf(normal(x, 1), y[t]) }",
    "small steps": "x = 0\nfor t in 1:len(y) {\n"
                   "for k in 1:4 { x ~ normal(x, 0.25) }\nobserve y[t] ~ normal(x, 1) }",
    "random loop within": "x = 0\nfor t in 1:len(y) { n ~ poisson(2); for k in 0:n {"
                          "x ~ normal(x, 0.5 / sqrt(n + 1)) }\nobserve y[t] ~ normal(x, 1) }",
}

PATHS = {
    "elements": "X[1] ~ normal(0, 0.5); n = len(y)\n"
                "for t in 1:n { observe y[t] ~ normal(X[t], 1); X[t + 1] ~ normal(X[t], 0.5) }\n"
                "x = X[n]",
    "process": "X ~ brownian(grid(9, 36)); observe y ~ normal(X, 1); x = last(X)",
    "sums": "Z[1:36] ~ normal(0, 0.5); X = cumsum(Z)\n"
            "for t in 1:36 { observe y[t] ~ normal(X[t], 1) }\nx = last(X)",
}


class Spellings(ExactTest):
    def test_states(self):
        for name, model in STATES.items():
            with self.subTest(name):
                self.assert_filters(run(model, params={"y": Y}), EXACT)

    def test_moving_after_the_observation(self):
        model = ("x ~ normal(0, 0.5)\n"
                 "for t in 1:len(y) { observe y[t] ~ normal(x, 1); x ~ normal(x, 0.5) }")
        self.assert_filters(run(model, params={"y": Y}), EXACT)

    def test_paths(self):
        for name, model in PATHS.items():
            with self.subTest(name):
                outcome = run(model, ["X", "x"], {"y": Y}, {"particles": 8000})
                self.assert_filters(outcome, EXACT, "X", last="x")
                prior = 0.25 * np.minimum.outer(*2 * [np.arange(1, 37)])
                smoothed = prior @ np.linalg.solve(prior + np.eye(36), Y)
                whole = {field: numbers[:36] for field, numbers in outcome.estimates["X"].items()}
                self.assert_near(whole, smoothed)

    def test_a_path_is_not_drawn_early_for_a_report(self):
        model = "X ~ brownian(grid(9, 36)); x = last(X); observe y ~ normal(X, 1)"
        outcome = run(model, params={"y": Y})
        self.assert_near(outcome.estimates["log_likelihood"], EXACT.log_likelihood)
        self.assertNotIn("filtered(x)", outcome.estimates)
        self.assertIn("depends on the states of later steps", outcome.json["notes"][-1])

    def test_what_is_set_later_is_not_reported_early(self):
        found = run(f"z = 0\n{WALK}z = x", ["z"], {"y": Y}).estimates
        self.assertEqual(list(found), ["z", "log_likelihood"])

    def test_two_series_of_one_path(self):
        rows = np.column_stack([Y, Y + np.random.default_rng(4).normal(0, 1, 36)])
        model = ("X ~ brownian(grid(9, 36)); observe a ~ normal(X, 1); observe b ~ normal(X, 1)\n"
                 "x = last(X)")
        outcome = run(model, ["X", "x"], {"a": rows[:, 0], "b": rows[:, 1]}, {"particles": 20000})
        self.assert_filters(outcome, kalman(rows, 1, 0.25, [[1], [1]], np.eye(2), 0), "X", "x")

    def test_missing_observations(self):
        """A `while` this long stays a loop for most of its turns."""
        y = random_walk(1500)
        seen = np.random.default_rng(5).random(1500) < 0.7
        exact = walk_filter(np.where(seen, y, np.nan))
        model = ("x = 0; t = 1\nwhile t <= len(y) { x ~ normal(x, 0.5)\n"
                 "if seen[t] { observe y[t] ~ normal(x, 1) }\nt += 1 }")
        found = run(model, params={"y": y, "seen": 1 * seen}).estimates
        self.assert_near(found["filtered(x)"], exact.means)
        self.assert_near(found["log_likelihood"], exact.log_likelihood, widest=0.5)

    def test_a_long_series_is_looped_over(self):
        y = random_walk(100_000)
        table = "y\n" + "\n".join(map(str, y))
        path = "X = zeros(len(y) + 1)\nfor t in 1:len(y) { X[t + 1] ~ normal(X[t], 0.5)\n" \
               "observe y[t] ~ normal(X[t + 1], 1) }\nx = last(X)"
        for model in (WALK, path):
            text = job("y = d.y\n" + model, data={"d": "d.csv"},
                       filter={"particles": 128, "filters": 2, "each_step": False})
            outcome = run_job(text, "--threads", "1", files={"d.csv": table})
            self.assertAlmostEqual(outcome.estimates["x"]["value"], walk_filter(
                y[-50:] - y[-50]).means[-1] + y[-50], delta=0.3)
            self.assertIn("over 100000 steps", outcome.json["notes"][0])


class RandomModel:
    """Its draws have no spread, so a filter and plain replications must agree to a rounding."""

    NAMES = "abcd"

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.loops = 0

    def term(self, counters):
        return self.random.choice([*self.NAMES, *self.NAMES, "0.5", "m[k]", "sum(m) / 20",
                                   *(f"y[{counter}]" for counter in counters)])

    def expression(self, counters):
        sign = self.random.choice("+-*")
        return f"sin({self.term(counters)} {sign} {self.term(counters)})"

    def loop(self, counters):
        self.loops += 1
        i = f"i{self.loops}"
        body = self.block([*counters, i])
        turns = self.random.choice([0, 1, 2, 3])
        if counters and self.random.random() < 0.5:
            return f"for {i} in 1:floor(3 * y[{counters[-1]}]) {{\n{body}\n}}"
        if self.loops == 1 or self.loops == 3 and not counters:
            return f"{i} = 1\nwhile {i} <= len(y) {{\n{body}\n{i} += 1\n}}"
        return f"for {i} in 1:{turns} {{\n{body}\n}}"

    def statement(self, counters):
        name, value = self.random.choice(self.NAMES), self.expression(counters)
        kind = self.random.randrange(11 if len(counters) < 3 else 8)
        if kind >= 8:
            return self.loop(counters)
        observe = f"observe {self.random.random():.2f} ~ normal({value}, 1)"
        return [f"{name} = {value}", f"{name} ~ normal({value}, 0)", observe,
                f"{name} = {self.term(counters)}", f"m[k] = {value}",
                f"k = 1 + floor(19 * abs({value}))",
                f"if {name} > 0.1 {{ factor {value} }} else {{ {name} ~ normal({value}, 0) }}",
                f"if y[{counters[-1] if counters else 1}] > 0.5 {{ {observe} }}"][kind]

    def block(self, counters):
        return "\n".join(self.statement(counters) for _ in range(self.random.randint(2, 5)))

    def text(self):
        return ("a ~ normal(0.3, 0); b = 0.2; c ~ normal(0.7, 0); d = 0.9; k = 2; m = zeros(20)\n"
                f"{self.block([])}\nobserve 0 ~ normal(a, 1)\n{self.loop([])}\n{self.block([])}")


class RandomModels(ExactTest):
    SEEDS = range(40)

    def assert_agree(self, text):
        plain = {key: value for key, value in json.loads(text).items() if key != "filter"}
        wanted = run_job(json.dumps({**plain, "replications": 2}), "--threads", "1").estimates
        found = run_job(text, "--threads", "1").estimates
        for name in wanted:
            np.testing.assert_allclose(found[name]["value"], wanted[name]["value"],
                                       rtol=1e-9, atol=1e-9)

    def test_they_agree_with_replications(self):
        for seed in self.SEEDS:
            y = np.random.default_rng(seed).random(600)
            text = job(RandomModel(seed).text(), [*"abcd", "m"], {"y": y},
                       {"particles": 3, "filters": 1,
                        "method": ["bootstrap", "rejection"][seed % 2]})
            with self.subTest(seed):
                self.assert_agree(text)

    def test_long_paths_agree_too(self):
        """The first two keep a few elements of X; the last has to be written out."""
        for start, step, end in (
                ("X = zeros(n); X[1] = 0.3; X[2] ~ normal(1, 0)",
                 "X[t] ~ normal(sin(X[t - 1] + t) + X[t - 2] / 3, 0); x = X[t]",
                 "X[n] * X[n - 4] + X[2]"),
                ("for t in 1:n { X[t] = [0.1, 0.2] }",
                 "X[t][2] ~ normal(sin(X[t - 1][1] + t), 0); X[t][1] = X[t][2] - X[t - 2][2] / 2;"
                 "x = X[t][1]", "sum(X[n - 1])"),
                ("X = zeros(n)", "X[t] ~ normal(sin(X[max(t - 2, 9)] + t), 0); x = X[t]",
                 "X[500]")):
            model = (f"n = 14000; {start}\nfor t in 3:n {{ {step}; observe 0.5 ~ normal(x, 1) }}\n"
                     f"end = {end}")
            with self.subTest(step):
                self.assert_agree(job(model, ["end"], filter={"particles": 2, "filters": 1}))
