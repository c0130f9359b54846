"""`importance: auto` against known probabilities, some of them built to mislead it."""
import math
import unittest
from typing import Any, Callable

from tests.engine.search.repairable import k_of_n
from tests.support import FolderTest, mpirun, run_job


def normal_tail(z: float) -> float:
    return math.erfc(z / math.sqrt(2)) / 2


def poisson(mean: float, k: int) -> float:
    return math.exp(k * math.log(mean) - mean - math.lgamma(k + 1))


def gamma_tail(shape: int, x: float) -> float:
    return sum(poisson(x, k) for k in range(shape))


def binomial_tail(n: int, p: float, least: int) -> float:
    return sum(math.comb(n, k) * p**k * (1 - p)**(n - k) for k in range(least, n + 1))


def normal_mean(f: Callable[[float], float]) -> float:
    points = ((i + 0.5) / 500 for i in range(-6000, 6000))
    return sum(f(z) * math.exp(-z * z / 2) for z in points) / 500 / math.sqrt(2 * math.pi)


def job(model: str, event: str, more: str = "") -> str:
    return (f"model: |\n  {model}\n  hit = {event}\nestimate: [hit]\nreplications: 1e5\n{more}\n"
            "importance: {auto: hit}\n")


def proposal(result: Any) -> str:
    note, = (note for note in result["notes"] if "importance:" in note)
    return str(note[note.index("importance:"):])


TWO_TAILS = job("X ~ normal(); Y[1:3] ~ exponential(rate=2)", "abs(X) + sum(Y) > 12")


class KnownAnswers(unittest.TestCase):
    def holds(self, model: str, event: str, truth: float, error: float = 0.015,
              more: str = "") -> Any:
        with self.subTest(model=model, event=event, more=more):
            result = run_job(job(model, event, more)).json
            hit = result["estimates"]["hit"]
            self.assertEqual(result["warnings"], [])
            self.assertLess(hit["rel_stderr"], error)
            self.assertLess(abs(hit["value"] - truth), 4 * hit["stderr"])
            return result

    def test_so_many_lifetimes_out_of_several(self) -> None:
        chance = -math.expm1(-1e-3)
        self.holds("T[1:5] ~ exponential(rate=1e-4)", "sum(T < 10) >= 3",
                   binomial_tail(5, chance, 3))
        self.holds("T[1:6] ~ exponential(rate=1e-4)", "sum(T > 10) < 3",
                   binomial_tail(6, chance, 4))

    def test_every_kind_of_draw(self) -> None:
        self.holds("X[1:10] ~ exponential(rate=1)", "sum(X) > 70", gamma_tail(10, 70), 0.02)
        self.holds("X ~ gamma(3, scale=2)", "X < 0.01", 1 - gamma_tail(3, 0.005))
        self.holds("X ~ poisson(2)", "X >= 25", sum(poisson(2, k) for k in range(25, 90)))
        self.holds("X ~ binomial(100, 0.01)", "X >= 15", binomial_tail(100, 0.01, 15))
        self.holds("X ~ geometric(0.5)", "X >= 40", 0.5**40)
        self.holds("X ~ weibull(0.5, 1)", "X > 900", math.exp(-30))
        self.holds("X[1:3] ~ uniform()", "sum(X) > 2.99", 0.01**3 / 6, 0.03)
        self.holds("U ~ unit()", "U < 1e-12", 1e-12)
        self.holds("X ~ mvnormal([0, 0], [[1, 0.5], [0.5, 1]])", "sum(X) > 10",
                   normal_tail(10 / math.sqrt(3)))
        self.holds("W ~ brownian(grid(1, 16))", "mean(W) > 4",
                   normal_tail(4 / math.sqrt(17 * 33 / 6 / 16**2)))

    def test_laws_with_random_arguments(self) -> None:
        self.holds("Z ~ normal(); D ~ binomial(50, cdf(normal(), 0.5 * Z - 2.5))", "D >= 30",
                   normal_mean(lambda z: binomial_tail(50, normal_tail(2.5 - z / 2), 30)))
        self.holds("B ~ bernoulli(0.5); X ~ exponential(rate=1 + B)", "X > 30", math.exp(-30) / 2,
                   0.03)

    def test_separate_regions(self) -> None:
        both = 2 * normal_tail(6)
        self.holds("X ~ normal()", "abs(X) > 6", both)
        self.holds("X ~ normal(); Y ~ normal(0, 1000)", "not (X <= 6 and Y >= -6000)", both)
        self.holds("X ~ normal(); Y ~ normal()", "X * Y > 18",
                   normal_mean(lambda z: normal_tail(18 / abs(z))))
        self.holds("X[1:12] ~ lomax(1.5)", "sum(X) > 1e6", 12e-9)
        self.holds("B[1:12] ~ bernoulli(1e-4)", "sum(B) >= 3", binomial_tail(12, 1e-4, 3))

    def test_regions_that_the_level_hides(self) -> None:
        self.holds("X ~ normal(); Y ~ normal()", "X + exp(8 * (Y - 5.5)) > 6",
                   normal_mean(lambda y: normal_tail(6 - math.exp(8 * (y - 5.5)))))
        self.holds("X ~ normal(); B ~ bernoulli(1e-9)", "X + 20 * B > 6", 1e-9 + normal_tail(6))

    def test_no_level_to_climb(self) -> None:
        self.holds("X ~ normal()", "min(floor(abs(X) / 6), 1)", 2 * normal_tail(6))

    def test_like_elements_share_a_move_and_others_have_none(self) -> None:
        result = self.holds("X[1:60] ~ normal(); Y[1:20] ~ normal()", "sum(X) > 6 * sqrt(60)",
                            normal_tail(6))
        self.assertRegex(proposal(result), r'draws: \{"X": \{shift: 0\.\d+\}\}')

    def test_loops_of_random_length(self) -> None:
        self.holds("q = 1; while q > 0 and q < 40 { A ~ bernoulli(0.3); q += 2 * A - 1 }",
                   "q == 40", (7 / 3 - 1) / ((7 / 3)**40 - 1))
        self.holds("N ~ poisson(2); t = 0; for k in 1:N { X ~ lomax(1.5); t += X }", "t > 1e6",
                   2e-9)

    def test_a_loop_that_seldom_ends_gets_no_defensive_component(self) -> None:
        result = self.holds("x = 0; while x < 20 { up ~ bernoulli(0.3); x += 2 * up - 1 }", "1",
                            (3 / 7)**20)
        self.assertNotIn("{chance: 0.1}", proposal(result))

    def test_beyond_doubles(self) -> None:
        hit = run_job(job("Z ~ normal()", "Z > 1000")).estimates["hit"]
        truth = (-1000**2 / 2 - math.log(1000 * math.sqrt(2 * math.pi))) / math.log(10)
        self.assertLess(hit["rel_stderr"], 0.15)
        self.assertLess(abs(hit["log10"] - truth) * math.log(10), 4 * hit["rel_stderr"])

    def test_with_other_methods(self) -> None:
        for more in ["sampling: {antithetic: true}", "sampling: {points: sobol}",
                     "sampling: {points: latin}", "sampling: {stratify: {draw: X, strata: 16}}",
                     "sampling: {split: {reuse: X, copies: 2}}", "controls: {Y: 0}"]:
            self.holds("X ~ normal(); Y ~ normal()", "X + Y > 8", normal_tail(8 / math.sqrt(2)),
                       more=more)

    def test_every_scenario_of_a_sweep(self) -> None:
        hit = run_job(job("X ~ exponential(rate=r)", "X > 10",
                          "params: {r: 1}\nsweep: {r: [0.5, 2, 4]}")).estimates["hit"]
        for rate, value, error in zip([0.5, 2, 4], hit["value"], hit["stderr"], strict=True):
            self.assertLess(error, 0.04 * value)
            self.assertLess(abs(value - math.exp(-10 * rate)), 4 * error)

    def test_errors_are_honest_over_seeds(self) -> None:
        text = job("X ~ normal()", "(X - 0.1)^2 > 25").replace("1e5", "1e4")
        hits = [run_job(text, "--seed", str(seed)).estimates["hit"] for seed in range(8)]
        truth = normal_tail(5.1) + normal_tail(4.9)
        squares = sum(((hit["value"] - truth) / hit["stderr"])**2 for hit in hits)
        self.assertTrue(0.86 < squares < 26.1, squares)  # chi-square(8), 0.1% on each side


class SameBits(unittest.TestCase):
    def test_the_pasted_proposal(self) -> None:
        found = run_job(TWO_TAILS).json
        pasted = TWO_TAILS.replace("importance: {auto: hit}", proposal(found))
        self.assertEqual(run_job(pasted).estimates, found["estimates"])

    def test_any_layout_and_length(self) -> None:
        found = run_job(TWO_TAILS, "--threads", "1").reproducible
        other = run_job(TWO_TAILS, "--threads", "3", "--isa", "scalar")
        self.assertEqual(other.reproducible, found)
        self.assertEqual(proposal(run_job(TWO_TAILS, "--replications", "9").json), proposal(found))
        self.assertEqual(run_job(TWO_TAILS, launcher=mpirun(2)).reproducible, found)


class Doubts(FolderTest):
    def test_a_proposal_that_keeps_a_loop_going_is_dropped(self) -> None:
        """Ever shorter gaps seem to bring the system nearer to failing; no tree takes a count."""
        model = k_of_n(5, 3, 1e-5, 0.1, 100, "bernoulli").model
        result = run_job(job(model.replace("bernoulli(", "binomial(1, "), "hit", "seed: 2")).json
        self.assertIn("dropped its proposal", " ".join(result["warnings"]))
        self.assertNotIn("tilt", " ".join(result["notes"]))

    def warns(self, model: str, event: str, words: str) -> None:
        self.assertIn(words, " ".join(run_job(job(model, event)).json["warnings"]))

    def test_warnings(self) -> None:
        self.assertIn("no defensive component", " ".join(run_job(job(
            "x = 0; n = 0; while x < 5 { up ~ bernoulli(0.3); x += 2 * up - 1; n += 1 }",
            "x == 5").replace("[hit]", "[hit, n]")).json["warnings"]))
        self.warns("B ~ bernoulli(0.05); t = 0; for k in 1:1 + 60 * B { X ~ lomax(1.5); t += X }",
                   "t > 1e6", "more regions")
        self.warns("X ~ uniform()", "X > 2", "found no hit")
        self.warns("X ~ normal()", "X > 5 and X < 5.001", "no proposal that suits")
        self.warns("X ~ normal(); Y ~ normal()", "X > 5 or floor(Y * 1e12) == 0",
                   "never hit one of the ways")

    def test_check_reads_the_condition(self) -> None:
        for importance, status, words in [
                ("{auto: total > 9}", 0, ""), ("{auto: totl > 9}", 2, "totl"),
                ("{auto: X > 9}", 2, "needs one condition"), ("{auto: total}", 2, "is 0 or 1"),
                ("{auto: 2 > 3}", 2, "depends on no draw"), ("auto", 2, "which event"),
                ("{auto: total > 9, X: {tilt: 1}}", 2, "stand alone")]:
            self.write("job.yaml", "model: X[1:2] ~ normal(); total = sum(X)\nestimate: total\n"
                       f"replications: 10\nimportance: {importance}\n")
            outcome = self.buffon("check", "job.yaml")
            self.assertEqual(outcome.status, status, outcome.stderr)
            self.assertIn(words, outcome.stderr)

    def test_a_count_is_no_condition(self) -> None:
        self.assert_ends(run_job(job("N ~ poisson(3)", "N")), 2, "is 0 or 1")


class Shifts(unittest.TestCase):
    def run_with(self, model: str, importance: str) -> Any:
        return run_job(f"model: |\n  {model}\nestimate: y\nreplications: 1e5\n"
                       f"importance: {importance}\n")

    def test_the_mean_is_kept(self) -> None:
        for model, change, truth in [
                ("X ~ mixture([0.5, 0.5], [bernoulli(0), exponential(rate=1)]); y = X",
                 "{shift: 1, spread: 1.2}", 0.5),
                ("X ~ uniform(2, 2); y = X", "{shift: 0.5}", 2),
                ("X ~ exponential(rate=1); y = (X > 800) * exp(400) * exp(300)", "{shift: 39.9}",
                 math.exp(-100)),
                ("X[1:2] ~ lognormal(0, 1); y = X[1]^2 / X[2]", "{shift: [1.9, -1]}",
                 math.exp(2.5)),
                ("y = 0; for k in 1:3 { X ~ normal(); y += X * (k == 2) }; y = y > 5",
                 "{shift: 5 * (draw_number == 2)}", normal_tail(5))]:
            with self.subTest(model):
                y = self.run_with(model, f"{{X: {change}}}").estimates["y"]
                self.assertLess(y["rel_stderr"], 0.03)
                self.assertLess(abs(y["value"] / truth - 1), 4 * y["rel_stderr"])

    def test_refusals(self) -> None:
        for model, importance, words in [
                ("X ~ normal()", "{X: {spread: 0}}", "finite and positive"),
                ("X ~ normal()", "{X: {shift: 1, tilt: 1}}", "either"),
                ("X ~ dirichlet([1, 1])", "{X: {shift: 1}}", "no quantile"),
                ("X ~ brownian([1])", "{X: {shift: 1}}", "takes only a {tilt: t}"),
                ("X ~ normal()", "{mixture: [{chance: 1, draws: {X: {shift: 1}}}, "
                 "{chance: 1, draws: {X: {tilt: 1}}}]}", "do not mix")]:
            outcome = self.run_with(model + "; y = X", importance)
            self.assertEqual(outcome.status, 2, outcome.stderr)
            self.assertIn(words, outcome.stderr)
