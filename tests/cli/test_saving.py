"""Result files: what they hold, and that no work is lost."""
import csv
import resource
import shutil
import subprocess

from tests.support import FolderTest

JOB = """\
params: {scale: 1}
model: |
  use "parts.mc"
  Z ~ normal()
  m = [[Z, twice(Z)], [scale, Z > 9]]
estimate: [m, Z]
replications: 1e5
"""
PARTS = "def twice(x) { return 2 * x }  # é\n"


class Saving(FolderTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("job.yaml", JOB)
        self.write("parts.mc", PARTS)

    def test_show_needs_only_the_file(self) -> None:
        for form in map(str.split, ["", "--json"]):
            ran = self.buffon("run", "job.yaml", "--quiet", "--set", "scale=3", *form)
            (self.folder / "alone").mkdir(exist_ok=True)
            (self.folder / "job.h5").rename(self.folder / "alone/r.h5")
            self.assertEqual(self.buffon("show", "alone/r.h5", *form), ran)
        rows = list(csv.DictReader(self.buffon("show", "alone/r.h5", "--csv").stdout.splitlines()))
        self.assertEqual(rows[1]["estimate"], "m[1][2]")
        self.assertEqual(float(rows[1]["stderr"]), ran.estimates["m"]["stderr"][0][1])

    def test_h5py_reads_the_same_numbers_and_the_origin(self) -> None:
        try:
            import h5py
        except ImportError:
            self.skipTest("needs h5py")
        ran = self.buffon("run", "job.yaml", "--json", "--seed", "4")
        with h5py.File(self.folder / "job.h5", "r+") as file:
            self.assertEqual((file.attrs["format_version"], file.attrs["seed"]), (1, 4))
            saved = {name: {field: numbers[()].tolist() for field, numbers in group.items()}
                     for name, group in file["estimates"].items()}
            self.assertEqual(saved, ran.estimates)
            self.assertEqual(file["job/text"][()].decode(), JOB)
            self.assertEqual(file["job/included/1/text"][()].decode(), PARTS)
            self.assertEqual(list(file["job/overrides"]), [b"--seed 4"])
            self.assertEqual(file["history/value"][-1, 4], ran.estimates["Z"]["value"])
            file.attrs["remark"] = "of the user's own"
        self.assertEqual(self.buffon("show", "job.h5", "--json").json, ran.json)
        with h5py.File(self.folder / "job.h5", "r+") as file:
            file["estimates/Z/value"][()] = 0
        self.assert_ends(self.buffon("show", "job.h5"), 2, "checksum")

    def test_h5dump_reads_it(self) -> None:
        if not shutil.which("h5dump"):
            self.skipTest("needs h5dump")
        self.buffon("run", "job.yaml")
        dump = subprocess.check_output(["h5dump", self.folder / "job.h5"])
        self.assertIn(b'DATASET "stderr"', dump)

    def test_earlier_results_are_kept_unless_forced(self) -> None:
        for seed, *more in (["1"], ["2"], ["3"], ["4", "--force"], ["5", "-o", "/dev/null"]):
            self.buffon("run", "job.yaml", "--seed", seed, *more)
        seeds = {name: self.buffon("show", name, "--json").json["seed"]
                 for name in self.files() if name not in ("job.yaml", "parts.mc")}
        self.assertEqual(seeds, {"job.1.h5": 1, "job.2.h5": 2, "job.h5": 4})

    def test_an_included_file_is_never_overwritten(self) -> None:
        self.assert_ends(self.buffon("run", "job.yaml", "--force", "-o", "parts.mc"), 2, "needs")

    def test_failures_leave_the_earlier_result_in_place(self) -> None:
        earlier = self.buffon("run", "job.yaml", "--json").json
        self.assertEqual(self.buffon("run", "job.yaml", "--set", "scale=inf").status, 1)
        full = self.buffon("run", "job.yaml", "--force",
                           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)))
        self.assert_ends(full, 1, "could not save")
        self.assertIn("m[2][2]", full.stdout)
        self.assertEqual(self.files(), ["job.h5", "job.yaml", "parts.mc"])
        self.assertEqual(self.buffon("show", "job.h5", "--json").json, earlier)

    def test_lost_output_is_a_failure_but_the_result_is_saved(self) -> None:
        with open("/dev/full", "w") as full:
            for words in (["run", "job.yaml"], ["show", "job.h5"], ["list"], ["--help"]):
                self.assert_ends(self.buffon(*words, stdout=full), 1, "standard output")
