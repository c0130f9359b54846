"""Where the bootstrap misleads, fails or is refused."""
import numpy as np

from tests.engine.bootstrap.jobs import BootstrapTest, autoregression, run

MEAN = "t = mean(d.x)"
KINDS = ["bca", "percentile", "basic", "normal", "studentized"]


class Warnings(BootstrapTest):
    def assert_warns(self, outcome, words):
        self.assertIn(words, " ".join(outcome.json["warnings"]))

    def test_sound_jobs_have_none(self):
        x, y = self.random.normal(size=(2, 100))
        for columns, model in (({"x": x}, MEAN), ({"x": np.sort(x)}, MEAN),
                               ({"x": np.r_[np.sort(x[:50]), np.sort(x[50:])]}, MEAN),
                               ({"x": np.sort(x), "y": np.sort(x) + y},
                                "t = least_squares([1, d.x], d.y)")):
            self.assertEqual(run(columns, model, 5000).json["warnings"], [], model)

    def test_the_jackknife_of_a_smooth_statistic_has_none(self):
        outcome = run({"x": self.random.normal(size=100)}, "t = sd(d.x)", 9000, jackknife=True)
        self.assertEqual(outcome.json["warnings"], [])

    def test_constant_data_give_a_point(self):
        for keys in ({}, {"scheme": "moving"}, {"scheme": "antithetic"}):
            outcome = run({"x": np.full(40, 0.1)}, "t = max(d.x)", 500, intervals=KINDS, **keys)
            self.assert_warns(outcome, "the same in every resample")
            for name, t in outcome.estimates.items():
                if name != "block(rows)":
                    self.assertEqual((t["stderr"], t["low"], t["high"]), (0, 0.1, 0.1), name)

    def test_ties_leave_every_limit_finite(self):
        outcome = run({"x": [0] * 18 + [1, 1]}, MEAN, intervals=KINDS)
        self.assert_warns(outcome, "few distinct values")
        self.assert_warns(outcome, "the place of the studentized one")
        for t in outcome.estimates.values():
            self.assertTrue(-0.2 < t["low"] < 0.1 < t["high"] < 0.5, t)

    def test_each_known_failure_is_named(self):
        x = self.random.normal(size=100)
        series = {"x": autoregression(self.random, 1, 200, 0.7)[0]}
        for outcome, words in (
                (run({"x": x}, "t = max(d.x)", 2000), "as with a maximum"),
                (run({"x": x}, "t = max(d.x) - min(d.x)", 2000), "as with a maximum"),
                (run({"x": np.r_[x, 50]}, MEAN, 2000), "over half the variance"),
                (run({"x": x[:6]}, MEAN, 2000), "fewer than 10 rows"),
                (run({"x": x + 5}, "t = sum(d.x)", 500, jackknife=True), "jackknife's bias"),
                (run({"x": x + 5}, "t = sum(d.x) / 100", 500, jackknife=True), "jackknife's bias"),
                (run({"x": x}, MEAN, 100), "too few to fix"),
                (run({"x": x}, MEAN, 20), "itself uncertain"),
                (run({"x": x}, "s = sort(d.x); t = sum(s[2:len(s)] > s[1:len(s) - 1])", 500),
                 "too lopsided"),
                (run({"x": x}, MEAN, 500, scheme="circular", block=25), "only 4 blocks"),
                (run(series, MEAN, 500), "neighbouring rows"),
                (run(series, MEAN, 500, intervals="basic"), "neighbouring rows"),
                (run(series, MEAN, 500, scheme="residuals", fitted={"x": "t"}),
                 "neighbouring residuals"),
                (run(series, "n = len(d.x); t = correlation(d.x[2:n], d.x[1:n - 1])", 500,
                     scheme="circular", block=4), "needs 'lags'"),
                (run({"x": x - x.mean() + 0.164}, MEAN, 100,
                     test={"tail": "upper", "draw": {"x": "normal()"}}), "on which side")):
            self.assert_warns(outcome, words)


class Faults(BootstrapTest):
    COLUMNS = {"x": range(12), "g": [1] + [0] * 11}

    def test_no_resample_is_dropped(self):
        outcome = run(self.COLUMNS, "t = sum(d.x * d.g) / sum(d.g)")
        self.assertEqual(outcome.status, 1)
        self.assertIn("'t' is NaN in a resample", outcome.stderr)
        self.assertIn("buffon replay job.yaml", outcome.stderr)
        self.assertEqual(run(self.COLUMNS, "t = sum(d.x * d.g) / sum(d.g)", strata="g").status, 0)
        self.assertIn("infinite on the data", run(self.COLUMNS, "t = log(min(d.x))").stderr)

    def test_a_model_of_fixed_size_gets_the_percentile_interval(self):
        outcome = run(self.COLUMNS, "t = mean(d.x[1:12])", 500)
        self.assertIn("percentile", " ".join(outcome.json["notes"]))

    def test_a_long_loop_of_fixed_length_is_told_what_to_do(self):
        outcome = run({"x": range(300)}, "t = 0; for i in 1:300 { t += d.x[i] }", 500)
        self.assertIn("len(d.column)", outcome.stderr)

    def test_refusals(self):
        upper = {"tail": "upper"}
        for model, keys, words in (
                (MEAN, {"resample": "e"}, "not a table"),
                (MEAN, {"resample": ["d", "d"]}, "listed twice"),
                (MEAN, {"block": 3}, "not with `scheme: cases`"),
                (MEAN, {"scheme": "circular", "block": 7}, "at most half"),
                (MEAN, {"scheme": "circular", "lags": 11}, "at least two rows"),
                (MEAN, {"scheme": "circular", "strata": "g"}, "not with `scheme: circular`"),
                (MEAN, {"scheme": "residuals"}, "needs 'fitted'"),
                (MEAN, {"scheme": "residuals", "fitted": {"z": "t"}}, "no resampled table has"),
                (MEAN, {"scheme": "residuals", "fitted": {"x": "[1, 2]"}}, "each of the 12 rows"),
                (MEAN, {"scheme": "parametric"}, "needs 'draw'"),
                (MEAN, {"scheme": "parametric", "draw": {"x": "t"}}, "needs a law"),
                (MEAN, {"scheme": "antithetic", "replications": 101}, "must be even"),
                (MEAN, {"replications": 1}, "one resample"),
                (MEAN, {"strata": "x"}, "a value of its own"),
                (MEAN, {"intervals": ["bca", "bca"]}, "listed twice"),
                (MEAN, {"intervals": "studentized", "stderr": {"u": "1"}}, "not listed under"),
                (MEAN, {"test": upper}, "obey its null"),
                (MEAN, {"test": {**upper, "pooled": True}}, "nothing to pool"),
                (MEAN, {"test": {**upper, "independent": ["x", "g"]}}, "nothing would be"),
                (MEAN, {"test": {**upper, "independent": "x", "replace": {"x": "1"}}}, "one null"),
                ("t = mean(d.x[1:12])", {"intervals": "bca"}, "when rows are left out"),
                ("Z ~ normal(); t = mean(d.x) + Z", {}, "function of the data alone")):
            outcome = run(self.COLUMNS, model, **keys)
            self.assertEqual(outcome.status, 2, keys)
            self.assertIn(words, outcome.stderr)
            self.assertRegex(outcome.stderr, r"job\.yaml:\d+:\d+")
