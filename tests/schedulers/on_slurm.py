"""The Slurm scripts give the bits of a single run. Run it through with-slurm.sh."""
import os
import subprocess
import time

from tests.cli.batch.common import ENDLESS, BatchTest, job
from tests.support import BUFFON, ROOT, TIMEOUT_SECONDS

SCRIPTS = ROOT / "cluster" / "schedulers"
SMALL = ("--nodes=2", "--cpus-per-task=2")


class OnSlurm(BatchTest):
    def setUp(self) -> None:
        self.assertIn("PRIVATE_SLURM", os.environ, "this would submit jobs to a real cluster")
        super().setUp()

    def call(self, *command: object) -> str:
        done = subprocess.run(list(map(str, command)), cwd=self.folder, text=True,
                              env={**os.environ, "BUFFON": BUFFON}, stdin=subprocess.DEVNULL,
                              capture_output=True, timeout=TIMEOUT_SECONDS)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout.strip()

    def submit(self, script: str, *arguments: str) -> str:
        return self.call("sbatch", "--parsable", *SMALL, SCRIPTS / script, "job.yaml", *arguments)

    def field(self, number: str, name: str) -> str:
        return self.call("squeue", "--noheader", "--states=all", "-j", number, "-O", name)

    def logs(self) -> str:
        return "".join(path.read_text() for path in self.folder.glob("slurm-*.out"))

    def assert_job_ends(self, number: str, state: str = "COMPLETED") -> None:
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while self.call("squeue", "--noheader") and time.monotonic() < deadline:
            time.sleep(0.2)
        self.assertEqual(self.field(number, "State"), state, self.logs())

    def test_hybrid(self) -> None:
        self.write("job.yaml", job("strata"))
        self.assert_job_ends(self.submit("slurm-hybrid.sh"))
        layout = self.shown()["run"]
        self.assertEqual((layout["ranks"], layout["threads"]), (2, 2))
        self.assert_same_as_unbroken("job.h5")

    def test_array(self) -> None:
        self.write("job.yaml", job("strata"))
        self.write("it's $mine.yaml", job("strata"))
        _, merge = self.call(SCRIPTS / "slurm-array.sh", "it's $mine.yaml", 3).split()
        self.assert_job_ends(merge)
        self.assertEqual(len(list(self.folder.glob("*-of-3.h5"))), 3)
        self.assert_same_as_unbroken("it's $mine.h5")

    def test_a_failed_part_cancels_the_merge(self) -> None:
        self.write("job.yaml", job())
        self.write("job.2-of-2.h5", "not a result")
        _, merge = self.call(SCRIPTS / "slurm-array.sh", "job.yaml", 2).split()
        self.assert_job_ends(merge, "CANCELLED")
        self.assertNotIn("job.h5", self.files())

    def test_requeue(self) -> None:
        self.write("job.yaml", job("strata", "4e7"))
        number = self.submit("slurm-requeue.sh", "--checkpoint-every", "0.1s")
        self.wait_for_progress()
        self.call("scancel", "--signal=USR1", number)
        self.assert_job_ends(number)
        self.assertEqual(self.field(number, "RestartCnt"), "1")
        self.assertIn("Resuming after", self.logs())
        self.assert_same_as_unbroken("job.h5")

    def test_a_cancelled_job_saves_and_stays_cancelled(self) -> None:
        self.write("job.yaml", ENDLESS)
        number = self.submit("slurm-requeue.sh")
        self.wait_for_lock()
        self.call("scancel", number)
        self.assert_job_ends(number, "CANCELLED")
        self.assertEqual(self.shown()["status"], "stopped")
