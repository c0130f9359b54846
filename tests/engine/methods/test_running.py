"""Under each method: the same bits in any layout, stopping, and the replay of a failure."""
import math
import re

from tests.engine.methods.jobs import MethodTest, job_text, run
from tests.support import FolderTest, mpirun, run_job

MODEL = ("X ~ normal()\nk = 1 + (X > 0)\nW ~ brownian(grid(1, 4))\nN ~ poisson(1); c = 0\n"
         "for i in 1:N { G ~ gamma(2, rate=2); c += G }\ny = a * exp(X / 2) + last(W) + c")
MEAN = math.exp(1 / 8) + 1
METHODS = ["params: {a: 1}\n" + keys for keys in (
    "sampling: {antithetic: true}",
    "controls: {X: 0, c: 1}",
    "sampling: {stratify: {draw: [X, W], strata: [7, 3]}}",
    "sampling: {stratify: {draw: W, along: radius, strata: 5, allocation: post}}",
    "sampling: {stratify: {draw: N, edges: [0, 1], allocation: optimal}}",
    "sampling: {stratify: {variable: k, probabilities: [0.5, 0.5]}}",
    "sampling: {points: sobol, randomizations: 12, paths: pca}",
    "sampling: {split: {reuse: [W], copies: auto}}",
    "sampling: {split: {reuse: [X], copies: 3}}",
    "sweep: {a: [1]}",
    "importance: {X: {tilt: 0.3}, W: {tilt: 0.1}, G: 'gamma(2, rate=1.8)'}",
    "importance: {mixture: [{chance: 1}, {chance: 2, draws: {N: poisson(2)}}]}")]
LATIN = "params: {a: 1}\nsampling: {points: latin, randomizations: 11}"
OBSERVED = MODEL + "\nobserve 1 ~ normal(y, 2)"


class SameBits(MethodTest):
    def setUp(self) -> None:
        cases = [(MODEL, keys) for keys in [*METHODS, LATIN]] + [(OBSERVED, METHODS[0])]
        self.jobs = [job_text(model, keys + "\nreplications: 20011") for model, keys in cases]

    def test_threads_and_instruction_sets(self) -> None:
        for job in self.jobs:
            wanted = run_job(job, "--threads", "1").reproducible
            for threads, isa in (("3", "scalar"), ("2", "avx2")):
                outcome = run_job(job, "--threads", threads, "--isa", isa)
                if outcome.status != 2:  # else this processor lacks it
                    self.assertEqual(outcome.reproducible, wanted, job)

    def test_ranks(self) -> None:
        # Starting ranks is slow, so each job combines several methods.
        for keys in ("sampling: {antithetic: true, split: {reuse: [W]},\n"
                     "  stratify: {draw: X, strata: 9, allocation: optimal}}\ncontrols: {c: 1}\n"
                     "importance: {G: 'gamma(2, rate=2 - X^2 / (9 + X^2))'}",
                     "sampling: {points: sobol}\nsweep: {a: [1, 2]}\nstop: {rel_error: 0.002}",
                     "sampling: {points: latin}\nimportance: {X: {tilt: 0.3}}",
                     "sampling: {stratify: {variable: k, probabilities: [0.5, 0.5],\n"
                     "  allocation: post}}"):
            job = job_text(OBSERVED if "post" in keys else MODEL, "params: {a: 1}\n" + keys)
            self.assertEqual(run_job(job, "--threads", "1", launcher=mpirun(3)).reproducible,
                             run_job(job, "--threads", "1").reproducible)


class Stopping(MethodTest):
    def test_at_an_error(self) -> None:
        for keys in METHODS:
            result = self.finds(MODEL, keys + "\nstop: {abs_error: 0.01}", MEAN, widest=0.0025)
            self.assertLess(result["replications"], 1e6, keys)

    def test_a_timed_run_equals_the_run_of_its_count(self) -> None:
        for model, keys in [(MODEL, keys) for keys in METHODS] + [(OBSERVED, METHODS[0])]:
            timed = run(model, keys + "\nstop: {time: 0.02}").json
            counted = run(model, keys + f"\nreplications: {timed['replications']}").json
            self.assertEqual(timed["estimates"], counted["estimates"], keys)


class Failures(FolderTest):
    def test_the_replay_shows_the_nan(self) -> None:
        for keys in [*METHODS, LATIN]:
            with self.subTest(keys):
                model = MODEL + "\ny += log(4.5 - last(W) - c / 9 - X)"
                self.write("job.yaml", job_text(model, keys))
                outcome = self.buffon("run", "job.yaml", "--threads", "1")
                self.assert_ends(outcome, 1, "NaN")
                command = re.findall(r"buffon (replay .*)", outcome.stderr)[0]
                self.assertIn("y = nan", self.buffon(*command.split()).stdout)
