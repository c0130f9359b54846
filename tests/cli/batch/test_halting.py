"""However a run is cut short, its file is whole, and resuming it gives the same bits."""
import json
import os
import random
import resource
import signal
import subprocess
import time

from tests.cli.batch.common import ENDLESS, METHODS, OFTEN, WHOLE_METHODS, BatchTest, job
from tests.support import BUFFON, TIMEOUT_SECONDS, mpirun

KILLS = 50
LONG = ("--replications", "1e12")


class Kills(BatchTest):
    def kill_until_done(self, chance: random.Random, span: float) -> int:
        """Gives the number of kills that met a live run."""
        kills = 0
        while True:
            process = self.start("job.yaml", "--resume", "--threads", chance.choice("112"), *OFTEN)
            try:
                _, stderr = process.communicate(timeout=chance.uniform(0.1, 1) * span)
                self.assertEqual(process.returncode, 0, stderr)
                return kills
            except subprocess.TimeoutExpired:
                process.kill()
                process.communicate()
            kills += process.returncode == -signal.SIGKILL
            span *= 1.1

    def test_every_method_survives_kills_at_random_instants(self) -> None:
        chance = random.Random(6)
        methods = [*METHODS, *WHOLE_METHODS]
        kills = runs = 0
        while kills < KILLS or runs < len(methods):
            method = methods[runs % len(methods)]
            with self.subTest(method):
                self.write("job.yaml", job(method))
                (self.folder / "job.h5").unlink(missing_ok=True)
                started = time.monotonic()
                self.buffon("run", "job.yaml", "-o", "unbroken.h5", "--force", "--threads", "1")
                kills += self.kill_until_done(chance, 0.8 * (time.monotonic() - started))
                self.assertEqual(self.contents("job.h5"), self.contents("unbroken.h5"))
            runs += 1
            self.assertLess(runs, 5 * len(methods))
        self.assertEqual(self.files(), ["job.h5", "job.yaml", "unbroken.h5"])


class Halting(BatchTest):
    def test_each_signal_leaves_a_checkpoint(self) -> None:
        self.write("job.yaml", job())
        done = 0
        for number in (signal.SIGUSR1, signal.SIGUSR2, signal.SIGTERM, signal.SIGINT):
            process = self.start("job.yaml", "--json", "--resume", *OFTEN, *LONG)
            self.wait_for_progress(done)
            running = self.shown()
            self.assertEqual(running["status"], "running")
            self.assertAlmostEqual(running["estimates"]["pay"]["value"], 0.59, delta=0.06)
            printed = self.halt(process, number)
            self.assertEqual((printed["status"], printed), ("stopped", self.shown()))
            done = printed["replications"]
        more = ("--replications", str(done + 5000))
        self.assertEqual(self.buffon("run", "job.yaml", "--resume", *more).status, 0)
        self.assert_same_as_unbroken("job.h5", *more)

    def test_an_endless_block_is_dropped_in_a_pilot_too(self) -> None:
        for pilot in ("", "controls: {x: 1}", "importance: {auto: x > 2e11}"):
            self.write("job.yaml", ENDLESS + pilot)
            outcome = self.buffon("run", "job.yaml", "--walltime", "0.1s", "--force")
            self.assert_ends(outcome, 75, "--walltime")
            shown = self.shown()
            self.assertEqual((shown["status"], shown["replications"], shown["warnings"]),
                             ("stopped", 0, []))

    def test_the_schedulers_limit_is_kept(self) -> None:
        self.write("job.yaml", ENDLESS)
        for name, limit in (("SLURM_JOB_END_TIME", int(time.time()) + 2), ("PBS_WALLTIME", 0.4)):
            outcome = self.buffon("run", "job.yaml", env={**os.environ, name: str(limit)})
            self.assert_ends(outcome, 75, "scheduler")
        self.write("job.yaml", job())
        stale = {**os.environ, "SLURM_JOB_END_TIME": "1000"}
        self.assertEqual(self.buffon("run", "job.yaml", env=stale).status, 0)

    def test_a_timed_run_counts_all_its_sittings(self) -> None:
        for method in ("crude", "sobol"):
            self.write("job.yaml", job(method, "1e10") + "stop: {time: 0.3s}")
            (self.folder / "job.h5").unlink(missing_ok=True)
            for _ in range(200):
                status = self.buffon("run", "job.yaml", "--resume", "--walltime", "0.15s").status
                if status != 75:
                    break
            self.assertEqual(status, 0)
            result = self.shown()
            self.assertGreaterEqual(result["run"]["seconds"], 0.3)
            self.write("job.yaml", job(method, result["replications"]))
            self.assertEqual(self.buffon("run", "job.yaml", "--json").estimates,
                             result["estimates"])

    def test_a_stop_with_nowhere_to_save_is_a_failure(self) -> None:
        self.write("job.yaml", ENDLESS)
        outcome = self.buffon("run", "job.yaml", "--walltime", "0.01s", "-o", "/dev/null")
        self.assert_ends(outcome, 1, "no checkpoint")

    def test_a_failure_is_marked_in_the_checkpoint(self) -> None:
        self.write("job.yaml", "model: U ~ uniform(); require U > 1e-7, \"tiny\"\nestimate: U")
        outcome = self.buffon("run", "job.yaml", "--checkpoint-every", "0.0001s", *LONG)
        self.assertEqual((outcome.status, self.shown()["status"]), (1, "failed"))
        again = self.buffon("run", "job.yaml", "--resume", *LONG)
        self.assert_ends(again, 1, outcome.stderr.splitlines()[-1])


class Files(BatchTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("job.yaml", job(replications=5000))
        self.earlier = self.buffon("run", "job.yaml", "--json").json

    def test_the_first_checkpoint_moves_an_earlier_result_aside(self) -> None:
        process = self.start("job.yaml", "--json", *OFTEN, *LONG)
        self.wait_for_progress(20_000)
        self.halt(process)
        self.assertEqual(self.files(), ["job.1.h5", "job.h5", "job.yaml"])
        self.assertEqual(self.shown("job.1.h5"), self.earlier)

    def test_a_second_run_is_kept_off_the_file(self) -> None:
        process = self.start("job.yaml", "--json", "--resume", "--threads", "1", *LONG)
        self.wait_for_lock()
        process.send_signal(signal.SIGSTOP)  # it holds the lock at no cost
        self.addCleanup(process.send_signal, signal.SIGCONT)
        self.assert_ends(self.buffon("run", "job.yaml", "--force"), 2, "another run")
        process.send_signal(signal.SIGCONT)
        self.assertEqual(self.halt(process), self.shown())

    def test_a_full_disk_keeps_the_last_good_file(self) -> None:
        def fill() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))
        for more, status in (("--replications=2e5", "complete"), ("--walltime=0.2s", "stopped")):
            outcome = self.buffon("run", "job.yaml", "--json", "--resume", *LONG, more,
                                  "--checkpoint-every", "0.0001s", preexec_fn=fill)
            self.assert_ends(outcome, 1, "without a new checkpoint")
            self.assertEqual(json.loads(outcome.stdout)["status"], status)
            self.assertEqual((self.files(), self.shown()), (["job.h5", "job.yaml"], self.earlier))


class Ranks(BatchTest):
    def test_the_ranks_may_change_between_sittings(self) -> None:
        self.write("job.yaml", job("strata"))
        done = 0
        for ranks in (3, 2):
            process = self.start("job.yaml", "--json", "--resume", *OFTEN, *LONG,
                                 launcher=mpirun(ranks))
            self.wait_for_progress(done)
            done = self.halt(process)["replications"]
        more = ("--replications", str(done + 50_000))
        self.assertEqual(self.buffon("run", "job.yaml", "--resume", *more).status, 0)
        self.assert_same_as_unbroken("job.h5", *more)

    def test_a_signal_to_an_idle_rank_reaches_a_busy_one(self) -> None:
        self.write("job.yaml", ENDLESS)
        last = [":", "-n", "1", "sh", "-c", 'echo $$ > pid; exec "$0" "$@"']
        process = self.start("job.yaml", launcher=[*mpirun(3), BUFFON, "run", "job.yaml", *last])
        self.wait_for_lock()
        time.sleep(0.2)
        os.kill(int((self.folder / "pid").read_text()), signal.SIGTERM)
        _, stderr = process.communicate(timeout=TIMEOUT_SECONDS)
        self.assertEqual((process.returncode, self.shown()["status"]), (75, "stopped"), stderr)
