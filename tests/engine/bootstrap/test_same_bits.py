"""Layouts, halts and replays change nothing."""
import re

import numpy as np

from tests.cli.batch.common import OFTEN, BatchTest
from tests.engine.bootstrap.jobs import csv, job
from tests.support import mpirun

RANDOM = np.random.default_rng(3)
TABLE = {"x": RANDOM.exponential(size=150), "y": RANDOM.normal(size=150), "g": np.arange(150) % 3}
MODEL = "t = [mean(d.x), correlation(d.x, d.y)]"
INDEPENDENCE = {"tail": "both", "independent": "y"}
SCHEMES = [
    {"intervals": ["bca", "studentized"], "bias": "improved", "test": INDEPENDENCE},
    {"scheme": "balanced", "strata": "g"},
    {"scheme": "antithetic", "jackknife": True},
    {"scheme": "moving", "block": "subsampling"},
    {"scheme": "stationary"},
    {"scheme": "residuals", "fitted": {"x": "t[1]"}},
    {"scheme": "parametric", "draw": {"x": "gamma(2, scale=t[1] / 2)"}},
]


class SameBits(BatchTest):
    def prepare(self, replications, model=MODEL, **keys):
        self.write("d.csv", csv(TABLE))
        self.write("job.yaml", job({"d": TABLE}, model, replications, **keys))

    def result(self, *arguments, **options):
        return self.buffon("run", "job.yaml", "--json", "--force", *arguments,
                           **options).reproducible

    def test_threads_and_instruction_sets(self):
        for keys in SCHEMES:
            self.prepare(330, **keys)
            self.assertEqual(self.result("--threads", "1"),
                             self.result("--threads", "3", "--isa", "scalar"), keys)

    def test_ranks(self):
        self.prepare(1100, **SCHEMES[0])
        self.assertEqual(self.result("--threads", "1"),
                         self.result("--threads", "1", launcher=mpirun(3)))

    def test_a_halted_run_goes_on(self):
        self.prepare(1e6, test=INDEPENDENCE, model="t = dot(d.x, d.y)")
        process = self.start("job.yaml", "--json", "--threads", "1", *OFTEN)
        saved = self.folder / "job.h5"  # it is large once it holds resamples
        self.wait_until(lambda: saved.exists() and saved.stat().st_size > 8e6)
        self.halt(process)
        self.assertEqual(self.buffon("run", "job.yaml", "--resume", "--threads", "2").status, 0)
        self.assert_same_as_unbroken("job.h5")

    def test_a_run_is_extended(self):
        self.prepare(500, scheme="balanced")
        self.result()
        more = ("--replications", "1500")
        self.assertEqual(self.buffon("run", "job.yaml", "--resume", *more).status, 0)
        self.assert_same_as_unbroken("job.h5", *more)

    def replay(self, replication):
        told = self.buffon("replay", "job.yaml", str(replication)).stdout
        rows = [int(row) - 1 for row in re.findall(r"\(row of d\)\[\d+\] ~ (\d+)", told)]
        return rows, float(told.split("t = ")[-1])

    def test_replays_are_the_resamples_of_the_run(self):
        for scheme in ("cases", "balanced", "antithetic", "stationary"):
            self.prepare(4, "t = mean(d.x)", intervals="percentile", scheme=scheme)
            t = self.result()["estimates"]["t"]
            rows, means = zip(*(self.replay(r) for r in range(1, 5)))
            np.testing.assert_allclose(TABLE["x"][np.array(rows)].mean(1), means)
            np.testing.assert_allclose(t["stderr"], np.std(means, ddof=1))
            self.assertEqual((t["low"], t["high"]), (min(means), max(means)))
        self.assert_ends(self.buffon("replay", "job.yaml", "5"), 2, "only 4 resamples")

    def test_a_failure_under_the_null_can_be_replayed(self):
        self.prepare(100, "t = sqrt(mean(d.x))", test={"tail": "upper", "replace": {"x": "d.y"}})
        failed = self.buffon("run", "job.yaml").stderr
        replication = int(re.findall(r"buffon replay job.yaml (\d+)", failed)[0])
        self.assertGreater(replication, 100)
        self.assertTrue(np.isnan(self.replay(replication)[1]))

    def test_check_tells_the_plan(self):
        self.prepare(100, strata="g")
        self.assertIn("150 rows of d in 3 strata", self.buffon("check", "job.yaml").stdout)
