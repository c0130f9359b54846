"""Each scheme's resamples, against the exact moments of its bootstrap."""
import numpy as np

from tests.engine.bootstrap.jobs import (BootstrapTest, autoregression, for_each, run, run_tables,
                                         side_by_side)

MEAN = "t = mean(d.x)"


def block_moments(x, starts, length):
    """The mean and the standard deviation of the mean of blocks, the last of them cut short."""
    twice = np.r_[x, x]
    whole, rest = (np.array([twice[s:s + size].sum() for s in starts])
                   for size in (length, len(x) % length))
    count = len(x) // length
    return ((count * whole.mean() + rest.mean()) / len(x),
            np.sqrt(count * whole.var() + rest.var()) / len(x))


class IndependentRows(BootstrapTest):
    def test_the_mean_has_its_exact_variance(self):
        for scheme in ("cases", "balanced", "antithetic"):
            for rows in (12, 300):
                x = self.random.exponential(size=rows)
                t = run({"x": x}, MEAN, scheme=scheme).estimates["t"]
                self.assert_close(t["value"], x.mean())
                self.assert_within_error(t, "stderr", x.std() / np.sqrt(rows))
                self.assert_within_error(t, "bias", 0)

    def test_balance_holds_every_row_equally_often(self):
        counts = "t = " + for_each(7, "sum(d.x == #)")
        columns = {"x": range(7), "g": [0, 1, 1, 0, 1, 0, 1]}
        for replications in (2, 5, 1000, 1031):
            for keys in ({}, {"strata": "g"}):
                t = run(columns, counts, replications, scheme="balanced", **keys).estimates["t"]
                self.assert_close(t["bias"], np.zeros(7))

    def test_pairs_and_the_linear_part_steady_the_bias(self):
        x = self.random.normal(size=40)
        model = "t = mean((d.x - mean(d.x))^2)"
        plain, paired, improved = (run({"x": x}, model, **keys).estimates["t"] for keys in
                                   ({}, {"scheme": "antithetic"}, {"bias": "improved"}))
        for t in (plain, paired, improved):
            self.assert_within_error(t, "bias", -x.var() / 40)
        self.assertLess(paired["bias_error"], 0.8 * plain["bias_error"])
        self.assertLess(improved["bias_error"], 0.25 * plain["bias_error"])

    def test_strata_and_tables_keep_their_sizes(self):
        a, b = self.random.normal(size=15), self.random.normal(5, 3, size=25)
        order = self.random.permutation(40)
        mixed = {"x": np.r_[a, b][order], "g": np.r_[np.ones(15), np.zeros(25)][order]}
        contrast = "t = sum(d.x * d.g) / sum(d.g) - sum(d.x * (1 - d.g)) / sum(1 - d.g)"
        outcomes = [run(mixed, contrast, strata="g", scheme=scheme, jackknife=True)
                    for scheme in ("cases", "balanced", "antithetic")]
        outcomes.append(run_tables({"a": {"x": a}, "b": {"x": b}}, "t = mean(a.x) - mean(b.x)",
                                   jackknife=True))
        for outcome in outcomes:
            self.assert_within_error(outcome.estimates["t"], "stderr",
                                     np.sqrt(a.var() / 15 + b.var() / 25))
            self.assert_close(outcome.estimates["jackknife(t)"]["stderr"],
                              np.sqrt(a.var() / 14 + b.var() / 24))

    def test_rows_are_the_same_wherever_the_model_reads_them(self):
        """Lanes leave this loop at different turns, and read at different positions."""
        model = ("s = 0; k = 0\n"
                 "while k < 1 + (d.x[1] > 0) + (d.x[2] > 0) { s = sum(d.x * (k + 1)) / (k + 1); "
                 "k += 1 }\n"
                 "j = 1 + (d.x[3] > 0)\n"
                 "t = abs(s - sum(d.x)) + abs(d.x[j] - where(j == 1, d.x[1], d.x[2]))")
        x = self.random.integers(-9, 10, size=200)
        for keys in ({}, {"scheme": "antithetic"}, {"scheme": "stationary", "block": 5}):
            t = run({"x": x}, model, 600, **keys).estimates["t"]
            self.assertEqual((t["value"], t["stderr"], t["bias"]), (0, 0, 0))


class FittedModels(BootstrapTest):
    def test_residuals_have_the_variance_of_least_squares(self):
        for rows in (25, 400):
            x = self.random.uniform(size=rows)
            y = 1 + 2 * x + self.random.exponential(size=rows)
            design = np.c_[np.ones(rows), x]
            fit = np.linalg.lstsq(design, y, rcond=None)[0]
            variances = np.diag(np.linalg.inv(design.T @ design)) * (y - design @ fit).var()
            t = run({"x": x, "y": y}, "t = least_squares([1, d.x], d.y)", scheme="residuals",
                    fitted={"y": "t[1] + t[2] * d.x"}).estimates["t"]
            self.assert_close(t["value"], fit)
            self.assert_within_error(t, "stderr", np.sqrt(variances))
            self.assert_within_error(t, "bias", 0)

    def test_residuals_in_blocks(self):
        x = autoregression(self.random, 1, 60, 0.6)[0] + 5
        t = run({"x": x}, MEAN, scheme="circular", block=6, fitted={"x": "t"}).estimates["t"]
        self.assert_within_error(t, "stderr", block_moments(x, range(60), 6)[1])

    def test_a_fitted_rate_is_inverse_gamma(self):
        for n in (20, 300):
            x = self.random.exponential(size=n)
            t = run({"x": x}, "t = 1 / mean(d.x)", scheme="parametric",
                    draw={"x": "exponential(rate=t)"}).estimates["t"]
            self.assert_within_error(t, "bias", 1 / x.mean() / (n - 1))
            self.assert_within_error(t, "stderr", n / x.mean() / (n - 1) / np.sqrt(n - 2))

    def test_a_law_may_differ_by_row_or_be_a_process(self):
        x = np.arange(1, 31)
        y = self.random.poisson(2 * x)
        t = run({"x": x, "y": y}, "t = sum(d.y) / sum(d.x)", scheme="parametric",
                draw={"y": "poisson(t * d.x)"}).estimates["t"]
        self.assert_within_error(t, "stderr", np.sqrt(y.sum()) / x.sum())
        t = run({"x": x, "y": y}, "t = last(d.y)", scheme="parametric",
                draw={"y": "brownian(d.x)"}).estimates["t"]
        self.assert_within_error(t, "stderr", np.sqrt(30))


class Blocks(BootstrapTest):
    def test_fixed_blocks_have_their_exact_variance_and_centre(self):
        for rows, length in ((48, 6), (53, 8), (200, 11)):
            x = autoregression(self.random, 1, rows, 0.5)[0]
            x[[0, -1]] += 8  # what the ends weigh then matters
            for scheme, starts in (("circular", range(rows)), ("moving", range(rows - length + 1)),
                                   ("nonmoving", range(0, rows - length + 1, length))):
                t = run({"x": x}, MEAN, scheme=scheme, block=length).estimates["t"]
                self.assert_within_error(t, "stderr", block_moments(x, starts, length)[1])
                self.assert_within_error(t, "bias", 0)
                t = run({"x": x}, MEAN, 64, scheme=scheme, block=length, bias="improved")
                self.assert_close(t.estimates["t"]["bias"], 0)

    def test_a_long_series_is_centred_by_its_ends(self):
        x = self.random.normal(30, size=5000)
        x[:3] += 100
        t = run({"x": x}, "t = [mean(d.x), sum(d.x)]", 2000, scheme="moving",
                block=50).estimates["t"]
        self.assertLess(block_moments(x, range(4951), 50)[0] - x.mean(), -50 * t["bias_error"][0])
        self.assert_within_error(t, "bias", 0)

    def test_stationary_blocks_have_the_variance_of_politis_and_romano(self):
        for rows in (40, 200):
            x = autoregression(self.random, 1, rows, 0.7)[0]
            z = x - x.mean()
            lags = np.arange(1, rows)
            around = np.array([np.mean(z * np.roll(z, lag)) for lag in lags])
            variance = (z.var() + 2 * np.sum((1 - lags / rows) * (1 - 1 / 5)**lags * around)) / rows
            t = run({"x": x}, MEAN, scheme="stationary", block=5).estimates["t"]
            self.assert_within_error(t, "stderr", np.sqrt(variance))
            self.assert_within_error(t, "bias", 0)

    def test_blocks_of_blocks_break_no_pair(self):
        x = autoregression(self.random, 1, 150, 0.7)[0]
        t = run({"x": x}, "t = mean(d.x * d.x_lag2)", scheme="circular", block=7,
                lags=2).estimates["t"]
        self.assert_close(t["value"], np.mean(x[2:] * x[:-2]))
        self.assert_within_error(t, "stderr", block_moments(x[2:] * x[:-2], range(148), 7)[1])
        self.assert_within_error(t, "bias", 0)

    def test_chosen_blocks_are_near_the_best(self):
        for memory in (0.4, 0.8):
            best = (1.5 * 1000 * (2 * memory / (1 - memory**2))**2)**(1 / 3)
            for rule in ("auto", "subsampling"):
                lengths = [run({"x": x}, MEAN, 32, scheme="circular", block=rule)
                           .estimates["block(rows)"]["value"]
                           for x in autoregression(self.random, 9, 1000, memory)]
                self.assertLess(abs(np.log(np.median(lengths) / best)), np.log(1.6), lengths)

    def test_intervals_cover_the_mean_of_a_series(self):
        """Independent rows would cover 74% of the time."""
        table = side_by_side(autoregression(self.random, 300, 120, 0.5))
        found = run(table, "t = " + for_each(300, "mean(d.x#)"), 400, scheme="moving", block=10,
                    intervals=["studentized", "percentile"]).estimates
        for name, least in (("t", 0.91), ("percentile(t)", 0.85)):
            covered = np.mean(np.multiply(found[name]["low"], found[name]["high"]) < 0)
            self.assertTrue(least < covered < 0.99, (name, covered))
