"""Under a launcher the program speaks once, and its ranks end together."""
import os

from tests.support import BUFFON, FolderTest, mpirun

JOB = "model: U ~ uniform()\nestimate: U\nreplications: 1e5\n"


class Ranks(FolderTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("job.yaml", JOB)

    def test_one_result_is_printed_and_saved(self) -> None:
        outcome = self.buffon("run", "job.yaml", "--json", launcher=mpirun(2))
        self.assertEqual(outcome.json["run"]["ranks"], 2)
        self.assertEqual(self.files(), ["job.h5", "job.yaml"])

    def test_a_crowded_node_is_told_once_and_not_in_the_result(self) -> None:
        threads = str(os.cpu_count())
        outcome = self.buffon("run", "job.yaml", "--json", "--threads", threads, launcher=mpirun(2))
        self.assert_ends(outcome, 0, "warning: a node has 2 ranks")
        self.assertEqual(outcome.json["warnings"], [])

    def test_a_refusal_by_any_rank_ends_all(self) -> None:
        self.write("stale.yaml", JOB + "seed: 1")
        first_rank = [*mpirun(1), BUFFON, "run", "job.yaml"]
        for first, second, message in [("--sed", "job.yaml --sed", "no option"),
                                       ("-o absent/r.h5", "job.yaml", "cannot write"),
                                       ("", "absent.yaml", "cannot read"),
                                       ("", "stale.yaml", "another job")]:
            with self.subTest(message):
                launcher = [*first_rank, *first.split(), ":", "-n", "1"]
                self.assert_ends(self.buffon("run", *second.split(), launcher=launcher), 2, message)
