"""A simulated fit must not depend on how far its parameter lies from 0."""
import math
import unittest

from tests.engine.fit.fitting import field, job, run

CONVEX = "X ~ normal(m, 1)\nc = exp(X - L) - 2 * (X - L)"
# The model, the fit's keys, the start and the optimum beyond L, and the error of that.
CASES = [
    (CONVEX, {"minimize": "c"}, -1, math.log(2) - 0.5, 0.0207),
    (CONVEX, {"minimize": "c", "method": "simplex"}, -1, math.log(2) - 0.5, 0.0207),
    (CONVEX + " + 1e-9 * (X > L)", {"minimize": "c"}, 1, math.log(2) - 0.5, 0.0207),
    ("X ~ normal(m, 1)\nc = abs(X - L) < 1", {"maximize": "c"}, 1, 0, 0.033),
    ("X ~ normal(L, 1)\nc = max(9 * (X - m), m - X)", {"minimize": "c"}, 0.3, 1.28155, 0.027),
    ("u ~ normal(m, 1)\nobserve L + 1 ~ normal(u, 1)", {}, -1, 1, math.sqrt(2)),
]


class Scales(unittest.TestCase):
    def test_far_from_zero(self):
        for model, keys, start, best, error in CASES:
            for place in (1e5, 1.7e9):
                with self.subTest(model=model, keys=keys, place=place):
                    outcome = run(job(model + "\nz = m - L", {"L": place, "m": place + start}, "m",
                                      keys, estimate=["z"], replications=4000))
                    self.assertEqual((outcome.status, outcome.json["warnings"]), (0, []))
                    self.assertAlmostEqual(field(outcome, "value", "z")[0], best,
                                           delta=min(3 * error, 0.1))
                    for found in field(outcome, "stderr", "m", "z"):
                        self.assertAlmostEqual(found / error, 1, delta=0.2)
