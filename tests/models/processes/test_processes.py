"""Limits, refusals and the same bits. Ordinary parameters are held to closed forms in examples/."""
import json
import math
import tempfile
import unittest
from statistics import NormalDist
from typing import Mapping

from tests.support import ROOT, Outcome, buffon, run_job

PHI = NormalDist().cdf
CALL = 100 * math.exp(0.05) * PHI(0.35) - 100 * PHI(0.15)  # Black-Scholes, not discounted
FORWARD = 100 * math.exp(0.05)


def run(model: str, *estimate: str, replications: int = 10) -> Outcome:
    return run_job(json.dumps({"model": model, "estimate": estimate, "replications": replications}))


class Processes(unittest.TestCase):
    def check(self, cases: Mapping[str, float], replications: int = 100_000) -> None:
        """Each case is a body that returns a number, and that number's mean."""
        model = "".join(f"def f{i}() {{ t = [0.3, 1]; U ~ unit(); {body} }}\nx[{i}] ~ f{i}()\n"
                        for i, body in enumerate(cases, 1))
        x = run(model, "x", replications=replications).estimates["x"]
        for (body, wanted), value, error in zip(cases.items(), x["value"], x["stderr"]):
            with self.subTest(body):
                self.assertLessEqual(abs(value - wanted), 4 * error + 1e-9 * abs(wanted))
                self.assertLessEqual(error, 0.02 * abs(wanted))

    def test_limits_are_black_scholes(self) -> None:
        self.check({f"S ~ {process}; return european(S, 100)": CALL
                    for e in (0, 1e-200, 1e-15, 1e-9, 1e-5) for process in (
                        f"heston(t, 100, 0.05, 0.04, 3, 0.04, {e}, -0.9)",
                        f"heston(t, 100, 0.05, 0.04, {e}, 0.5, {e}, 1)",
                        f"cev(t, 100, 0.05, 0.2, 2 - {e})", f"cev(t, 100, 0.05, 0.2, 2 + {e})",
                        f"variance_gamma(t, 100, 0.05, 0.2, {e}, -0.3)",
                        f"merton(t, 100, 0.05, 0.2, {e}, -0.1, 0.2)")})

    def test_limits_of_rates(self) -> None:
        for e in (0, 1e-200, 1e-12):
            self.check({
                "r, I ~ vasicek(t, 0, %g, 0.1, 1); return last(I)^2" % e: 1 / 3,
                "r, I ~ vasicek(t, 0, %g, 0.1, 1); return last(I) * last(r)" % e: 1 / 2,
                "r ~ vasicek(t, 1, 1, 0, %g); return last(r)" % e: 1 / math.e,
                "r ~ cir(t, 1, 1, 2, %g); return last(r)" % e: 2 - 1 / math.e,
                "r ~ cir(t, 1, %g, 2, 1); return last(r) < 1e-9" % e: math.exp(-2),
                "G ~ gamma_process(t, %g, 1); return 1 + last(G)" % e: 1,
                "T ~ poisson_arrivals(2, %g); return T[1] > 1" % e: 1,
                "S ~ cev(t, 100, 0.05, %g, 1); return last(S)" % e: FORWARD,
                "M ~ bridge_max(1, 1, %g^2); return M" % e: 1})

    def test_laws_at_the_last_time(self) -> None:
        clock = 50 * math.sqrt(-math.expm1(-0.1) / 0.1)
        self.check({
            # At beta 0 cev is absorbed Brownian motion, and at 4 the inverse of a Bessel process.
            "S ~ cev(t, 100, 0.05, 50, 0); return last(S) == 0": 2 * PHI(-100 / clock),
            "S ~ cev(t, 100, 0.05, 5000, -2); return last(S)": FORWARD,
            "S ~ cev(t, 100, 0.05, 1, 1.7); return last(S)": FORWARD,
            "S ~ cev(t, 1, 0, 1, 4); return last(S)": 2 * PHI(1) - 1,
            "S ~ cev(t, 0, 0, 1, 3); return 1 + last(S)": 1,
            "r ~ cir(t, 1, 1, 1, 1); return (last(r) - 1)^2": -math.expm1(-2) / 2,
            "r ~ cir(t, 1, 1, 1, 2.5); return (last(r) - 1)^2": -6.25 * math.expm1(-2) / 2,
            "S ~ heston(t, 100, 0.05, 0.04, 0.5, 0.04, 1, -0.9); return last(S)": FORWARD,
            "S ~ heston(t, 100, 0.05, 0, 1, 0, 0.5, 0.5); return last(S)": FORWARD,
            "S, V ~ heston(t, 1, 0, 1, 1, 1, 2, 0); return (last(V) - 1)^2": -2 * math.expm1(-2),
            "X ~ arithmetic_brownian(t, 0, s -> s > 0.301, 0); return last(X)": 0.699,
            "N ~ poisson_process(t, s -> 3 * s^2); return last(N) == 0": 1 / math.e,
            "X ~ continuous_markov_chain(t, 1, [[-1, 1], [0, 0]]); return last(X) == 1": 1 / math.e,
            'S ~ gbm(t, 100, 0.05, 0.2); return geometric_asian(S, 90) / '
            'geometric_asian_price(t, 100, 90, 0.05, 0.2)': math.exp(0.05),
            "S ~ gbm(t, 1, 0.5, 1); M ~ path_max(t, S, 1, 1); return log(M)": (2 / math.pi) ** 0.5,
            'S ~ gbm(t, 1, 0.5, 1); return continuous_barrier(1, t, S, 1, 1, exp(1), "up-and-in")':
                2 * PHI(-1)}, 200_000)

    def test_payoffs_on_known_paths(self) -> None:
        self.check({f"S = [90, 120, 105]; return {payoff}": wanted for payoff, wanted in {
            'european(S, 110, "put")': 5, "digital(S, 105)": 0, "asian(S, 100)": 5,
            "lookback(S, 80)": 25, 'lookback(S, 100, "put")': 15,
            'barrier(7, S, 100, 120, "up-and-out", 2)': 2,
            'barrier(7, S, 100, 85, "down-and-in")': 0,
            'barrier(7, S, 80, 85, "down-and-in")': 7,
            'continuous_barrier(7, grid(1, 3), S, 80, 0.2, 85, "down-and-out")': 0,
            'continuous_barrier(7, grid(1, 3), S, 100, 0, 85, "down-and-out")': 7,
            'continuous_barrier(7, t, [0, 0], 100, 0.2, 85, "down-and-in")': 7,
            "black_scholes(100, 100, 0.05, 0.2, 1)": CALL * math.exp(-0.05),
            'black_scholes(100, 110, 0, 0, 1, "put")': 10, "black_scholes(100, 0, 0, 0.2, 1)": 100,
            "black_scholes(100, 100, 0, 0.2, 0)": 0}.items()}, 10)

    def test_refusals_name_the_argument(self) -> None:
        for process, words in {
                "gbm([1, 1], 1, 0, 1)": "times t", "gbm([1], 1, 0, [1, 2])": "vol must",
                "gbm([1], 1, 0, s -> -s)": "vol must", "vasicek([1], 0, -1, 0, 1)": "speed must",
                "cir([1], 1, 1, s -> s, 1)": "level must", "cev([1], 1, 0, 1, inf)": "beta must",
                "heston([1], 1, 0, 1, 1, 1, 1, 2)": "rho must",
                "heston([9], 1, 0, 1, 1, 1, 1.5, 0.9)": "closer",
                "variance_gamma([1], 1, 0, 1, 2, 1)": "no mean",
                "multi_gbm([1], [1], 0, [1], [[2]])": "corr must",
                "poisson_process([1], s -> s - 0.1)": "intensity must",
                "markov_chain(1, 1, [[0.5]])": "row of P",
                "continuous_markov_chain([1], 1, [[1]])": "row of Q"}.items():
            outcome = run(f"x ~ {process}", "x")
            self.assertEqual(outcome.status, 2, process)
            self.assertIn(words, outcome.stderr)
            self.assertIn("job.yaml:1:", outcome.stderr)

    def test_a_low_bound_fails_the_run(self) -> None:
        outcome = run("x ~ thinned_poisson([5], s -> s, 2)", "x")
        self.assertEqual(outcome.status, 1)
        self.assertIn("must not exceed bound", outcome.stderr)

    def test_same_bits(self) -> None:
        layouts = (["--threads", "1"], ["--threads", "3", "--isa", "scalar"], ["--isa", "avx2"])
        for job in sorted((ROOT / "examples" / "processes").glob("*.yaml")):
            with self.subTest(job.name), tempfile.TemporaryDirectory() as folder:
                first, *others = (buffon("run", str(job), "--json", "--replications", "9001",
                                         *layout, folder=folder) for layout in layouts)
                for other in others:
                    if other.status == 0 or "avx2" not in other.stderr:
                        self.assertEqual(other.reproducible, first.reproducible)
