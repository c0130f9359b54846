"""The same bits on any ranks, threads and instruction set, and after any halt; and saved draws."""
import h5py
import numpy as np

from tests.engine.posterior.common import job
from tests.support import FolderTest, mpirun

MODEL = """s ~ gamma(2, rate=1); k ~ poisson(2); x[1:4] ~ normal(k, s); m ~ normal()
observe [1, 2, 4, 3] ~ normal(x + m, 1); next ~ gamma(s, rate=1)"""
SAMPLERS = ({"conditionals": {"m": "normal((10 - sum(x)) / 5, sqrt(0.2))"}, "scan": "random"},
            {"sampler": "sir", "candidates": 3})


class Bits(FolderTest):
    def write_job(self, **settings):
        self.write("job.yaml", job(MODEL, ["s", "x", "next"],
                                   **{"chains": 70, "thin": 7, **settings},
                                   keys={"quantiles": {"of": "s", "levels": [0.2]}}))

    def run_it(self, *arguments, **options):
        return self.buffon("run", "job.yaml", "--json", *arguments, **options)

    def saved(self, name):
        with h5py.File(self.folder / name) as file:
            return file["records/x"][()]

    def test_layouts(self):
        for settings in SAMPLERS:
            self.write_job(warmup=100, draws=100, **settings)
            wanted = self.run_it("--threads", "1").reproducible
            self.assertEqual(self.run_it("--threads", "3", "--isa", "scalar").reproducible, wanted)

    def test_ranks(self):
        self.write_job(warmup=100, draws=100, **SAMPLERS[0])
        self.assertEqual(self.run_it("--threads", "1", launcher=mpirun(2)).reproducible,
                         self.run_it("--threads", "1").reproducible)

    def test_halts(self):
        self.write_job(warmup=2000, draws=2000, **SAMPLERS[0])
        wanted = self.run_it("--threads", "1", "-o", "whole.h5").reproducible
        self.assertEqual(self.run_it("--walltime", "1e-6").status, 75)
        self.assertEqual(self.resume_in_sittings(0.02, "--threads", "1").reproducible, wanted)
        np.testing.assert_array_equal(self.saved("job.h5"), self.saved("whole.h5"))

    def test_saved_draws_go_by_chain_and_draw(self):
        self.write_job(chains=20, warmup=200, draws=100, thin=1)
        found = self.run_it("--threads", "1", "-o", "all.h5").estimates["x"]
        draws = self.saved("all.h5")
        self.assertEqual(draws.shape, (20, 100, 4))
        np.testing.assert_allclose(draws.mean(axis=(0, 1)), found["value"], rtol=1e-12)
        np.testing.assert_allclose(draws.std(axis=(0, 1), ddof=1), found["sd"], rtol=1e-12)
        halves = draws.reshape(40, 50, 4)
        ratio = halves.mean(axis=1).var(axis=0, ddof=1) / halves.var(axis=1, ddof=1).mean(axis=0)
        np.testing.assert_allclose(np.sqrt(49 / 50 + ratio), found["rhat"], rtol=1e-12)
        self.write_job(chains=20, warmup=200, draws=100, thin=7)
        self.assertEqual(self.run_it("--threads", "1").estimates["x"], found)
        np.testing.assert_array_equal(self.saved("job.h5"), draws[:, 6::7])

    def test_check_tells_the_steps(self):
        self.write_job(**SAMPLERS[0])
        told = self.buffon("check", "job.yaml").stdout
        for words in ("70 chains", "m: a draw from your conditional", "k: a whole step",
                      "x: an adapted random walk, for each of 4 at once", "chosen at random"):
            self.assertIn(words, told)
