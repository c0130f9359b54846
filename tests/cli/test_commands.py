"""The commands and their options, as a user types them."""
import contextlib
import os
import pty
import re

from tests.support import ROOT, FolderTest, run_job

JOB = """\
params: {shift: 1, weights: [1, 2]}
model: |
  U ~ uniform()
  x = U + shift
  w = weights * 2
estimate: [x, w]
replications: 1000
"""


def read_to_the_end(screen: int) -> str:
    """A terminal passes text on in pieces, and tells its end by an error."""
    shown = b""
    with open(screen, "rb", buffering=0) as stream, contextlib.suppress(OSError):
        while piece := stream.read(4096):
            shown += piece
    return shown.decode()


class Commands(FolderTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("job.yaml", JOB)

    def test_overrides_equal_an_edited_job(self) -> None:
        edited = JOB.replace("shift: 1, weights: [1, 2]", "shift: -3, weights: [4, 5, 6]")
        changed = run_job(JOB, "--set", "shift=-3", "--set=weights=[4,5,6]", "--seed", "5",
                          "--replications", "2^11")
        self.assertEqual(changed.reproducible,
                         run_job(edited.replace("1000", "2048\nseed: 5")).reproducible)
        self.assertEqual(changed.estimates["w"]["value"], [8, 10, 12])

    def test_the_table_agrees_with_the_json(self) -> None:
        x = run_job(JOB).estimates["x"]
        rows = [line.split() for line in self.buffon("run", "job.yaml").stdout.splitlines()]
        fields = ("value", "stderr", "low", "high")
        self.assertEqual(rows[1], ["x", *(f"{x[field]:.4f}" for field in fields)])
        self.assertEqual(rows[3], ["w[2]", "4", "0", "4", "4"])

    def test_bad_calls_are_refused_before_anything_is_written(self) -> None:
        for words, message in [
                ("", "a command is missing"),
                ("rnu job.yaml", "did you mean 'run'"),
                ("job.yaml", "buffon run job.yaml"),
                ("run", "missing"),
                ("run absent.yaml", "No such file"),
                ("run job.yaml job.yaml", "unexpected"),
                ("run job.yaml --thread 2", "did you mean '--threads'"),
                ("run job.yaml --threads 0", "from 1 to"),
                ("run job.yaml --seed", "needs a value"),
                ("run job.yaml -o --json", "needs a value"),
                ("run job.yaml --seed -1", "whole number"),
                ("run job.yaml --isa mmx", "scalar"),
                ("run job.yaml --set shfit=2", "did you mean 'shift'"),
                ("run job.yaml --set weights=1,2", "around a list"),
                ("run job.yaml -o absent/r.h5", "cannot write"),
                ("run job.yaml -o .", "folder"),
                ("run job.yaml --force -o ./job.yaml", "the job needs"),
                ("replay job.yaml 0", "from 1 to"),
                ("show job.yaml", "not an HDF5 file"),
                ("show r.h5 --json --csv", "choose one"),
                ("list nromal", "'normal'")]:
            with self.subTest(words):
                outcome = self.buffon(*words.split())
                self.assert_ends(outcome, 2, message)
                self.assertEqual((outcome.stdout, self.files()), ("", ["job.yaml"]))

    def test_messages_cannot_drive_the_terminal(self) -> None:
        self.assert_ends(run_job(JOB + '"\\e[2J\\x9b": 1'), 2, "'?[2J?'")

    def test_check_locates_a_mistake_and_writes_nothing(self) -> None:
        self.assertIn("ready", self.buffon("check", "job.yaml").stdout)
        self.write("job.yaml", JOB.replace("+ shift", "+ shfit"))
        self.assert_ends(self.buffon("check", "job.yaml"), 2, "job.yaml:4:11:")
        self.assertEqual(self.files(), ["job.yaml"])

    def test_replay_counts_from_one_and_sees_the_numbers_of_the_run(self) -> None:
        mean = run_job(JOB, "--replications", "1", "--seed", "9").estimates["x"]
        self.assertIsNone(mean["stderr"])
        transcript = self.buffon("replay", "job.yaml", "1", "--seed", "9").stdout
        self.assertEqual(float(re.findall(r"line 4 +x = (\S+)", transcript)[0]), mean["value"])

    def test_list_gives_signatures_and_definitions(self) -> None:
        self.assertIn("uniform(a=0, b=1)", self.buffon("list").stdout)
        self.assertIn("def gbm(", self.buffon("list", "gbm").stdout)

    def test_the_manual_has_every_command_and_option(self) -> None:
        manual = (ROOT / "docs/commands.md").read_text()
        commands = re.findall(r"^  (\w+) ", self.buffon("--help").stdout, re.M)
        self.assertIn("run", commands)
        for command in commands:
            self.assertIn(f"`buffon {command} ", manual)
            for option in re.findall(r"--[a-z-]+", self.buffon(command, "--help").stdout):
                self.assertIn(option, manual)
        self.assertRegex(self.buffon("--version").stdout, r"^buffon \d+\.\d+\.\d+")

    def test_the_job_in_the_manual_meets_its_goal(self) -> None:
        job = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/job-file.md").read_text(), re.S)[0]
        price = run_job(job).estimates["price"]
        self.assertLessEqual(price["high"] - price["value"], 0.005 * price["value"])

    def test_warnings_reach_standard_error_even_when_quiet(self) -> None:
        outcome = run_job(JOB.replace("U + shift", "U > 2"), "--quiet")
        self.assertEqual(outcome.stderr, f"warning: {outcome.json['warnings'][0]}\n")

    def test_a_terminal_gets_a_progress_line_that_is_erased(self) -> None:
        self.write("job.yaml", JOB.replace("replications: 1000", "stop: {time: 0.8}"))
        screen, terminal = pty.openpty()
        outcome = self.buffon("run", "job.yaml", "--threads", "1", stderr=terminal,
                              env={**os.environ, "TERM": "xterm"})
        os.close(terminal)
        shown = read_to_the_end(screen)
        self.assertEqual(outcome.status, 0, shown)
        self.assertRegex(shown, r"left: x = 1\.[45]\d+ \+- \S+\r\x1b\[KSaved")
