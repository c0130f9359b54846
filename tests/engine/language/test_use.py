"""Definitions from other files."""
import unittest

from tests.engine.lanes import job_text
from tests.support import Outcome, run_job


def run(model: str, files: dict[str, str]) -> Outcome:
    return run_job(job_text(model, "x"), files=files)


class Use(unittest.TestCase):
    def test_paths_are_relative_to_the_file_and_may_form_a_cycle(self) -> None:
        outcome = run('use "lib/a.mc"; use "lib/more/b.mc"\nx = a(1)', {
            "lib/a.mc": 'use "more/b.mc"\ndef a(x) { return b(x) + 1 }',
            "lib/more/b.mc": 'use "../a.mc"\ndef b(x) { return 10 * x }'})
        self.assertEqual(outcome.estimates["x"]["value"], 11)

    def test_a_def_hides_the_library_from_the_model_alone(self) -> None:
        outcome = run('use "a.mc"\nx = mean([1, 3]) + variance([1, 3])',
                      {"a.mc": "def mean(a) { return 100 }"})
        self.assertEqual(outcome.estimates["x"]["value"], 102)

    def test_faults_are_located(self) -> None:
        for text, message in [("\ndef f() { return y }", "a.mc:2:18: 'y' is not set"),
                              ("y = 1", "a.mc:1:1: a used file holds only"),
                              ("def g() { return 1 }", "already defined, at a.mc:1"),
                              ('use "absent.mc"', "a.mc:1:1:")]:
            outcome = run('use "a.mc"\ndef g() { return 2 }\nx = f()', {"a.mc": text})
            self.assertEqual(outcome.status, 2)
            self.assertIn(message, outcome.stderr)
