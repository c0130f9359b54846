"""The runner of the examples must itself be able to fail."""
import unittest
from typing import Sequence

from tests.examples.claims import faults

ESTIMATES = {"x": {"value": 10, "stderr": 0.1, "log10": 1},
             "wide": {"value": 10, "stderr": 1},
             "none": {"value": 10, "stderr": None},
             "d(x,a)": {"value": [[1, 2], [3, 4]], "stderr": [[0.01, 0.01], [0.01, 0.01]]}}


def count_faults(*claims: str, warnings: Sequence[str] = ()) -> int:
    result = {"estimates": ESTIMATES, "replications": 100, "warnings": warnings, "notes": ["a b"]}
    return len(list(faults("".join(f"# Expect {claim}\n" for claim in claims), result)))


class Claims(unittest.TestCase):
    def test_true_claims_pass(self) -> None:
        for claim in ("x = 10.39", "x = 10.5 +- 0.11", "x = 10  (by symmetry)", "x > 9",
                      "x.stderr < 0.2", "x.stderr = 0.104 +- 5%", "x.log10 = 1",
                      "d(x,a)[2][1] = 3", "d(x,a) = [[1, 2], [3, 4]]", "d(x,a).stderr < 0.02",
                      "replications = 100"):
            self.assertEqual(count_faults(claim, "a note: b"), 0, claim)

    def test_false_and_unreadable_claims_fail(self) -> None:
        for claim in ("x = 10.41", "x < 9", "x.stderr < 0.1", "x.stderr = 0.11 +- 5%", "y = 1",
                      "x.log10 = 1.01", "x = nan", "d(x,a)[0][1] = 3", "d(x,a) = [1, 2]",
                      "d(x,a)[2] = [3, 5]", "none = 10", "x is 10", "a note: c", "a warning: b"):
            self.assertEqual(count_faults("x = 10", claim), 1, claim)
        self.assertEqual(count_faults(), 1)

    def test_a_wide_error_needs_its_own_claim(self) -> None:
        self.assertEqual(count_faults("wide = 10"), 1)
        self.assertEqual(count_faults("wide = 10", "wide.stderr < 1.1"), 0)

    def test_a_warning_must_be_expected(self) -> None:
        self.assertEqual(count_faults("x = 10", warnings=["step bias"]), 1)
        self.assertEqual(count_faults("x = 10", "a warning: bias", warnings=["step bias"]), 0)
