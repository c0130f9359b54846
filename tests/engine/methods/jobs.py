"""What the tests of the methods share: short jobs, held to known answers."""
import math
import unittest
from typing import Any

from tests.examples.claims import flat
from tests.support import Outcome, run_job


def normal_tail(x: float) -> float:
    return math.erfc(x / math.sqrt(2)) / 2


def job_text(model: str, keys: str) -> str:
    if "replications" not in keys and "stop" not in keys:
        keys += "\nreplications: 2^15"
    if "estimate" not in keys:
        keys += "\nestimate: [y]"
    return "model: |\n  " + model.replace("\n", "\n  ") + f"\n{keys}\n"


def run(model: str, keys: str, *arguments: str) -> Outcome:
    return run_job(job_text(model, keys), "--threads", "1", *arguments)


class MethodTest(unittest.TestCase):
    def assert_near(self, estimate: Any, truth: Any, widest: float = 0.02) -> None:
        """Within four standard errors, each of which is under `widest` of the truth."""
        for value, error, wanted in zip(flat(estimate["value"]), flat(estimate["stderr"]),
                                        flat(truth), strict=True):
            self.assertLessEqual(abs(value - wanted), 4 * error + 1e-13 * abs(wanted), estimate)
            self.assertLessEqual(error, widest * (abs(wanted) or 1), estimate)

    def finds(self, model: str, keys: str, truth: Any, gain: float = 0,
              widest: float = 0.02) -> Any:
        """y has this mean, with no warning, and at least this gain over crude sampling."""
        with self.subTest(model=model, keys=keys):
            result = run(model, keys).json
            self.assertEqual([text for text in result["warnings"] if "step bias" not in text], [])
            self.assert_near(result["estimates"]["y"], truth, widest)
            if gain:
                self.assertGreater(min(flat(result["estimates"]["y"]["variance_ratio"])), gain)
            return result

    def warns(self, model: str, keys: str, words: str) -> None:
        with self.subTest(model=model, keys=keys):
            self.assertIn(words, " ".join(run(model, keys).json["warnings"]))

    def refuses(self, model: str, keys: str, words: str) -> None:
        with self.subTest(model=model, keys=keys):
            outcome = run(model, keys)
            self.assertEqual(outcome.status, 2, outcome.stdout + outcome.stderr)
            self.assertIn(words, outcome.stderr)
            self.assertRegex(outcome.stderr, r"job.yaml:\d+:\d+")
