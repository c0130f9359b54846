"""Densities against closed forms: their values, their error bars, and what must be refused."""
import json
import math
import statistics
import unittest
from typing import Any, Callable, Sequence

from tests.support import FolderTest, Outcome, mpirun, run_job

Keys = dict[str, Any]

ERLANG = "Y[1:4] ~ exponential(rate=2); X = sum(Y)"
NORMALS = "A ~ normal(1, 3); B ~ normal(0, 4); X = A + B"
POINTS = [0.5, 2, 4]
SHIFT: Keys = {"method": "lr", "shift": ["Y[1]"]}
SCALE: Keys = {"method": "lr", "scale": ["Y"]}
CONDITIONAL: Keys = {"method": "conditional", "cdf": "cdf(exponential(rate=2), x - sum(Y[2:4]))"}
GLR: Keys = {"method": "glr", "through": "Y[2]"}


def erlang(x: float, shape: float = 4, rate: float = 2) -> float:
    return float(rate**shape * x**(shape - 1) * math.exp(-rate * x) / math.gamma(shape))


def erlang_cdf(x: float, shape: int = 4) -> float:
    return 1 - sum(erlang(x, k) for k in range(1, shape + 1)) / 2


def normal(mean: float, sd: float) -> Callable[[float], float]:
    return statistics.NormalDist(mean, sd).pdf


def job(model: str, density: Keys, at: Any, **keys: Any) -> str:
    return json.dumps({"model": model, "density": {"of": "X", "at": at, **density},
                       "replications": 200000, "seed": 5, **keys})


def run(model: str, density: Keys, at: Any = POINTS, **keys: Any) -> Outcome:
    return run_job(job(model, density, at, **keys), "--threads", "1")


class DensityTest(unittest.TestCase):
    def assert_density(self, outcome: Outcome, truth: Callable[[float], float],
                       widest: float = 0.01, warning: str = "") -> None:
        found = outcome.estimates["density(X)"]
        for x, value, error in zip(found["at"], found["value"], found["stderr"]):
            self.assertLess(abs(value - truth(x)), 4 * error, (x, value, truth(x)))
            self.assertLess(error, widest)
        self.assertEqual([warning in text for text in outcome.json["warnings"]],
                         [True] if warning else [], outcome.json["warnings"])

    def assert_refused(self, outcome: Outcome, words: str) -> None:
        self.assertEqual(outcome.status, 2, outcome.stdout + outcome.stderr)
        self.assertIn(words, outcome.stderr)
        self.assertIn("job.yaml:1:", outcome.stderr)


class Values(DensityTest):
    def test_every_method_under_every_design(self) -> None:
        designs: list[dict[str, Any]] = [
            {}, {"sampling": {"antithetic": True}},
            {"sampling": {"points": "sobol"}, "replications": 2**16},
            {"sampling": {"stratify": {"draw": "Y[3]", "strata": 8}}},
            {"sampling": {"stratify": {"draw": "Y[1]", "strata": 8, "allocation": "optimal"}}},
            {"sampling": {"split": {"reuse": ["Y[1]", "Y[2]"], "copies": 3}}},
            {"importance": {"Y": {"tilt": 0.2}}}, {"controls": {"X": 2}}]
        for method in (SHIFT, SCALE, CONDITIONAL, GLR):
            for design in designs:
                with self.subTest(method=method, design=design):
                    self.assert_density(run(ERLANG, method, **design), erlang)

    def test_glr_through_a_copula(self) -> None:
        def wald(x: float) -> float:
            return math.sqrt(8 / (2 * math.pi * x**3)) * math.exp(-8 * (x - 0.5)**2 / (x / 2))
        margins: dict[str, Callable[[float], float]] = {
            "gamma(8, rate=16)": lambda x: erlang(x, 8, 16),
            "beta(4, 5)": lambda x: 280 * x**3 * (1 - x)**4,
            "student_t(2)": lambda x: (2 + x * x)**-1.5,
            "lognormal(-1, 0.5)": lambda x: normal(-1, 0.5)(math.log(x)) / x,
            "noncentral_chisq(8, 0)": lambda x: erlang(x, 4, 0.5),
            "inverse_gaussian(0.5, 8)": wald,
            "weibull(6, 0.5)": lambda x: 12 * (2 * x)**5 * math.exp(-(2 * x)**6),
            "gumbel(0, 1)": lambda x: math.exp(-x - math.exp(-x))}
        sources = ["normal()", "student_t(4)"] * 4
        for source, (margin, truth) in zip(sources, margins.items()):
            with self.subTest(source=source, margin=margin):
                model = f"F ~ {source}; X = quantile({margin}, cdf({source}, F))"
                at = [4, 9] if "chisq" in margin else [0.4, 0.6]
                outcome = run(model, {"method": "glr", "through": "F"}, at, replications=20000)
                self.assert_density(outcome, truth, truth(at[0]) / 20)
        odds = "F ~ normal(); X = logcdf(normal(), F) - logsf(normal(), F)"
        self.assert_density(run(odds, {"method": "glr", "through": "F"}, replications=40000),
                            lambda x: 1 / (2 + 2 * math.cosh(x)))

    def test_a_margin_whose_density_does_not_start_from_zero(self) -> None:
        glr = {"method": "glr", "through": "F"}
        model = "F ~ normal(); X = quantile({}, cdf(normal(), F))".format
        for at in ([1], [8]):
            self.assert_refused(run(model("exponential(rate=1)"), glr, at), "`tail: upper`")
        for margin, shape in (("exponential(rate=2)", 1), ("gamma(0.5, rate=2)", 0.5)):
            outcome = run(model(margin), glr | {"tail": "upper"}, [0.5, 1], replications=40000)
            self.assert_density(outcome, lambda x: erlang(x, shape), 0.02)

    def test_boundary_terms_at_both_ends(self) -> None:
        model = "Y[1:2] ~ uniform(1, 3); X = sum(Y)"
        for method in (SHIFT, SCALE, GLR):
            with self.subTest(method=method):
                self.assert_density(run(model, method, [2.5, 4.5, 3.7]),
                                    lambda x: (2 - abs(x - 4)) / 4)

    def test_a_random_edge(self) -> None:
        model = "A ~ exponential(rate=1); B ~ uniform(A, A + 1); X = B"
        self.assert_density(run(model, {"method": "lr", "shift": "B"}),
                            lambda x: math.exp(-max(x - 1, 0)) - math.exp(-x))

    def test_scaling_reaches_negative_points(self) -> None:
        self.assert_density(run(NORMALS, {"method": "lr", "scale": ["A", "B"]}, [-4, -1, 6]),
                            normal(1, 5))

    def test_later_draws_follow_a_moved_one(self) -> None:
        model = "A ~ normal(1, 3); X ~ normal(A, 4)"
        for method in ({"method": "lr", "shift": "A"}, {"method": "lr", "shift": "X"},
                       {"method": "glr", "through": "A"}):
            self.assert_density(run(model, method), normal(1, 5))

    def test_a_normal_vector(self) -> None:
        model = "Y ~ mvnormal([1, 2], [[1, 0.5], [0.5, 2]]); X = sum(Y)"
        self.assert_density(run(model, SCALE), normal(3, 2))

    def test_a_compound_sum(self) -> None:
        model = "N ~ poisson(3); X = 0; for i in 1:N { Y ~ gamma(2, rate=2); X += Y }"
        self.assert_density(
            run(model, SCALE),
            lambda x: sum(math.exp(-3) * 3**n / math.factorial(n) * erlang(x, 2 * n)
                          for n in range(1, 40)))

    def test_conditioning_beside_an_atom(self) -> None:
        model = "A ~ normal(1, 3); B ~ normal(0, 4); X = min(max(A + B, 0), 6)"
        cdf = "where(x < 0, 0, where(x < 6, cdf(normal(A, 4), x), 1))"
        self.assert_density(run(model, {"method": "conditional", "cdf": cdf}, [0, 2, 5.9]),
                            normal(1, 5))

    def test_a_draw_in_a_random_branch(self) -> None:
        model = ("B ~ bernoulli(0.3); E ~ exponential(rate=2)\n"
                 "if B { Y ~ exponential(rate=2) } else { Y ~ exponential(rate=2); E = 0 }\n"
                 "X = Y + E")
        self.assert_density(run(model, {"method": "lr", "shift": "Y"}, [0.5, 1, 2]),
                            lambda x: 0.3 * erlang(x, 2) + 0.7 * erlang(x, 1))

    def test_glr_through_a_curve(self) -> None:
        model = "A ~ normal(0, 0.3); B ~ normal(0, 0.4); X = exp(-A) * exp(B)"
        self.assert_density(run(model, {"method": "glr", "through": "A"}, [0.5, 1, 2]),
                            lambda x: normal(0, 0.5)(math.log(x)) / x)

    def test_glr_with_uniform_inputs(self) -> None:
        model = "U[1:4] ~ uniform(); X = -sum(log(U)) / 2"
        self.assert_density(run(model, {"method": "glr", "through": "U[1]"}), erlang)

    def test_conditioning_under_a_likelihood(self) -> None:
        model = "A ~ normal(); observe 1 ~ normal(A, 1); X ~ normal(A, 1)"
        self.assert_density(run(model, {"method": "conditional", "cdf": "cdf(normal(A, 1), x)"}),
                            normal(0.5, math.sqrt(1.5)))

    def test_the_upper_tail_serves_rare_events(self) -> None:
        outcome = run(ERLANG, {**SCALE, "tail": "upper"}, [20], importance={"Y": {"tilt": 1.8}})
        self.assert_density(outcome, erlang, widest=0.02 * erlang(20))
        self.assert_density(run(ERLANG, {**SCALE, "tail": "upper"}, [2, 5]), erlang)

    def test_a_sweep(self) -> None:
        found = run("Y[1:4] ~ exponential(rate=r); X = sum(Y)", SHIFT, params={"r": 2},
                    sweep={"r": [2, 3]}).estimates
        for name, truth in (("density(X)", erlang(2, rate=3)),
                            ("diff(density(X))", erlang(2, rate=3) - erlang(2))):
            self.assertLess(abs(found[name]["value"][1][1] - truth),
                            4 * found[name]["stderr"][1][1])
        self.assertEqual(len(found["integrated_variance(X)"]["value"]), 2)

    def test_beside_other_estimates(self) -> None:
        outcome = run("Y[1:4] ~ exponential(rate=r); X = sum(Y)", GLR, params={"r": 2},
                      estimate=["X"], sensitivities={"wrt": ["r"]},
                      quantiles={"of": "X", "levels": [0.5]})
        self.assert_density(outcome, erlang)
        slope = outcome.estimates["d(X,r)"]
        self.assertLess(abs(slope["value"] + 1), 4 * slope["stderr"])

    def test_smoothers_estimate_the_smoothed_density(self) -> None:
        self.assert_density(run(NORMALS, {"method": "kernel", "bandwidth": 12}),
                            normal(1, 13), warning="bias")
        self.assert_density(run(ERLANG, {"method": "histogram", "bandwidth": 1}),
                            lambda x: erlang_cdf(x + 0.5) - erlang_cdf(x - 0.5), warning="bias")

    def test_default_bandwidths_follow_the_spread(self) -> None:
        for method in ("kernel", "histogram"):
            outcome = run("X ~ normal(1e6, 1e-3)", {"method": method}, [1e6, 1e6 + 1e-3])
            self.assert_density(outcome, normal(1e6, 1e-3), widest=10, warning="bias")


class Errors(DensityTest):
    def test_errors_and_their_integral_match_the_closed_form(self) -> None:
        """The shifted estimate is 2 with the chance f(x) / 2, and else 0."""
        grid = {"from": 0.5, "to": 4, "points": 351}
        found = run(ERLANG, SHIFT, grid).estimates
        variances = [erlang(x) * (2 - erlang(x)) / 200000 for x in found["density(X)"]["at"]]
        for error, variance in zip(found["density(X)"]["stderr"], variances):
            self.assertAlmostEqual(error / math.sqrt(variance), 1, delta=0.03)
        self.assertAlmostEqual(found["integrated_variance(X)"]["value"] / (0.01 * sum(variances)),
                               1, delta=0.01)

    def test_bins_agree_with_columns(self) -> None:
        """A sweep of one scenario makes each point a column."""
        designs: Sequence[dict[str, Any]] = (
            {}, {"antithetic": True}, {"points": "sobol"},
            {"stratify": {"draw": "Y[1]", "strata": 5}})
        for sampling in designs:
            for method, at in ((SCALE, [3, 1, 2, 1, 1.01, 0.99]),
                               ({**SHIFT, "tail": "upper"}, POINTS),
                               (GLR, {"from": 0.3, "to": 3, "points": 7})):
                keys = {"params": {"p": 1}, "replications": 20000, "sampling": sampling}
                binned = run(ERLANG, method, at, **keys).estimates["density(X)"]
                plain = run(ERLANG, method, at, sweep={"p": [1]}, **keys).estimates["density(X)"]
                for field in ("value", "stderr", "low"):
                    for a, b in zip(binned[field], plain[field][0]):
                        self.assertAlmostEqual(a, b, delta=1e-11)

    def test_errors_of_sobol_points_match_the_scatter(self) -> None:
        scores = []
        for seed in range(20):
            found = run(ERLANG, SCALE, [0.7, 1.5, 3], seed=seed, replications=2**13,
                        sampling={"points": "sobol"}).estimates["density(X)"]
            scores += [(value - erlang(x)) / error
                       for x, value, error in zip(found["at"], found["value"], found["stderr"])]
        self.assertAlmostEqual(math.sqrt(statistics.fmean(z * z for z in scores)), 1, delta=0.3)

    def test_points_that_nothing_reaches_have_no_interval(self) -> None:
        outcome = run(ERLANG, SHIFT, [-1, 2, 60])
        found = outcome.estimates["density(X)"]
        self.assertEqual((found["value"][::2], found["high"][::2]), ([0, 0], [None, None]))
        self.assertIn("never varied", outcome.stderr)

    def test_a_stop_rule_covers_every_point(self) -> None:
        outcome = run(ERLANG, SCALE, stop={"abs_error": 0.01}, replications=10**8)
        self.assert_density(outcome, erlang, widest=0.01 / 1.95)
        self.assertLess(outcome.json["replications"], 10**6)

    def test_infinite_variance_is_warned_of(self) -> None:
        for shape, warned in (("1.5", True), ("2", True), ("1.5 + B", True), ("3", False)):
            outcome = run(f"B ~ bernoulli(0.9); Y[1:2] ~ weibull({shape}, 1); X = sum(Y)", SHIFT)
            self.assertEqual(any("infinite variance" in text for text in outcome.json["warnings"]),
                             warned, shape)


class Refusals(DensityTest):
    def test_false_changes_of_variable(self) -> None:
        for model, method, word in (
                ("X = max(Y)", SHIFT, "shift"), ("X = sum(Y) + floor(Y[1])", SHIFT, "shift"),
                ("X = 2 * sum(Y)", SHIFT, "shift"), ("X = sum(Y) + 0.001", SCALE, "scale"),
                ("X = prod(Y)", SCALE, "scale"),
                ("X = sum(Y); observe 1 ~ normal(X, 1)", SCALE, "weight")):
            with self.subTest(model=model):
                self.assert_refused(run("Y[1:2] ~ exponential(rate=1); " + model, method), word)

    def test_laws_that_cannot_be_shifted(self) -> None:
        for law, words in (("weibull(0.5, 1)", "infinite"), ("gamma(0.99, rate=1)", "infinite"),
                           ("beta(3, 0.7)", "infinite"), ("weibull(0.5 + B, 1)", "infinite"),
                           ("poisson(3)", "discrete"),
                           ("mixture([0.98, 0.02], [normal(), uniform()])", "jumps")):
            with self.subTest(law=law):
                self.assert_refused(run(f"B ~ bernoulli(0.9); Y[1:2] ~ {law}; X = sum(Y)", SHIFT),
                                    words)

    def test_where_glr_fails(self) -> None:
        for formula, words in (("A + B + (A > 0)", "jump"), ("max(A, 2 * A) + B", "kink"),
                               ("A^2 + B", "monotone"), ("A^3 + B", "monotone"),
                               ("B", "does not depend"), ("cdf(normal(), A) + B / 9", "pilot")):
            with self.subTest(formula=formula):
                self.assert_refused(run(f"A ~ normal(); B ~ normal(); X = {formula}",
                                        {"method": "glr", "through": "A"}, [0.1, 0.9]), words)
        self.assert_refused(run("Y[1:2] ~ uniform(); X = Y[1] + Y[2]^2", GLR), "infinite")
        self.assert_refused(run(ERLANG, {"method": "glr", "through": "Y"}), "exactly once")

    def test_false_conditional_cdfs(self) -> None:
        for cdf, words in (("cdf(exponential(rate=2), x - Y[1])", "not its conditional cdf"),
                           ("X <= x", "jumps"),
                           (f"where(Y[2] > 3, X <= x, {CONDITIONAL['cdf']})", "jumps"),
                           ("Y[1]", "expression in x")):
            self.assert_refused(run(ERLANG, {"method": "conditional", "cdf": cdf}), words)

    def test_hiding_a_draw_that_is_observed(self) -> None:
        for weight in "observe 1 ~ normal(X, 1)", "factor X - 1000":
            outcome = run(f"A ~ normal(); X ~ normal(A, 1); {weight}",
                          {"method": "conditional", "cdf": "cdf(normal(A, 1), x)"})
            self.assert_refused(outcome, "given the observations")

    def test_draws_that_cannot_be_moved(self) -> None:
        loop = "N ~ poisson(3); X = 0; for i in 1:N { Y ~ exponential(rate=1); X += Y }"
        self.assert_refused(run(loop, {"method": "lr", "shift": "Y"}), "loop")
        self.assert_refused(run("Y ~ gamma_process([1], 2, 1); X = Y[1]", SCALE), "inside it")
        self.assert_refused(run(ERLANG, {"method": "lr", "scale": "Z"}), "never draws")

    def test_bad_keys(self) -> None:
        for density, at, words in (
                ({"method": "lr"}, POINTS, "needs 'scale' or 'shift'"),
                ({**SHIFT, **SCALE}, POINTS, "not both"), ({**GLR, "cdf": "x"}, 1, "goes with"),
                (SCALE, {"from": -1, "to": 1, "points": 3}, "no scale moves 0"),
                (SHIFT, {"from": 1, "to": 1, "points": 3}, "above 'from'"),
                (SHIFT, ["inf"], "finite"), ({**SHIFT, "of": "Y"}, POINTS, "array")):
            self.assert_refused(run(ERLANG, density, at), words)


class SameBits(FolderTest):
    JOB = job(ERLANG, SHIFT, {"from": 0.1, "to": 5, "points": 50}, replications=2**17,
              sampling={"points": "sobol"})

    def test_threads_instructions_and_parts(self) -> None:
        whole = run_job(self.JOB, "--threads", "1").reproducible
        self.assertEqual(run_job(self.JOB, "--threads", "3", "--isa", "scalar").reproducible, whole)
        self.write("job.yaml", self.JOB)
        for part in ("1/2", "2/2"):
            self.assertEqual(self.buffon("run", "job.yaml", "--part", part).status, 0)
        merged = self.buffon("merge", "job.1-of-2.h5", "job.2-of-2.h5", "-o", "all.h5", "--json")
        self.assertEqual(merged.estimates, whole["estimates"])

    def test_ranks(self) -> None:
        self.assertEqual(run_job(self.JOB, launcher=mpirun(2)).reproducible,
                         run_job(self.JOB).reproducible)
