"""Many more real ranks than cores give the bits of one."""
from tests.cli.batch.common import BatchTest, job
from tests.support import mpirun


class Crowd(BatchTest):
    def test_64_ranks(self) -> None:
        self.write("job.yaml", job("strata", 3_000_001) + "stop: {abs_error: 0.0005}")
        outcome = self.buffon("run", "job.yaml", "--json", "--threads", "1", launcher=mpirun(64))
        self.assertEqual(outcome.json["run"]["ranks"], 64)
        self.assertTrue(10 * 64 * 1024 < outcome.json["replications"] < 3_000_000)
        self.assert_same_as_unbroken("job.h5")
