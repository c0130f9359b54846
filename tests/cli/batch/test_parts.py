"""Parts merge into the very result of a single run."""
import random

from tests.cli.batch.common import METHODS, WHOLE_METHODS, BatchTest, job
from tests.support import mpirun


class Parts(BatchTest):
    def run_parts(self, count: int, *arguments: str) -> list[str]:
        for number in range(1, count + 1):
            outcome = self.buffon("run", "job.yaml", "--json", "--force", "--threads", "1",
                                  "--part", f"{number}/{count}", *arguments)
            self.assertEqual(outcome.json["status"], "part")
        return [f"job.{number}-of-{count}.h5" for number in range(1, count + 1)]

    def test_every_method_merges_in_any_order(self) -> None:
        chance = random.Random(6)
        for method in METHODS:
            with self.subTest(method):
                self.write("job.yaml", job(method, chance.randrange(20_000, 60_000)))
                names = self.run_parts(chance.randrange(2, 4))
                chance.shuffle(names)
                self.assertEqual(self.buffon("merge", *names, "-o", "all.h5", "--force").status, 0)
                self.assert_same_as_unbroken("all.h5")

    def test_the_files_are_all_that_is_needed(self) -> None:
        (self.folder / "lib").mkdir()
        self.write("lib/a.mc", 'use "b.mc"\ndef f(x) { return g(x) + 1 }')
        self.write("lib/b.mc", "def g(x) { return x * x }")
        self.write("job.yaml", 'params: {a: 1}\nmodel: |\n  use "lib/a.mc"\n  use "./lib/b.mc"\n'
                               "  U ~ uniform(0, a); y = f(U)\nestimate: y")
        changes = ("--set", "a=2", "--seed", "3", "--replications", "2500")
        names = self.run_parts(5, *changes)  # of three blocks
        whole = self.buffon("run", "job.yaml", "--json", *changes).reproducible
        for name in ("lib/a.mc", "lib/b.mc", "job.yaml"):
            (self.folder / name).unlink()
        self.assertEqual(self.buffon("merge", *names, "--json", "-o", "all.h5").reproducible, whole)

    def test_a_part_is_resumed_and_the_whole_extended(self) -> None:
        self.write("job.yaml", job("controls", 400_000))
        names = self.run_parts(2)
        second = ("run", "job.yaml", "--part", "2/2")
        self.assertEqual(self.buffon(*second, "--force", "--walltime", "1e-6").status, 75)
        self.assert_ends(self.buffon("merge", *names), 2, "part 2 of 2 is missing or unfinished")
        self.buffon(*second, "--resume", "--walltime", "0.06s")
        self.assert_ends(self.buffon(*second, "--resume", "--replications", "2e6"), 2, "bounds")
        self.assertEqual(self.buffon(*second, "--resume", launcher=mpirun(2)).status, 0)
        self.assertEqual(self.buffon("merge", *names).status, 0)
        more = ("--replications", "410_000")
        self.assert_ends(self.buffon("run", "job.yaml", "--resume", *more), 0, "after 400,000")
        self.assert_same_as_unbroken("job.h5", *more)

    def test_wrong_sets_of_parts_are_refused(self) -> None:
        self.write("job.yaml", job(replications=9000))
        one, two, three, _, five = self.run_parts(5)
        for arguments, message in [
                ("--part 2/5 --seed 1", "seed was 0"),
                ("--part 2/5 --set strike=2", "different jobs"),
                ("--part 2/5 --replications 9001", "'replications' was 9000"),
                ("--part 1/5", "both are part 1"),
                ("--part 2/4", "overlap"),
                ("", "is not a part")]:
            self.buffon("run", "job.yaml", "-o", "other.h5", "--force", *arguments.split())
            self.assert_ends(self.buffon("merge", one, "other.h5", "--partial"), 2, message)
        self.assert_ends(self.buffon("merge", five, two), 2, "parts 1, 3-4 of 5 are missing")
        self.assert_ends(self.buffon("merge", two, three, "-o", two, "--force"), 2, "replace")
        self.assertNotIn("job.h5", self.files())

    def test_parts_are_left_out_on_request(self) -> None:
        self.write("job.yaml", job(replications=9000))
        first, _, last = self.run_parts(3)
        merged = self.buffon("merge", first, last, "--partial", "--json").json
        self.assertEqual((merged["status"], merged["replications"]), ("partial", 9000 - 3072))
        self.assertIn("part 2 of 3 is missing", merged["warnings"][-1])
        total = sum(part["replications"] * part["estimates"]["pay"]["value"]
                    for part in map(self.shown, (first, last)))
        self.assertAlmostEqual(merged["estimates"]["pay"]["value"], total / (9000 - 3072), 12)
        self.assert_ends(self.buffon("run", "job.yaml", "--resume"), 2, "left out")

    def test_leaving_out_may_not_unbalance_the_design(self) -> None:
        even = job("strata", 9 * 1024).replace("10, allocation: optimal", "8")
        for text, status in [(job("sobol", 9000), 2), (job("latin", 9000), 2),
                             (job("post", 9000), 0), (even, 0),
                             (even.replace("8}}", "4000}}"), 2)]:
            self.write("job.yaml", text)
            outcome = self.buffon("merge", *self.run_parts(3)[1:], "--partial", "--force")
            self.assertEqual((outcome.status, "unbalance" in outcome.stderr), (status, status == 2))

    def test_what_needs_the_whole_run_cannot_be_cut(self) -> None:
        for method in WHOLE_METHODS:
            self.write("job.yaml", job(method))
            self.assert_ends(self.buffon("run", "job.yaml", "--part", "1/2"), 2, f"'{method}'")
