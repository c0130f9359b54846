"""The same bits on any ranks, threads and instruction set, and after any halt."""
from tests.cli.batch.common import OFTEN, BatchTest
from tests.engine.filter.exact import job, random_walk
from tests.support import mpirun

MODEL = """s ~ uniform(0.3, 0.7); x = 0; t = 1
while t <= len(y) { x ~ normal(x, s); observe y[t] ~ normal(x, 1); t += 1 }"""


class Bits(BatchTest):
    def write_job(self, steps, **filter):
        self.write("job.yaml", job(MODEL, ["x", "s"], {"y": random_walk(steps)}, filter,
                                   quantiles={"of": "x", "levels": [0.2]}))

    def result(self, *arguments, **options):
        return self.buffon("run", "job.yaml", "--json", *arguments, **options).reproducible

    def test_threads_and_instruction_sets(self):
        """Two threads take a filter each, and three share one."""
        for method in ("bootstrap", "rejection"):
            self.write_job(8, particles=13001, filters=2, method=method)
            wanted = self.result("--threads", "1")
            for arguments in (("--threads", "2"), ("--threads", "3"), ("--isa", "scalar")):
                self.assertEqual(self.result(*arguments), wanted, arguments)

    def test_ranks(self):
        self.write_job(8, particles=1000, filters=5)
        self.assertEqual(self.result(launcher=mpirun(3)), self.result())

    def test_halts(self):
        self.write_job(1200, particles=12000, filters=2)
        wanted = self.result("-o", "whole.h5")
        self.assertEqual(self.buffon("run", "job.yaml", "--walltime", "1e-6").status, 75)
        for threads in ("1", "2"):
            self.buffon("run", "job.yaml", "--resume", "--threads", threads, "--walltime", "0.08s")
        unfinished = self.shown()["status"] == "stopped"  # a fast machine may be done
        resumed = self.buffon("run", "job.yaml", "--json", "--resume", launcher=mpirun(2))
        self.assertEqual(resumed.reproducible, wanted)
        if unfinished:
            self.assertIn("Resuming from", resumed.stderr)

    def test_a_killed_run_goes_on_within_its_filter(self):
        self.write_job(2500, particles=12000, filters=1)
        process = self.start("job.yaml", "--threads", "1", *OFTEN)
        self.wait_until(lambda: (self.folder / "job.h5").exists())
        process.kill()
        process.communicate()
        if self.shown()["status"] != "complete":
            self.assertGreater((self.folder / "job.h5").stat().st_size, 12000 * 8 * 3)
        self.assertEqual(self.result("--resume"), self.result("-o", "whole.h5"))
