"""The program gives the same result, or the same one message, however the work is laid out."""
import os
import re
import tempfile
import unittest
from pathlib import Path

from tests.support import BUFFON, buffon, mpirun, run_job

MODEL = """
model: |
  S ~ gbm(grid(1, 4), 100, 0.05, 0.2)
  call = max(mean(S) - 100, 0)
  high = last(S) > 170
  n = 0
  t = 0
  while t < 1 { gap ~ exponential(rate=2); t += gap; n += 1 }
estimate: [call, high, n, S]
derive: {ratio: call / n}
seed: 11
"""
JOBS = [MODEL + "replications: 70001", MODEL + "replications: 5",
        MODEL + "stop: {rel_error: 0.1}"]
FAILING = """
model: |
  X ~ normal()
  y = log(X + 4.2)
estimate: [y]
replications: 1e12
"""


class SameBits(unittest.TestCase):
    def test_threads(self) -> None:
        for job in JOBS:
            wanted = run_job(job, "--threads", "1").reproducible
            for threads in (2, 13):
                outcome = run_job(job, "--threads", str(threads))
                self.assertEqual(outcome.json["run"]["threads"], threads)
                self.assertEqual(outcome.reproducible, wanted)

    def test_instruction_sets(self) -> None:
        for job in JOBS:
            wanted = run_job(job, "--isa", "scalar").reproducible
            for isa in ("auto", "avx512", "avx2", "neon"):
                outcome = run_job(job, "--isa", isa)
                if isa == "auto" or outcome.status != 2:  # else this processor lacks it
                    self.assertEqual(outcome.reproducible, wanted)

    def test_ranks(self) -> None:
        layouts = [[(1, 2), (2, 1), (3, 13), (7, 2)], [(7, 1)], [(2, 2), (3, 1)]]
        for job, layouts_of_job in zip(JOBS, layouts):
            wanted = run_job(job, "--threads", "1").reproducible
            for count, threads in layouts_of_job:
                outcome = run_job(job, "--threads", str(threads), launcher=mpirun(count))
                self.assertEqual(outcome.json["run"]["ranks"], count)
                self.assertEqual(outcome.reproducible, wanted)

    def test_a_timed_run_equals_the_run_of_its_count(self) -> None:
        timed = run_job(MODEL + "stop: {time: 0.1}", launcher=mpirun(2))
        counted = run_job(MODEL + f"replications: {timed.json['replications']}")
        self.assertEqual(timed.reproducible, counted.reproducible)

    def test_omp_num_threads_is_the_default(self) -> None:
        outcome = run_job(JOBS[1], env={**os.environ, "OMP_NUM_THREADS": "5"})
        self.assertEqual(outcome.json["run"]["threads"], 5)


class OneMessage(unittest.TestCase):
    def test_the_same_replication_is_named_once(self) -> None:
        outcomes = [run_job(FAILING, "--threads", threads) for threads in ("1", "13")]
        outcomes.append(run_job(FAILING, "--threads", "2", launcher=mpirun(3)))
        named = [re.findall(r"buffon replay job.yaml \d+", outcome.stderr) for outcome in outcomes]
        self.assertEqual(len(named[0]), 1)
        for outcome, commands in zip(outcomes, named):
            self.assertEqual((outcome.status, commands), (1, named[0]))

    def test_a_refusal_on_one_rank_ends_all(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "job.yaml").write_text(JOBS[0], encoding="utf-8")
            others = [*mpirun(2), BUFFON, "run", "job.yaml", ":", "-n", "1"]
            outcome = buffon("run", "absent.yaml", folder=folder, launcher=others)
            self.assertEqual(outcome.status, 2)
            self.assertEqual(sum("absent.yaml" in line for line in outcome.stderr.splitlines()), 1)
            self.assertEqual(os.listdir(folder), ["job.yaml"])


if __name__ == "__main__":
    unittest.main()
