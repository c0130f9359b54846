"""A simulated search must find the best point, or else say that noise hides it."""
import unittest

from tests.engine.fit.fitting import job, run

# The mean is -min((k - 3)^2, (k - 15)^2 + gap), and each peak has noise of its own.
PEAKS = """Y ~ normal(0, 1); Z ~ normal(0, 1)
f = where(k < 9, Y - (k - 3)^2, Z - (k - 15)^2 - gap)"""
# The last six elements change nothing.
SUBSET = "Z[1:4] ~ normal(worth, 1)\nf = 0\nfor i in 1:4 { f += keep[i] * Z[i] }"


def warnings(model, params, over, seed, **fit):
    result = run(job(model, params, over, {"maximize": "f", **fit}, replications=1000,
                     seed=seed)).json
    return result["estimates"], "\n".join(result["warnings"])


class Rivals(unittest.TestCase):
    def test_peaks_far_apart(self):
        over = {"k": {"integer": [0, 20]}}
        chosen = set()
        for seed, method in enumerate(["exhaustive", "local"] * 4):
            found, text = warnings(PEAKS, {"k": 0, "gap": 0.005}, over, seed, method=method)
            chosen.add(found["k"]["value"])
            self.assertIn(f"with k = {18 - found['k']['value']:.0f} instead", text)
            error = float(text.split("standard error of ")[1].split(";")[0])
            self.assertAlmostEqual(error, 1000**-0.5, delta=0.003)
            found, text = warnings(PEAKS, {"k": 0, "gap": 0.3}, over, seed, method=method)
            self.assertEqual((found["k"]["value"], text), (3, ""))
        self.assertEqual(chosen, {3, 15})

    def test_a_subset(self):
        over = {"keep": {"binary": 10}}
        for seed in range(2):
            _, text = warnings(SUBSET, {"worth": [1, -1, 0.002, 1]}, over, seed)
            self.assertIn("keep[3] = ", text)
            found, text = warnings(SUBSET, {"worth": [1, -1, 0.3, 1]}, over, seed)
            self.assertEqual((found["keep"]["value"][:4], text), ([1, 0, 1, 1], ""))

    def test_real_numbers_are_no_rivals(self):
        model = PEAKS + " - (x - Y)^2"
        over = {"k": {"integer": [0, 20]}, "x": [-1, 1]}
        for gap, warned in ((0.005, True), (0.5, False)):
            _, text = warnings(model, {"k": 0, "x": 0.5, "gap": gap}, over, 0)
            self.assertEqual("not clear of the noise" in text, warned, text)
