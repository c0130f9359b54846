"""Importance sampling, observe and factor, on models whose means are known."""
import math
import tempfile
from pathlib import Path

from tests.engine.methods.jobs import MethodTest, job_text, normal_tail, run
from tests.support import buffon

TAIL = "X ~ normal()\ny = X > 4"
SQUARE = "X ~ normal()\ny = X^2"


def poisson_tail(mean: float, least: int) -> float:
    return sum(math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in range(least, 400))


def gamma_tail(shape: int, x: float) -> float:
    return sum(math.exp(k * math.log(x) - x - math.lgamma(k + 1)) for k in range(shape))


def mixture(*draws: str) -> str:
    return "importance:\n  mixture:" + "".join(
        f"\n    - {{chance: {k + 1}, draws: {{{text}}}}}" for k, text in enumerate(draws))


class Tilts(MethodTest):
    def test_every_law(self) -> None:
        binomial = sum(math.comb(40, k) * 0.1**k * 0.9**(40 - k) for k in range(20, 41))
        negative = sum(math.comb(k + 2, k) * 0.5**(k + 3) for k in range(30, 300))
        for law, tilt, event, truth in (
                ("normal(1, 2)", 3, "> 13", normal_tail(6)),
                ("exponential(scale=2)", 0.45, "> 40", math.exp(-20)),
                ("gamma(3, rate=2)", 1.7, "> 10", gamma_tail(3, 20)),
                ("gamma(3, scale=0.5)", -200, "< 0.01", poisson_tail(0.02, 3)),
                ("chisq(4)", 0.45, "> 40", gamma_tail(2, 20)),
                ("bernoulli(1e-9)", 21, "== 1", 1e-9),
                ("binomial(40, 0.1)", 2.2, ">= 20", binomial),
                ("poisson(2)", 2.3, ">= 20", poisson_tail(2, 20)),
                ("negative_binomial(3, 0.5)", 0.6, ">= 30", negative),
                ("categorical([0.9, 0.0999, 0.0001])", 5, "== 3", 1e-4),
                ("truncated(normal(), 0, inf)", 5, "> 5", 2 * normal_tail(5)),
                ("mixture([0.5, 0.5], [normal(), normal(1, 1)])", 5, "> 6",
                 (normal_tail(6) + normal_tail(5)) / 2)):
            self.finds(f"X ~ {law}\ny = X {event}", f"importance: {{X: {{tilt: {tilt}}}}}", truth,
                       100, widest=0.04)

    def test_vectors_and_arrays(self) -> None:
        self.finds("X ~ mvnormal([0, 1], [[1, 0.5], [0.5, 2]])\ny = sum(X) > 11",
                   "importance: {X: {tilt: [2.5, 2.5]}}", normal_tail(5), 1e4)
        for tilts in ("X: {tilt: [3, 4]}", '"X[1]": {tilt: 3}, "X[2]": "normal(4, 1)"',
                      'X: "normal([3, 4], 1)"'):
            self.finds("X[1:2] ~ normal()\ny = dot(X, [3, 4]) > 25", f"importance: {{{tilts}}}",
                       normal_tail(5), 1e4)

    def test_processes(self) -> None:
        for paths in ("walk", "bridge", "pca"):
            self.finds("S ~ gbm(grid(4, 6), 1, 0.125, 0.5)\ny = log(last(S)) > 5",
                       f"importance: {{S: {{tilt: 2.5}}}}\nsampling: {{paths: {paths}}}",
                       normal_tail(5), 1e4)
        self.finds("W ~ brownian([1, 2, 3])\ny = W[1] + W[2] > 5 * sqrt(5)",
                   "importance: {W: {tilt: 'sqrt(5) * [2, 1, 0]'}}", normal_tail(5), 1e4)
        t = "grid(1, 4)"
        for process, tilt, mean in (
                (f"heston({t}, 1, 0, 0.04, 2, 0.04, 0.3, -0.7)", "[0.5, -0.2]", 1),
                (f"multi_gbm({t}, [1, 2], 0, [0.2, 0.3], [[1, 0.5], [0.5, 1]])", "[0.2, 0.3]", 2),
                (f"merton({t}, 1, 0, 0.2, 1, 0, 0.1)", "0.5", 1),
                (f"cir({t}, 0.04, 1, 0.04, 0.5)", "0.5", 0.04),
                (f"cev({t}, 1, 0, 0.3, 1)", "-0.5", 1)):
            self.finds(f"S ~ {process}\ny = last(flatten(S))",
                       f"importance: {{S: {{tilt: {tilt}}}}}", mean)

    def test_beyond_doubles(self) -> None:
        # Mills's ratio gives the tail, and the mean excess beyond it.
        log10 = (-5000 - math.log(100 * math.sqrt(2 * math.pi)) - 1e-4) / math.log(10)
        for sampling in ("{}", "{antithetic: true}", "{points: sobol}",
                         "{stratify: {draw: X, strata: 8, allocation: optimal}}"):
            result = run("X ~ normal()\ny = X > 100\nexcess = y * (X - 100)",
                         "importance: {X: {tilt: 100}}\nderive: {mean_excess: excess / y}\n"
                         f"sampling: {sampling}\nreplications: 2^17").json
            found = result["estimates"]["y"]
            self.assertEqual(result["warnings"], [])
            self.assertLess(found["rel_stderr"], 0.04)
            self.assertLess(abs(found["log10"] - log10), 4 * found["rel_stderr"] / math.log(10))
            self.assert_near(result["estimates"]["mean_excess"], 0.01 - 2e-6, 0.04)

    def test_the_table_beyond_doubles(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "job.yaml").write_text(
                job_text("X ~ normal()\ny = X > 100", "importance: {X: {tilt: 100}}"))
            table = buffon("run", "job.yaml", folder=folder).stdout
        self.assertRegex(table, r"y +1\.[1-5]\d*e-2174 +0\.\d+e-2174 +- +- ")


class Loops(MethodTest):
    def test_a_proposal_that_depends_on_the_state(self) -> None:
        # Doob's transform of the gambler's ruin, spoilt a little so that the weights vary.
        model = ("def h(k) { return 1.9^k - 1 }\nk = 1\nwhile k > 0 and k < 30 {\n"
                 "up ~ bernoulli(1 / 3); k += 2 * up - 1 }\ny = k == 30")
        law = "bernoulli(h(k + 1) / (h(k + 1) + 2 * h(k - 1)))"
        self.finds(model, f"importance:\n  up: {{law: '{law}', zero_outside: true}}",
                   1 / (2**30 - 1), 1e6)

    def test_a_chain_in_discrete_time(self) -> None:
        self.finds("X ~ markov_chain(6, 1, [[0.99, 0.01], [0.9, 0.1]])\ny = min(X) == 2",
                   "importance:\n  X.state: categorical([[0.2, 0.8], [0.1, 0.9]][state])",
                   1e-7, 1e4)

    def test_a_chain_in_continuous_time(self) -> None:
        self.finds("k = 0; t = 0\nwhile t < 1 and k < 6 {\nstay ~ exponential(rate=0.1 * (k + 1))\n"
                   "t += stay; k += t < 1 }\ny = k == 6",
                   "importance: {stay: exponential(rate=6)}", (1 - math.exp(-0.1))**6, 1e4)
        self.finds("X ~ continuous_markov_chain([1], 1, [[-0.001, 0.001], [1, -1]])\ny = X[1] == 2",
                   "importance:\n  X.stay.gap: exponential(rate=max(original.rate, 0.7))",
                   0.001 / 1.001 * (1 - math.exp(-1.001)), 100)

    def test_compound_poisson(self) -> None:
        truth = sum(math.exp(-2) * 2**n / math.factorial(n) * gamma_tail(n, 32) for n in range(60))
        self.finds("S ~ compound_poisson([0.5, 1], 2, exponential(rate=1))\ny = last(S) > 32",
                   "importance:\n  S.count: {tilt: log(4)}\n  S.size.size: {tilt: 0.75}", truth,
                   1e4, widest=0.03)
        self.finds("N ~ poisson(2); S = 0\nfor k in 1:N { X ~ exponential(rate=1); S += X }\n"
                   "y = S > 32", "importance: {N: poisson(8), X: {tilt: 0.75}}", truth, 1e4,
                   widest=0.03)

    def test_a_branch(self) -> None:
        self.finds("B ~ bernoulli(0.5)\nif B { X ~ normal() } else { X ~ normal(-1, 1) }\n"
                   "y = X > 4", "importance: {X: 'normal(4, 1)'}",
                   (normal_tail(4) + normal_tail(5)) / 2, 100)


class Mixtures(MethodTest):
    def test_both_tails(self) -> None:
        for draws in (("X: {tilt: 5}", "X: {tilt: -5}"),
                      ("X: {tilt: 5}", "X: 'normal(-5, 1)'", "")):
            self.finds("X ~ normal()\ny = abs(X) > 5", mixture(*draws), 2 * normal_tail(5), 1e4,
                       widest=0.03)

    def test_parts_that_miss_or_overshoot_the_support(self) -> None:
        self.finds("X[1:2] ~ uniform()\ny = sqrt(X[1]) * X[2]",
                   mixture("X: 'uniform(0.5, 1.2)'", "X: 'normal(0.5, 0.4)'", ""), 1 / 3)

    def test_a_process(self) -> None:
        self.finds("W ~ brownian(grid(1, 4))\ny = abs(last(W)) > 5",
                   mixture("W: {tilt: 5}", "W: {tilt: -5}"), 2 * normal_tail(5), 1e4)


class Support(MethodTest):
    def test_refusals(self) -> None:
        for law, proposal in (
                ("normal()", "exponential(rate=1)"), ("normal()", "normal(1, 0)"),
                ("uniform(0, 2)", "beta(2, 2)"), ("poisson(3)", "binomial(50, 0.1)"),
                ("poisson(3)", "exponential(rate=1)"), ("bernoulli(0.5)", "bernoulli(1)"),
                ("categorical([0.5, 0.001, 0.499])", "categorical([0.5, 0, 0.5])"),
                ("uniform(0, 3)", "mixture([0.5, 0.5], [uniform(0, 1), uniform(2, 3)])"),
                ("uniform(0, A)", "uniform(0, 0.9)"), ("bernoulli(0.5)", "bernoulli(A > 0.5)")):
            self.refuses(f"A ~ uniform()\ny ~ {law}", f"importance:\n  y: {proposal}", "support")

    def test_zero_outside(self) -> None:
        keys = "importance:\n  X: {law: 'truncated(normal(4, 1), 4, inf)', zero_outside: true}"
        self.finds(TAIL, keys, normal_tail(4), 1e4)
        self.refuses(TAIL, keys + "\ncontrols: {X: 0}", "zero_outside")

    def test_a_wider_proposal(self) -> None:
        self.finds("X ~ exponential(rate=1)\ny = sqrt(X)", "importance: {X: 'laplace(1, 2)'}",
                   math.sqrt(math.pi) / 2)

    def test_what_cannot_be_changed(self) -> None:
        for model, change, words in (
                (TAIL, "Z: {tilt: 1}", "never draws 'Z'"), (TAIL, "X: 3", "expected a law"),
                (TAIL, "X: {tilt: [1, 2]}", "one value"), (TAIL, "X: {}", "either a 'law'"),
                ("y ~ lognormal(0, 1)", "y: {tilt: 1}", "no exponential tilt"),
                ("y ~ exponential(rate=1)", "y: {tilt: 1}", "below the rate"),
                ("y ~ brownian([1])", "y: normal()", "takes only a {tilt"),
                ("y ~ brownian([1, 2, 3])", "y: {tilt: [1, 2]}", "3 steps"),
                ("y ~ poisson_process([1], 2)", "y: {tilt: 1}", "y.count"),
                ("y[1:2] ~ normal()", 'y: {tilt: 1}, "y[1]": {tilt: 2}', "already")):
            self.refuses(model, f"importance: {{{change}}}", words)


class Diagnostics(MethodTest):
    def test_figures(self) -> None:
        # Under a tilt t the mean squared weight is exp(t^2), and on X > t that times P(X > 2 t).
        found = run("X ~ normal()\ny = [X + 9, X > 1]",
                    "importance: {X: {tilt: 1}}\nreplications: 1e6").estimates["y"]
        p, second = normal_tail(1), math.e * normal_tail(2)
        self.assertAlmostEqual(found["ess"][0] / 1e6 * math.e, 1, delta=0.05)
        self.assertAlmostEqual(found["ess"][1] / 1e6 * second / p**2, 1, delta=0.01)
        self.assertAlmostEqual(found["max_share"][1] * 1e6 * p * math.exp(0.5), 1, delta=0.01)
        self.assertAlmostEqual(found["variance_ratio"][1] * (second - p**2) / (p - p**2), 1,
                               delta=0.01)

    def test_bad_proposals_are_warned_of(self) -> None:
        for sampling in ("{}", "{antithetic: true}", "{points: sobol}", "{points: latin}"):
            for model, change in ((TAIL, "{tilt: 12}"), (SQUARE, "'normal(0, 0.2)'"),
                                  ("X[1:100] ~ normal()\ny = X[1] > 0", "{tilt: 0.5}")):
                self.warns(model, f"importance: {{X: {change}}}\nsampling: {sampling}", "dominate")
        self.warns(TAIL, "importance: {X: {tilt: -3}}", "never varied")


class Observations(MethodTest):
    def normal_mean(self, statement: str, count: int, total: float, squares: float,
                    shift: float = 0) -> None:
        """y ~ normal(0, 1), seen through so many values of variance 1, with these sums."""
        result = self.finds(f"y ~ normal()\n{statement}", "", total / (count + 1))
        evidence = -(count * math.log(2 * math.pi) + math.log(count + 1) + squares
                     - total**2 / (count + 1)) / 2
        self.assert_near(result["estimates"]["log_likelihood"], evidence + shift)

    def test_forms(self) -> None:
        for statement in ("observe [1, 2, 0.5] ~ normal(y, 1)",
                          "observe [1, 2, 0.5] ~ normal([y, y, y], 1)",
                          "for i in 1:3 { observe [1, 2, 0.5][i] ~ normal(y, 1) }",
                          "B ~ uniform(); i = 1\n"
                          "while i < 3 + B { observe [1, 2, 0.5][i] ~ normal(y, 1); i += 1 }",
                          "factor logpdf(normal(y, 1), [1, 2, 0.5])"):
            self.normal_mean(statement, 3, 3.5, 5.25)

    def test_a_factor_that_swamps_the_others(self) -> None:
        self.warns("y ~ normal(); observe 1 ~ normal(y, 1); factor -1e17", "", "rounding hides")

    def test_very_small_and_large_likelihoods(self) -> None:
        for shift in (-1e6, 1e6):
            self.normal_mean(f"observe 1 ~ normal(y, 1); factor {shift}", 1, 1, 1, shift)

    def test_branches_and_random_loops(self) -> None:
        self.finds("y ~ bernoulli(0.5)\nif y { factor log(3) }", "", 0.75)
        self.finds("y ~ poisson(4)\nfor i in 1:y { factor log(0.5) }", "", 2)
        self.finds("X ~ normal()\nif X < 0 { factor -inf }\ny = X^0.5 * X^0.5", "", 0.797884561)

    def test_with_a_proposal(self) -> None:
        result = self.finds("y ~ normal()\nobserve 50 ~ normal(y, 1)",
                            "importance: {y: 'normal(25, 1)'}", 25)
        self.assert_near(result["estimates"]["log_likelihood"], -625 - math.log(4 * math.pi) / 2)

    def test_warnings(self) -> None:
        self.warns("y ~ normal()\nobserve 50 ~ normal(y, 1)", "", "few weights")
        self.warns("y ~ uniform()\nobserve 2 ~ uniform(0, y)", "", "weight of 0")
        self.warns("X ~ normal()\nfactor X\ny = X > 7", "", "never varied")
        self.warns("X ~ normal()\nfactor X\ny = X > 3.6", "", "dominate")
        self.warns("X ~ normal()\nfactor X\ny = X > -7", "", "never varied")
        self.warns("X ~ normal()\nfactor X\ny = X > -3.5", "", "dominate")
        self.refuses("y ~ normal()\nfactor y", "controls: {y: 0}", "self-normalised")

    def test_a_weight_that_is_no_number_fails(self) -> None:
        for weight in ("log(y)", "where(y > 2, inf, 0)"):
            self.assertEqual(run(f"y ~ normal()\nfactor {weight}", "").status, 1)
