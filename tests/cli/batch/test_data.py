"""A job's data is part of its identity."""
import h5py

from tests.support import FolderTest, mpirun

JOB = """\
data: {d: d.csv}
model: |
  Z ~ normal(d.x[1], d.y[2])
estimate: Z
replications: 20000
"""
TABLE = "x,y,note\n1.5,2,a\n3,4.25,b\n"
LONG = TABLE + "5,6,c\n" * 40_000


class Identity(FolderTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("job.yaml", JOB)
        self.write("d.csv", TABLE)

    def test_resuming_takes_the_same_numbers_in_another_form(self) -> None:
        whole = self.buffon("run", "job.yaml", "--json", "-o", "/dev/null").estimates
        self.buffon("run", "job.yaml", "--replications", "4096")
        self.write("other.csv", "Title\r\n\r\nx;y\r\n1,50;2\r\n3;4,25\r\n")
        self.write("job.yaml", JOB.replace("d.csv", "{file: other.csv, decimal: comma}"))
        resumed = self.buffon("run", "job.yaml", "--json", "--resume")
        self.assertIn("Resuming", resumed.stderr)
        self.assertEqual(resumed.estimates, whole)

    def test_resuming_refuses_other_numbers(self) -> None:
        self.write("d.csv", LONG)
        self.buffon("run", "job.yaml", "--replications", "4096")
        self.assertLess((self.folder / "job.h5").stat().st_size, 100_000)
        for text, cause in [(LONG.replace("4.25", "4.26"), "the column 'y' has other values"),
                            (LONG + "7,8,d\n", "it had 40002 rows, and now has 40003")]:
            self.write("d.csv", text)
            self.assert_ends(self.buffon("run", "job.yaml", "--resume"), 2,
                             f"the data in 'd.csv' has changed: {cause}")

    def test_parts_merge_without_the_data_file(self) -> None:
        self.write("d.csv", LONG)
        whole = self.buffon("run", "job.yaml", "--json", "-o", "/dev/null").reproducible
        for part in "1/2", "2/2":
            self.buffon("run", "job.yaml", "--part", part)
        merge = "merge", "job.2-of-2.h5", "job.1-of-2.h5", "--json"
        self.assert_ends(self.buffon(*merge, "-o", "d.csv", "--force"), 2, "holds the job's data")
        self.write("d.csv", LONG.replace("1.5", "1.6"))
        self.buffon("run", "job.yaml", "--part", "2/2", "-o", "other.h5")
        (self.folder / "d.csv").unlink()
        self.assertEqual(self.buffon(*merge).reproducible, whole)
        self.assert_ends(self.buffon("merge", "job.1-of-2.h5", "other.h5"), 2, "has changed")
        with h5py.File(self.folder / "job.1-of-2.h5", "r+") as file:
            file["job/data/d/values/x"][0] = 9
        self.assert_ends(self.buffon(*merge), 2, "damaged")

    def test_a_result_never_replaces_data(self) -> None:
        (self.folder / "link.h5").symlink_to("d.csv")
        for target in "./d.csv", "link.h5":
            self.assert_ends(self.buffon("run", "job.yaml", "-o", target, "--force"), 2,
                             "holds the job's data")
        self.assertEqual((self.folder / "d.csv").read_text(), TABLE)

    def test_ranks_must_read_the_same_numbers(self) -> None:
        (self.folder / "1").mkdir()
        self.write("1/job.yaml", JOB)
        self.write("1/d.csv", TABLE.replace("1.5", "1.6"))
        move = ["sh", "-c", '[ "$OMPI_COMM_WORLD_RANK" = 0 ] || cd 1; exec "$@"', "sh"]
        self.assert_ends(self.buffon("run", "job.yaml", launcher=mpirun(2) + move), 2,
                         "read another job")
