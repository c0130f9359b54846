"""Quantiles and shortfalls of whole jobs, against closed forms."""
import math
import unittest
from statistics import NormalDist
from typing import Any

from tests.support import FolderTest, mpirun, run_job

NORMAL = NormalDist()


def job(model: str, levels: str, replications: str, keys: str = "", of: str = "X") -> str:
    return (f"model: |\n  {model}\nquantiles: {{of: {of}, levels: {levels}}}\n"
            f"replications: {replications}\n{keys}\n")


def normal_shortfall(level: float) -> float:
    return NORMAL.pdf(NORMAL.inv_cdf(level)) / (1 - level)


class Quantiles(FolderTest):
    def assert_near(self, estimate: Any, wanted: float, *index: int) -> None:
        value, error = estimate["value"], estimate["stderr"]
        for i in index:
            value, error = value[i], error[i]
        self.assertLessEqual(abs(value - wanted), 4 * error)

    def assert_warns(self, result: Any, label: str, words: str) -> None:
        self.assertTrue(any(label in warning and words in warning
                            for warning in result["warnings"]), result["warnings"])

    def test_errors_match_their_asymptotic_values(self) -> None:
        result = run_job(job("X ~ exponential(rate = 1)", "[0.1, 0.99]", "2e6")).json
        self.assertEqual(list(result["estimates"]), ["quantile(X)", "shortfall(X)"])
        self.assertEqual(result["warnings"], [])
        quantile, shortfall = result["estimates"].values()
        for i, level in enumerate([0.1, 0.99]):
            self.assert_near(quantile, -math.log(1 - level), i)
            self.assert_near(shortfall, 1 - math.log(1 - level), i)
            scale = math.sqrt((1 - level) * 2e6)
            self.assertAlmostEqual(quantile["stderr"][i] * scale / math.sqrt(level), 1, delta=0.15)
            self.assertAlmostEqual(shortfall["stderr"][i] * scale / math.sqrt(1 + level), 1,
                                   delta=0.04)

    def test_atoms_are_exact(self) -> None:
        estimates = run_job(job("X ~ binomial(3, 0.5)", "[0.1, 0.6, 0.8]", "1e5")).estimates
        for field in ("value", "low", "high"):
            self.assertEqual(estimates["quantile(X)"][field], [0, 2, 2])
        self.assert_near(estimates["shortfall(X)"], 2 + 0.125 / 0.2, 2)

    def test_a_level_between_atoms_gets_both(self) -> None:
        quantile = run_job(job("X ~ binomial(3, 0.5)", "0.5", "1e5")).estimates["quantile(X)"]
        self.assertEqual((quantile["low"], quantile["high"]), ([1], [2]))

    def test_axes_are_scenarios_then_elements_then_levels(self) -> None:
        keys = "params: {m: 0}\nsweep: {m: [0, 10, 20]}\nestimate: [Z]"
        estimates = run_job(job("Z ~ normal(0, 1); X = [m + Z, m - 2 * Z]", "[0.05, 0.9]", "1e5",
                                keys, of="[X, Z]")).estimates
        for s in range(3):
            for k, level in enumerate([0.05, 0.9]):
                self.assert_near(estimates["quantile(Z)"], NORMAL.inv_cdf(level), s, k)
                for e in range(2):
                    self.assert_near(estimates["quantile(X)"],
                                     10 * s + (e + 1) * NORMAL.inv_cdf(level), s, e, k)
                    self.assert_near(estimates["shortfall(X)"],
                                     10 * s + (e + 1) * normal_shortfall(level), s, e, k)

    def test_weights_reach_far_tails_on_both_sides(self) -> None:
        for level in (1 - 1e-12, 1e-12, 1e-250):
            z = NORMAL.inv_cdf(level)
            keys = f"importance: {{X: {{tilt: {z}}}}}"
            quantile = run_job(job("X ~ normal(0, 1)", repr(level), "1e5", keys)
                               ).estimates["quantile(X)"]
            self.assert_near(quantile, z, 0)
            self.assertLess(quantile["stderr"][0], 0.003)

    def test_observations_of_any_scale_give_posterior_quantiles(self) -> None:
        for shift in (0, -5000, 5000):
            model = f"X ~ normal(0, 1); observe 1 ~ normal(X, 1); factor {shift}"
            estimates = run_job(job(model, "[0.025, 0.9]", "1e5")).estimates
            for k, level in enumerate([0.025, 0.9]):
                self.assert_near(estimates["quantile(X)"], 0.5 + NORMAL.inv_cdf(level) / 2**0.5, k)
                self.assert_near(estimates["shortfall(X)"], 0.5 + normal_shortfall(level) / 2**0.5,
                                 k)

    def test_tuned_designs_serve(self) -> None:
        model = "Y ~ normal(0, 1); Z ~ normal(0, 1); X = 0.8 * Y + 0.6 * Z"
        for design in ("stratify: {draw: Y, strata: 16, allocation: optimal}",
                       "split: {reuse: [Y], copies: auto}"):
            keys = f"estimate: X > 0.8\nsampling: {{{design}}}"
            estimates = run_job(job(model, "0.8", "1e5", keys)).estimates
            self.assert_near(estimates["quantile(X)"], NORMAL.inv_cdf(0.8), 0)
            self.assert_near(estimates["shortfall(X)"], normal_shortfall(0.8), 0)

    def test_a_level_beyond_the_sample_gets_no_interval(self) -> None:
        result = run_job(job("X ~ normal(0, 1)", "[1e-5, 0.5, 0.9999]", "1e4")).json
        for name, missing in (("quantile(X)", [True, False, True]),
                              ("shortfall(X)", [False, False, True])):
            self.assertEqual([high is None for high in result["estimates"][name]["high"]], missing)
        self.assert_warns(result, "quantile(X)[3]", "too few")

    def test_a_proposal_that_overshoots_the_level_gets_no_value(self) -> None:
        result = run_job(job("X ~ normal(0, 1)", "0.9", "1e4", "importance: {X: {tilt: 9}}")).json
        self.assertEqual(result["estimates"]["quantile(X)"]["value"], [None])
        self.assert_warns(result, "quantile(X)[1]", "weights")

    def test_a_heavy_tail_spoils_only_the_shortfall(self) -> None:
        result = run_job(job("U ~ uniform(0, 1); X = 1 / U", "0.99", "1e6")).json
        self.assert_near(result["estimates"]["quantile(X)"], 100, 0)
        self.assertEqual(result["estimates"]["shortfall(X)"]["high"], [None])
        self.assert_warns(result, "shortfall(X)[1]", "dominate")

    def test_a_constant_is_its_own_quantile(self) -> None:
        result = run_job(job("X = 3", "0.999", "10")).json
        self.assertEqual(result["warnings"], [])
        for estimate in result["estimates"].values():
            self.assertEqual((estimate["value"], estimate["stderr"]), ([3], [0]))

    def test_a_stopped_run_equals_the_run_of_its_length(self) -> None:
        stopped = run_job(job("X ~ normal(0, 1)", "0.99", "1e9",
                              "estimate: X\nstop: {abs_error: 0.01}")).json
        self.assert_warns(stopped, "quantile(X)[1]", "'stop'")
        fixed = run_job(job("X ~ normal(0, 1)", "0.99", stopped["replications"], "estimate: X"))
        self.assertEqual(stopped["estimates"], fixed.estimates)

    def test_controls_leave_quantiles_alone(self) -> None:
        model = "Z ~ normal(0, 1); X = exp(Z)"
        plain = run_job(job(model, "0.9", "1e4", "estimate: X")).estimates
        controlled = run_job(job(model, "0.9", "1e4", "estimate: X\ncontrols: {Z: 0}")).estimates
        for name in ("quantile(X)", "shortfall(X)"):
            self.assertEqual(plain[name], controlled[name])

    def test_every_layout_gives_the_same_bits(self) -> None:
        text = job("Z ~ normal(0, 1); X = exp(Z)", "[0.5, 0.999]", "300000",
                   "importance: {Z: {tilt: 1}}\nsampling: {stratify: {draw: Z, strata: 10}}")
        alone = run_job(text, "--threads", "1").reproducible
        self.assertEqual(run_job(text, "--threads", "3", "--isa", "scalar").reproducible, alone)
        self.assertEqual(run_job(text, "--threads", "1", launcher=mpirun(3)).reproducible, alone)

    def test_a_saved_result_keeps_them(self) -> None:
        self.write("job.yaml", job("X ~ normal(0, 1)", "[0.5, 0.9]", "5000", "estimate: X"))
        ran = self.buffon("run", "job.yaml", "--json", "-o", "saved.h5")
        self.assertEqual(self.buffon("show", "saved.h5", "--json").json, ran.json)

    def test_an_extended_run_equals_an_unbroken_one(self) -> None:
        self.write("job.yaml", job("X ~ normal(0, 1)", "[0.5, 0.9]", "5000", "estimate: X"))
        self.buffon("run", "job.yaml")
        longer = ("run", "job.yaml", "--json", "--replications", "1e5")
        self.assertEqual(self.buffon(*longer, "--resume").reproducible,
                         self.buffon(*longer, "-o", "unbroken.h5").reproducible)

    def test_faults_are_explained(self) -> None:
        normal = "X ~ normal(0, 1)"
        for text, status, message in (
                (job(normal, "99", "10"), 2, "for 99% write 0.99"),
                (job(normal, "[]", "10"), 2, "'quantiles.levels' must be"),
                (job(normal, "0.5", "10", of="Y"), 2, "'Y'"),
                (job(normal, "0.5", "10", of="[X, X]"), 2, "listed twice"),
                (job(normal, "0.5", "10", "stop: {rel_error: 0.1}"), 2, "not on quantiles"),
                (job(normal, "0.5", "1000", "sampling: {stratify: {draw: X, strata: 4, "
                     "allocation: optimal}}"), 2, "not to quantiles"),
                (job("X ~ brownian(grid(1, 6000))", "[0.1, 0.5]", "10"), 2, "too many quantiles"),
                (job("Z ~ normal(0, 1); X = log(Z + 4)", "0.5", "1e6"), 1, "buffon replay")):
            self.assert_ends(run_job(text), status, message)


if __name__ == "__main__":
    unittest.main()
