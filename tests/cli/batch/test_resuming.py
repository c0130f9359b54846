"""What --resume extends, what it takes for the same job, and what it refuses."""
import shutil
from pathlib import Path

from tests.cli.batch.common import METHODS, WHOLE_METHODS, BatchTest, job

FIXTURES = Path(__file__).parent / "fixtures"

JOB = """\
params: {scale: 2, weights: [1, 2]}
model: |
  use "twice.mc"
  Z ~ normal()
  if Z > 0 { y = twice(Z) * scale } else { y = weights[2] }
estimate: [y]
sampling: {antithetic: true, stratify: {draw: Z, strata: 4}}
replications: 5000
"""
TWICE = "def twice(x) { return 2 * x }\n"

REWORDED = """\
# The same job.
replications: 5e3
confidence: 0.95
estimate: y
sampling:
  stratify: {strata: 4.0, draw: "Z"}
  antithetic: true
params: {weights: [1.0, 2], scale: 7}
model: |
  use "twice.mc"

  Z~normal()  # standard
  if Z > 0.0 {
    y = twice(Z)*scale
  } else {
    y = weights[2]
  }
"""


class Extending(BatchTest):
    def test_every_method_but_latin_is_extended(self) -> None:
        for method in [*METHODS, *WHOLE_METHODS]:
            with self.subTest(method):
                self.write("job.yaml", job(method, 30_001))
                (self.folder / "job.h5").unlink(missing_ok=True)
                self.assertEqual(self.buffon("run", "job.yaml", "--resume", "--replications",
                                             "9001").status, 0)
                outcome = self.buffon("run", "job.yaml", "--resume")
                if method == "latin":
                    self.assert_ends(outcome, 2, "laid out for one size")
                else:
                    self.assert_same_as_unbroken("job.h5")

    def test_a_run_that_met_its_rule_goes_no_further(self) -> None:
        self.write("job.yaml", job() + "stop: {abs_error: 0.01}")
        first = self.buffon("run", "job.yaml", "--json").reproducible
        self.assertLess(first["replications"], 100_000)
        more = ("--replications", "1e9")
        self.assertEqual(self.buffon("run", "job.yaml", "--json", "--resume", *more).reproducible,
                         first)
        self.assert_same_as_unbroken("job.h5", *more)

    def test_a_halt_in_the_pilots_of_an_extension_loses_nothing(self) -> None:
        self.write("job.yaml", job("controls", 30_001))
        first = self.buffon("run", "job.yaml", "--json", "--replications", "9001").estimates
        self.assertEqual(self.buffon("run", "job.yaml", "--resume", "--walltime=1e-6").status, 75)
        self.assertEqual(self.shown()["estimates"], first)
        self.buffon("run", "job.yaml", "--resume")
        self.assert_same_as_unbroken("job.h5")


class Judging(BatchTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("job.yaml", JOB)
        self.write("twice.mc", TWICE)
        self.first = self.buffon("run", "job.yaml", "--json").json
        self.bytes = (self.folder / "job.h5").read_bytes()

    def assert_refused(self, message: str, *arguments: str) -> None:
        self.assert_ends(self.buffon("run", "job.yaml", "--resume", *arguments), 2, message)
        self.assertEqual((self.folder / "job.h5").read_bytes(), self.bytes)

    def test_a_finished_run_is_only_printed_however_it_is_worded(self) -> None:
        self.write("job.yaml", REWORDED)
        self.write("twice.mc", "# Doubles.\ndef twice(x) {\n  return 2*x\n}")
        outcome = self.buffon("run", "job.yaml", "--resume", "--json", "--set", "scale=2")
        self.assertEqual(outcome.json, self.first)
        self.assertEqual((self.folder / "job.h5").read_bytes(), self.bytes)

    def test_a_change_in_the_job_is_named(self) -> None:
        for old, new, message in [
                ("scale: 2", "scale: 2.5", "'scale' was 2, and is now 2.5"),
                ("[1, 2]", "[1, 3]", "number 2 of the parameter 'weights' was 2"),
                ("[1, 2]", "[1, 2, 3]", "'weights' has another size"),
                ("{scale", "{more: 1, scale", "'more' was added"),
                ("normal()", "normal(1)", "4:14: the model has changed here; it read: Z ~"),
                ("[y]", "[y, Z]", "'estimate' has changed"),
                ("strata: 4", "strata: 5", "'sampling' has changed"),
                ("sampling", "#", "'sampling' was removed"),
                ("5000", "5000\nderive: {z: 2 * y}", "'derive' was added"),
                ("5000", "5000\nconfidence: 0.9", "'confidence' was 0.95"),
                ("5000", "5000\nstop: {time: 1h}", "'stop.time' was added")]:
            with self.subTest(message):
                self.write("job.yaml", JOB.replace(old, new))
                self.assert_refused(message)

    def test_a_change_outside_the_job_is_named(self) -> None:
        self.assert_refused("'scale' was 2, and is now 3", "--set", "scale=3")
        self.assert_refused("seed was 0, and is now 1", "--seed", "1")
        self.assert_refused("already holds 5000", "--replications", "4998")
        self.assert_refused("not a part", "--part", "1/2", "-o", "job.h5")
        self.write("twice.mc", TWICE.replace("2", "3"))
        self.assert_refused("twice.mc:1:23: this included file has changed")

    def test_damaged_and_foreign_files_are_left_alone(self) -> None:
        for self.bytes, message in [(self.bytes.replace(b"normal()", b"normal(1"), "checksum"),
                                    (b"notes", "starts afresh")]:
            (self.folder / "job.h5").write_bytes(self.bytes)
            self.assert_refused(message)

    def test_bad_options_are_refused(self) -> None:
        for option, value in [("--walltime", "soon"), ("--checkpoint-every", "0"), ("--part", "3"),
                              ("--part", "0/2"), ("--part", "3/2"), ("--part", "1/0")]:
            self.assert_refused(option, option, value)


class FormatOne(BatchTest):
    """The fixtures are never made anew: they stand for the files that users already have."""

    def test_its_files_are_shown_and_resumed(self) -> None:
        shutil.copytree(FIXTURES, self.folder, dirs_exist_ok=True)
        for name, status in (("result.h5", "complete"), ("checkpoint.h5", "stopped")):
            shown = self.shown(name)
            self.assertEqual(shown["status"], status)
            square = shown["estimates"]["square"]
            self.assertAlmostEqual(square["value"], 1 / 3, delta=4 * square["stderr"])
            outcome = self.buffon("run", "job.yaml", "--resume", "-o", name)
            self.assert_ends(outcome, 0, f"Resuming after {shown['replications']:,} ")
            self.assert_same_as_unbroken(name)

    def test_another_stream_is_refused(self) -> None:
        shutil.copytree(FIXTURES, self.folder, dirs_exist_ok=True)
        for command in (["run", "job.yaml", "--resume", "-o"], ["merge"]):
            self.assert_ends(self.buffon(*command, "stream-0.h5"), 2, "stream_version 0")
