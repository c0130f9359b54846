"""The same bits however a fit is run, its records, and jobs that take their params from it."""
import json

import h5py
import numpy as np

from tests.engine.fit.fitting import job
from tests.support import FolderTest, mpirun

LIKELIHOOD = job("observe d.y ~ weibull(shape, scale)", {"shape": 3, "scale": 1},
                 {"shape": [0.1, 9], "scale": [0, "inf"]}, {"intervals": "profile", "starts": 3},
                 data={"d": "d.h5"}, derive={"median": "scale * log(2)^(1 / shape)"})
SIMULATED = job("W ~ exponential(scale=2)\nsales = q * (W > q)", {"q": 1}, {"q": [0, 50]},
                {"maximize": "sales", "starts": 2}, estimate=["W"], replications=30000)
PIECES = job("D ~ normal(10, 1)\ngain = 3 * (q >= 11) + (q >= 14) - (q - D)^2", {"q": 8}, "q",
             {"maximize": "gain"}, replications=4000)
NORMAL = job("observe y ~ normal(mu, sd[1])", {"mu": 0, "sd": [1], "y": [1, 2, 6], "cap": 9},
             ["mu", "sd"])
USER = """params: {}
model: X ~ normal(mu, sd[1]); top = cap
estimate: [X, top]
replications: 4096
"""


class SameBits(FolderTest):
    def setUp(self):
        super().setUp()
        with h5py.File(self.folder / "d.h5", "w") as file:
            file["y"] = 5 * np.random.default_rng(1).weibull(1.5, 100000)

    def run_it(self, *arguments, **options):
        return self.buffon("run", "job.yaml", "--json", *arguments, **options)

    def trace(self, name):
        with h5py.File(self.folder / name) as file:
            return file["records/trace_point"][()]

    def test_threads_instruction_sets_and_halts(self):
        for text in (LIKELIHOOD, SIMULATED, PIECES):
            self.write("job.yaml", text)
            first = self.run_it("--threads", "1", "-o", "whole.h5", "--force")
            self.assertEqual(self.run_it("--threads", "3", "--isa", "scalar", "-o",
                                         "/dev/null").reproducible, first.reproducible)
            self.assertEqual(self.run_it("--force", "--walltime", "1e-6").status, 75)
            outcome = self.resume_in_sittings(0.006, "--threads", "1")
            self.assertEqual(outcome.reproducible, first.reproducible)
            np.testing.assert_equal(self.trace("job.h5"), self.trace("whole.h5"))

    def test_ranks(self):
        for text in (LIKELIHOOD, SIMULATED):
            self.write("job.yaml", text)
            alone = self.run_it("--force", "--threads", "1")
            shared = self.run_it("--force", "--threads", "1", launcher=mpirun(2))
            self.assertEqual(shared.reproducible, alone.reproducible)


class Records(FolderTest):
    def test_a_long_trace_is_thinned_and_never_worsens(self):
        self.write("job.yaml", job("f = 100 * (y - x^2)^2 + (1 - x)^2", {"x": -1.2, "y": 1}, "xy",
                                   {"minimize": "f", "method": "steepest"}))
        result = self.buffon("run", "job.yaml", "--json").json
        with h5py.File(self.folder / "job.h5") as file:
            steps, values, points = (file[f"records/trace_{name}"][()]
                                     for name in ("iteration", "objective", "point"))
        self.assertIn(f"in {steps[-1]:.0f} iterations", result["notes"][0])
        self.assertTrue(128 < len(steps) <= 256 < steps[-1])
        self.assertEqual(len(set(np.diff(steps[:-1]))), 1)
        self.assertTrue((np.diff(values) <= 0).all())
        x, y = points.T
        np.testing.assert_allclose(values, 100 * (y - x * x) ** 2 + (1 - x) ** 2, atol=1e-25)


class FittedParams(FolderTest):
    def setUp(self):
        super().setUp()
        self.write("fit.yaml", NORMAL)
        self.fitted = self.buffon("run", "fit.yaml", "--json").estimates

    def use(self, params, *arguments):
        self.write("job.yaml", USER.format(params))
        return self.buffon("run", "job.yaml", "--json", *arguments)

    def test_they_are_the_fitted_numbers_and_the_fits_other_params(self):
        typed = {name: self.fitted[name]["value"] for name in ("mu", "sd")}
        self.assertEqual(self.use("fit.h5").reproducible,
                         self.use(json.dumps({**typed, "cap": 9})).reproducible)
        self.assertEqual(self.use("{cap: 4, from: fit.h5}", "--set", "mu=1").reproducible,
                         self.use(json.dumps({**typed, "cap": 4, "mu": 1})).reproducible)
        with h5py.File(self.folder / "fit.h5") as file:
            np.testing.assert_allclose(file["records/covariance"], np.diag([14 / 9, 7 / 9]),
                                       atol=1e-7)

    def test_they_are_part_of_the_job(self):
        whole = self.use("fit.h5")
        for part in (1, 2):
            self.use("fit.h5", "--part", f"{part}/2")
        self.assert_ends(self.use("fit.h5", "-o", "fit.h5"), 2, "which the job needs")
        self.buffon("run", "fit.yaml", "--force", "--set", "y=[1, 2, 9]")
        self.assert_ends(self.use("fit.h5", "--resume"), 2, "the parameter 'mu' was")
        self.use("fit.h5", "--part", "2/2", "-o", "other.h5")
        (self.folder / "fit.h5").unlink()
        merge = ("merge", "--json", "-o", "all.h5", "job.1-of-2.h5")
        self.assertEqual(self.buffon(*merge, "other.h5").status, 2)
        self.assertEqual(self.buffon(*merge, "job.2-of-2.h5").estimates, whole.estimates)

    def test_only_a_converged_fit_gives_any(self):
        self.use("fit.h5", "-o", "plain.h5")
        self.assert_ends(self.use("plain.h5"), 2, "not the result of a fit")
        self.assert_ends(self.use("{from: none.h5}"), 2, "job.yaml:1:16")
        self.assertEqual(self.buffon("run", "fit.yaml", "--force", "--set", "y=[1, 1]").status, 1)
        self.assert_ends(self.use("fit.h5"), 2, 'its status is "unconverged"')
