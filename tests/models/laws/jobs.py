"""Many small checks in one job, since starting the program costs more than most of them."""
import json
import math
import re
import unittest
from typing import Any, Callable, Sequence

from tests.support import Outcome, run_job

HUGE = 1e300  # stands for infinity, which is no estimate
# 1 in every lane, but the compiler cannot tell.
ONE = "R ~ uniform(); one = R < 2\n"


def run(model: str, replications: float, *arguments: str) -> Outcome:
    """Estimates the model's variable `y`."""
    job = {"model": model, "estimate": ["y"], "replications": replications, "seed": 1}
    return run_job(json.dumps(job), "--threads", "1", *arguments)


def varying(text: str) -> str:
    """The same text, with each number hidden from the compiler. The model must start with ONE."""
    return re.sub(r"(?<!\w)(\d[\d.]*(e[-+]?\d+)?|inf\b)", r"(\g<0> * one)", text)


FORMS: list[Callable[[str], str]] = [str, varying]


def values(expressions: Sequence[str], setup: str = "") -> list[float]:
    """Expressions that come out the same in every replication."""
    model = f"{ONE}{setup}\ny = max(min([{', '.join(expressions)}], {HUGE}), -{HUGE})"
    found = run(model, 2).estimates["y"]["value"]
    return [math.copysign(math.inf, x) if abs(x) == HUGE else x for x in found]


def means(setup: str, expressions: Sequence[str], replications: float) -> Any:
    return run(f"{ONE}{setup}\ny = [{', '.join(expressions)}]", replications).estimates["y"]


class LawTest(unittest.TestCase):
    def assert_close(self, found: float, truth: float, allowed: float, label: str) -> None:
        with self.subTest(label):
            self.assertTrue(found == truth or abs(found - truth) <= allowed < math.inf,
                            f"{found!r} is not {truth!r}")

    def assert_values(self, truths: dict[str, float], error: float = 1e-12,
                      setup: str = "") -> None:
        for (text, truth), found in zip(truths.items(), values(list(truths), setup)):
            self.assert_close(found, truth, error * abs(truth), text)

    def assert_means(self, setup: str, truths: dict[str, float], replications: float = 1e5) -> None:
        found = means(setup, list(truths), replications)
        for (text, truth), value, error in zip(truths.items(), found["value"], found["stderr"]):
            self.assert_close(value, truth, 4.5 * error + 1e-12, text)
            self.assertLess(error, 0.03 * max(abs(truth), 1), text)

    def assert_share(self, found: float, chance: float, count: float, label: str) -> None:
        """Bernstein's bound, which a right sampler breaks once in 100,000 times."""
        allowed = 5 * math.sqrt(max(chance * (1 - chance), 0) / count) + 8 / count
        self.assert_close(found, chance, allowed, label)

    def assert_stops(self, model: str, status: int, *words: str) -> None:
        """The message must point into the job, and hold the words outside the quoted line."""
        with self.subTest(model):
            outcome = run(model, 2000)
            self.assertEqual(outcome.status, status, outcome.stderr)
            for word in ("job.yaml:", *words):
                self.assertIn(word, outcome.stderr.splitlines()[0])
