"""`importance: auto` on models with a state, against the exact laws of their Markov chains."""
import math
import unittest
from typing import Any

from tests.engine.search import repairable
from tests.engine.search.repairable import System
from tests.support import run_job


def job(system: System) -> str:
    return (f"model: |\n  {system.model}\nestimate: [hit]\nreplications: 2e4\n"
            "importance: {auto: hit}\n")


class Chains(unittest.TestCase):
    def holds(self, system: System, error: float = 0.008) -> Any:
        result = run_job(job(system), "--threads", "1").json
        hit = result["estimates"]["hit"]
        self.assertEqual(result["warnings"], [])
        self.assertLess(hit["rel_stderr"], error)
        self.assertLess(abs(hit["value"] - system.truth), 4 * hit["stderr"])
        return result

    def test_a_race_in_each_cycle(self) -> None:
        self.holds(repairable.pair(1e-6, 0.1, 1000))

    def test_a_queue_whose_service_varies(self) -> None:
        self.holds(repairable.busy_cycle(3, 0.1, 8))

    def test_unlike_units_with_two_cuts(self) -> None:
        self.holds(repairable.unlike_units([1e-6, 1e-9, 3e-5], [0.1, 0.5, 1], [[1, 3], [2]], 100,
                                           "categorical"))

    def test_a_long_way_that_a_short_one_hides(self) -> None:
        self.holds(repairable.two_banks("hidden"))

    def test_a_race_of_an_array_gets_a_warning(self) -> None:
        system = repairable.unlike_units([1e-6, 3e-5], [0.01, 0.02], [[1, 2]], 10, "race")
        result = run_job(job(system), "--threads", "1").json
        self.assertIn("race of many waits", " ".join(result["warnings"]))

    def test_the_same_bits_when_pasted_and_on_more_threads(self) -> None:
        system = repairable.k_of_n(5, 3, 1e-6, 0.1, 100, "uniform")
        found = self.holds(system)
        note, = (note for note in found["notes"] if "importance:" in note)
        pasted = job(system).replace("importance: {auto: hit}", note[note.index("importance:"):])
        self.assertEqual(run_job(pasted).estimates, found["estimates"])
        other = run_job(job(system), "--threads", "2")
        self.assertEqual(other.estimates, found["estimates"])


class FavouredLaws(unittest.TestCase):
    def test_their_chances(self) -> None:
        below = 1 - math.exp(-1)
        for model, truth in [
                ("y ~ favoured(bernoulli(0.1), [1, 9])", 0.5),
                ("X ~ favoured(categorical([0.5, 0, 0.5]), [3, 1, 1], even=0.2); y = X == 3", 0.3),
                ("X ~ piecewise(exponential(rate=1), [0.5, 0.1], [5, 1, 1]); y = X < 1",
                 (0.4 + below) / 1.4)]:
            with self.subTest(model):
                y = run_job(f"model: |\n  {model}\nestimate: y\nreplications: 1e5\n").estimates["y"]
                self.assertAlmostEqual(y["stderr"], math.sqrt(truth * (1 - truth) / 1e5), 4)
                self.assertLess(abs(y["value"] - truth), 4 * y["stderr"])

    def test_refusals(self) -> None:
        for law, words in [("favoured(normal(), [1, 2])", "piecewise"),
                           ("piecewise(poisson(1), [0.5], [1, 2])", "continuous"),
                           ("favoured(bernoulli(0.1), [1, 2, 3])", "one factor for each"),
                           ("favoured(bernoulli(0.1), [0, 2])", "positive")]:
            outcome = run_job(f"model: |\n  y ~ {law}\nestimate: y\nreplications: 10\n")
            self.assertEqual(outcome.status, 2, outcome.stderr)
            self.assertIn(words, outcome.stderr)
