"""Controls, sweeps, antithetic pairs, splits and point sets, on models whose means are known."""
import math
import re

from tests.engine.methods.jobs import MethodTest, run

E = math.e
EXP = "U ~ uniform()\ny = exp(U)"
GROWTH = "X ~ normal(0, vol)\ny = a * exp(X)\nsquare = X^2"


class Controls(MethodTest):
    def test_the_gain_is_that_of_the_regression(self) -> None:
        variance, covariance = (E**2 - 1) / 2 - (E - 1)**2, (3 - E) / 2
        for controls in ("{U: 0.5}", "{U: 0.5, 2 * U: 1, 3: 3}", "{'[U, 1 - U]': 1 / 2}"):
            found = self.finds(EXP, f"controls: {controls}", E - 1)["estimates"]["y"]
            self.assertAlmostEqual(found["variance_ratio"] * (1 - 12 * covariance**2 / variance), 1,
                                   delta=0.03)

    def test_a_wrong_mean(self) -> None:
        for sampling in ("{}", "{points: sobol}", "{stratify: {draw: U, strata: 9}}"):
            self.warns(EXP, f"controls: {{U: 0.51}}\nsampling: {sampling}", "contradicts")

    def test_a_control_that_another_method_has_made_constant_does_no_harm(self) -> None:
        self.finds("X ~ normal(0.1234567891, 0.3)\ny = exp(X)",
                   "controls: {X: 0.123456789}\nsampling: {antithetic: true}",
                   math.exp(0.1234567891 + 0.045), 5)

    def test_a_residual_that_is_seldom_seen(self) -> None:
        self.warns("X ~ normal()\ny = min(X, 3.6)", "controls: {X: 0}", "dominate")
        self.warns("X ~ normal()\ny = min(X, 6)", "controls: {X: 0}", "explain every")

    def test_a_formula(self) -> None:
        found = run(EXP, "controls: {U: 0.5}\nderive: {z: log(y)}").estimates
        self.assert_near(found["z"], math.log(E - 1), 5e-4)

    def test_refusals(self) -> None:
        for keys, words in (("{U: y}", "known before the run"), ("{V: 1}", "'V'"),
                            ("{U: [1, 2]}", "2 means"),
                            ("{U: 0.5}\nsampling: {points: sobol, randomizations: 2}",
                             "more than")):
            self.refuses(EXP, f"controls: {keys}", words)


class Sweeps(MethodTest):
    def test_several_parameters_with_controls_and_formulas(self) -> None:
        means = [a * math.exp(vol**2 / 2) for a in (1, 2) for vol in (0.2, 0.3, 0.4)]
        for controls, gain in (("{}", 0), ("{X: 0, square: vol^2}", 200), ("{square: 0.01}", 0),
                               ("{X: 0, square: 0.01}", 20)):
            found = self.finds(GROWTH, "params: {a: 5, vol: 0.1}\nderive: {z: y / vol}\n"
                               "sweep: {a: [1, 2], vol: [0.2, 0.3, 0.4]}\n"
                               f"controls: {controls}", means, gain)["estimates"]
            self.assert_near(found["diff(y)"], [mean - means[0] for mean in means], 0.05)
            ratios = [mean / vol for mean, vol in zip(means, [0.2, 0.3, 0.4] * 2)]
            self.assert_near(found["z"], ratios)
            self.assert_near(found["diff(z)"], [ratio - ratios[0] for ratio in ratios], 0.05)

    def test_array_parameters(self) -> None:
        found = self.finds("y ~ normal(m, 1)", "params: {m: [0, 0]}\nsweep: {m: [[1, 2], [3, 5]]}",
                           [[1, 2], [3, 5]])["estimates"]
        self.assert_near(found["diff(y)"], [[0, 0], [2, 3]], 1e-12)

    def test_a_size_and_a_proposal_that_follow_the_scenario(self) -> None:
        self.finds("X[1:n] ~ exponential(rate=1)\ny = sum(X) > 20", "params: {n: 1}\n"
                   "sweep: {n: [1, 2]}\nimportance: {X: {tilt: 1 - n / 20}}",
                   [math.exp(-20), 21 * math.exp(-20)], widest=0.04)

    def test_a_difference_that_is_seldom_seen(self) -> None:
        self.warns("U ~ uniform()\ny = U < p", "params: {p: 0}\nsweep: {p: [0.5, 0.5001]}",
                   "diff(y)[2]: a few")

    def test_refusals(self) -> None:
        self.refuses(EXP, "params: {a: 1}\nsweep: {b: [1]}", "not among the params")
        self.refuses(EXP, "params: {a: 1}\nsweep: {a: 1}", "a list")
        self.refuses("y[1:n] ~ normal()", "params: {n: 1}\nsweep: {n: [1, 2]}", "differs in size")


class PairsAndSplits(MethodTest):
    def test_pairs_follow_loops_and_rejection(self) -> None:
        self.finds("y = 0; t = 0\nwhile t < 1 { U ~ uniform(); t += U; y += 1 }",
                   "sampling: {antithetic: true}", E, 1.5)
        self.finds("y ~ gamma(5, rate=1)", "sampling: {antithetic: true}", 5, 3)

    def test_a_loss_is_shown(self) -> None:
        found = run("X ~ normal()\ny = X^2", "sampling: {antithetic: true}").estimates["y"]
        self.assertAlmostEqual(found["variance_ratio"], 0.5, delta=0.001)

    def test_an_output_that_is_left_no_variance(self) -> None:
        for sampling in ("{antithetic: true}", "{stratify: {draw: U, strata: 2}}",
                         "{points: sobol}"):
            self.warns("U ~ uniform()\ny = U < 0.5", f"sampling: {sampling}", "left no variance")

    def test_the_pilot_chooses_copies_by_cost_and_correlation(self) -> None:
        for spread, least, most in ((0.01, 20, 150), (1, 1, 1)):
            result = self.finds(f"X[1:50] ~ normal(0, {spread})\nx = sum(X)\nY ~ normal(1, 0.5)\n"
                                "y = x + Y", "sampling: {split: {reuse: [X], copies: auto}}", 1,
                                widest=0.05)
            copies = int(re.findall(r"copies: (\d+)", result["notes"][0])[0])
            self.assertTrue(least <= copies <= most, result["notes"])

    def test_a_reused_draw_may_come_later_or_in_a_loop(self) -> None:
        self.finds("N ~ poisson(3); y = 0\nfor k in 1:N { X ~ exponential(rate=1); y += X }",
                   "sampling: {split: {reuse: [X], copies: 3}}\nreplications: 10000", 3)

    def test_refusals(self) -> None:
        self.refuses(EXP, "sampling: {split: {reuse: [U], copies: 2}}", "all be the same")
        self.refuses(EXP, "sampling: {split: {reuse: [V], copies: 2}}", "never draws 'V'")


class Points(MethodTest):
    def test_paths(self) -> None:
        truth = math.exp(17 * 33 / 16**2 / 12)
        for paths, gain in (("walk", 3), ("bridge", 30), ("pca", 60)):
            self.finds("W ~ brownian(grid(1, 16))\ny = exp(mean(W))",
                       f"sampling: {{points: sobol, paths: {paths}}}", truth, gain)

    def test_components_at_uneven_times(self) -> None:
        self.finds("W ~ brownian([0.1, 1, 1.5, 4])\ny = W * W[3]", "sampling: {paths: pca}",
                   [0.1, 1, 1.5, 1.5], widest=0.03)

    def test_beyond_the_table(self) -> None:
        result = self.finds("U[1:4000] ~ uniform()\ny = [U[1], U[3600], U[4000], U[9] * U[4000]]",
                            "sampling: {points: sobol}", [0.5, 0.5, 0.5, 0.25])
        ratios = result["estimates"]["y"]["variance_ratio"]
        self.assertTrue(min(ratios[:2]) > 1e4 and 0.4 < ratios[2] < 3, ratios)
        self.assertIn("pseudo-random", result["notes"][0])

    def test_a_jump_that_cuts_a_sliver_off_one_cell(self) -> None:
        edge = 0.5 + 0.005 / 1024
        for points in ("sobol", "latin"):
            keys = f"sampling: {{points: {points}}}"
            self.finds(f"U ~ uniform(); y = U * (U > {edge})", keys, (1 - edge**2) / 2, 1000)
            self.finds("U ~ uniform(); y = max(U, 0.5)", keys, 5 / 8, 5e5)

    def test_such_a_sliver_in_a_score_and_in_a_density(self) -> None:
        x = -math.log(0.5 - 0.005 / 1024)
        for sampling in ("{points: sobol}", "{stratify: {draw: X, strata: 1024}}"):
            found = run(f"X ~ exponential(rate=r); y = X > {x}",
                        f"params: {{r: 1}}\nsampling: {sampling}\nsensitivities: {{wrt: [r]}}\n"
                        f"density: {{of: X, at: [{x}], method: lr, scale: [X]}}").estimates
            self.assert_near(found["d(y,r)"], -x * math.exp(-x))
            self.assert_near(found["density(X)"], [math.exp(-x)])

    def test_loops_of_random_length(self) -> None:
        for points in ("sobol", "latin"):
            self.finds("N ~ poisson(3); y = 0\nfor k in 1:N { X ~ uniform(); y += X }",
                       f"sampling: {{points: {points}}}", 1.5, 2)

    def test_odd_sizes(self) -> None:
        for count, sets in ((1001, 7), (30011, 10), (999, 333)):
            keys = f"randomizations: {sets}}}\nreplications: {count}"
            result = self.finds(EXP, "sampling: {points: latin, " + keys, E - 1, 4)
            self.assertEqual(result["replications"], -(-count // sets) * sets)
            self.finds(EXP, "sampling: {points: sobol, " + keys, E - 1, 2)

    def test_refusals(self) -> None:
        self.refuses(EXP, "sampling: {points: latin}\nstop: {rel_error: 0.1}", "cannot 'stop'")
        self.refuses(EXP, "sampling: {points: sobol}\nreplications: 5", "randomizations")
        self.refuses(EXP, "sampling: {randomizations: 8}", "goes with")
        self.refuses(EXP, "sampling: {points: pseudo, randomizations: 8}", "goes with")
