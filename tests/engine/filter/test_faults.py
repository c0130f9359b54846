"""What a filter refuses, fails on, and warns of."""
import json

import numpy as np

from tests.engine.filter.exact import WALK, job, random_walk, run, walk_filter
from tests.support import FolderTest

Y = random_walk(30)

HEAD = """\
params: {y: [0.1, 0.3, 7, 0.2]}
estimate: [x]
filter: {particles: 600, filters: 4, method: METHOD}
model: |
  x = 0
  for t in 1:4 {
    x ~ uniform(x - 1, x + 1)
"""


class Faults(FolderTest):
    def with_line(self, line, command="run", method="bootstrap"):
        self.write("job.yaml", HEAD.replace("METHOD", method) + f"    {line}\n  }}\n")
        return self.buffon(command, "job.yaml")

    def test_random_conditions_are_refused(self):
        for line, column in (("if x > 0 { observe y[t] ~ normal(x, 1) }", 16),
                             ("n ~ poisson(2); for k in 1:n { observe y[t] ~ normal(x, 1) }", 36),
                             ("while x < 0 { x += 1; observe y[t] ~ normal(x, 1) }", 27)):
            with self.subTest(line):
                outcome = self.with_line(line, "check")
                self.assert_ends(outcome, 2, "random condition")
                self.assertIn(f"job.yaml:8:{column}:", outcome.stderr)

    def test_zero_weight_names_the_observation(self):
        for method in ("bootstrap", "rejection"):
            outcome = self.with_line(
                "observe 0 ~ normal(x, 9); observe y[t] ~ uniform(x - 1, x + 1)", method=method)
            self.assert_ends(outcome, 1, "job.yaml:8:31: the total weight is zero at step 3")

    def test_broken_numbers(self):
        self.assert_ends(self.with_line("factor log(x)"), 1, "a weight that is NaN")
        self.assert_ends(self.with_line("factor where(x > 0, inf, 0)"), 1, "that is infinite")
        self.assert_ends(self.with_line("observe y[t] ~ normal(0, x)"), 1, "sd must be finite")
        self.assert_ends(self.with_line("observe 0 ~ normal(0, exp(900 * x))"), 1, "sd must be")
        self.assert_ends(self.with_line('factor 0; require x < 3, "far out"'), 1, "far out (x")
        self.assert_ends(self.with_line("factor 0; if t == 4 { x = log(x) }"), 1, "'x' is NaN")

    def test_particles_without_weight_may_be_broken(self):
        model = "x ~ normal(); if x < 0 { factor -inf }\nobserve 0 ~ normal(0, 1); root = sqrt(x)^2"
        found = run(model, ["root"]).estimates
        self.assertAlmostEqual(found["root"]["value"], np.sqrt(2 / np.pi), delta=0.02)
        self.assertAlmostEqual(found["log_likelihood"]["value"], -np.log(8 * np.pi) / 2, delta=0.03)

    def test_refusals(self):
        loop = "x = 0; t = 1\nwhile {} {{ x ~ normal(x, 1); observe {} ~ normal(x, 1); t += 1 }}"
        endless, beyond = loop.format("t > 0", "0"), loop.format("t < 3000", "y[t]")
        for text, words in (
                (job("x ~ normal()"), "a filter needs observations"),
                (job(WALK, ["z"], {"y": Y}), "'z' is not set"),
                (job(WALK, params={"y": Y}, filter={"particles": 1}), "filter.particles"),
                (job(WALK, params={"y": Y}, filter={"resample_below": 2}), "a share of the"),
                (job(WALK, params={"y": Y}, replications=10), "cannot be combined"),
                (job(endless, max_turns=5000), "passed its limit of 5000 turns"),
                (job(beyond, params={"y": np.zeros(2000)}), "out of range"),
                (job("x[1:99] ~ normal(); observe 0 ~ normal(sum(x), 1)", ["sum(x)"],
                     filter={"particles": 1e9}, quantiles={"of": "x", "levels": 0.5}), "64 GiB")):
            with self.subTest(words):
                self.write("job.yaml", text)
                self.assert_ends(self.buffon("check", "job.yaml"), 2, words)

    def test_replications_are_not_ignored(self):
        self.write("job.yaml", job(WALK, params={"y": Y}))
        self.assert_ends(self.buffon("run", "job.yaml", "--replications", "9"), 2, "takes no")

    def test_a_long_table_shows_its_ends(self):
        self.write("job.yaml", job(WALK, params={"y": random_walk(1001)}, filter={"particles": 9}))
        lines = self.buffon("run", "job.yaml").stdout.splitlines()
        self.assertEqual([line.split()[0] for line in lines[10:13]],
                         ["filtered(x)[10]", "(981", "filtered(x)[992]"])

    def test_check_tells_the_defaults(self):
        model = json.dumps(WALK)
        self.write("job.yaml", f"params: {{y: [1, 2, 3]}}\nmodel: {model}\nestimate: x\nfilter:\n")
        told = self.buffon("check", "job.yaml").stdout
        self.assertIn("16 bootstrap filters of 10000 particles, over 3 steps", told)
        self.assertIn("'x' at each step", told)

    def assert_warns(self, outcome, words):
        self.assertIn(words, "\n".join(outcome.json["warnings"]))

    def test_an_outlier(self):
        outcome = run(WALK, params={"y": np.where(np.arange(30) == 11, 25, Y)})
        self.assert_warns(outcome, "at step 12")
        self.assert_warns(outcome, "log_likelihood is dominated")

    def test_no_interval_past_a_gross_outlier(self):
        """The filters agree there, on means that are hundreds of errors from Kalman's."""
        y = np.where(np.isin(np.arange(30), (11, 20)), 50 + np.arange(30), Y)
        outcome = run(WALK, params={"y": y})
        self.assert_warns(outcome, "a particle or two at step 12")
        found = outcome.estimates
        means, errors = (found["filtered(x)"][key] for key in ("value", "stderr"))
        np.testing.assert_array_less(np.abs(means - walk_filter(y).means)[:11],
                                     4.5 * np.array(errors[:11]))
        self.assertEqual(errors[11:] + [found["x"]["low"], found["log_likelihood"]["low"]],
                         [None] * 21)
        robust = WALK.replace("normal(x, 1)", "student_t(4, x, 1)")
        self.assertEqual(run(robust, params={"y": y}).json["warnings"], [])

    def test_a_mild_outlier_keeps_its_errors(self):
        outcome = run(WALK, params={"y": Y + 6 * (np.arange(30) == 11)})
        self.assert_warns(outcome, "at step 12")
        self.assertIsNotNone(outcome.estimates["log_likelihood"]["stderr"])

    def test_a_static_parameter_collapses(self):
        """In a loop that is written out, and in one that is not."""
        step = "x ~ normal(x, s); observe y[t] ~ normal(x, 1)"
        for loop in (f"for t in 1:len(y) {{ {step} }}", f"while t <= len(y) {{ {step}; t += 1 }}"):
            model = f"s ~ uniform(0.1, 1); x = 0; t = 1\n{loop}"
            outcome = run(model, params={"y": random_walk(900)}, filter={"particles": 300})
            self.assert_warns(outcome, "has collapsed")
            self.assertEqual(run(model, params={"y": Y}).json["warnings"], [])

    def test_other_warnings(self):
        self.assert_warns(run(WALK, ["x > 99"], {"y": Y}), "the same in all filters")
        self.assert_warns(run(WALK, params={"y": Y}, quantiles={"of": "x", "levels": 0.9999}),
                          "beyond the level 0.9999")
        alone = run(WALK, params={"y": Y}, filter={"filters": 1})
        self.assert_warns(alone, "one filter gives no errors")
        self.assertIsNone(alone.estimates["x"]["stderr"])
