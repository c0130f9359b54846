"""What all the families share: the same bits however they run, and clear refusals."""
import numpy as np

from tests.engine.fit.families.common import FamilyTest
from tests.support import mpirun

# Each is large enough to be shared out in blocks.
FITS = [
    {"family": "mixture", "of": ["d.x", "d.y"], "components": [1, 2], "starts": 2},
    {"family": "hidden_markov", "of": "d.count", "law": "poisson", "states": 2, "starts": 2},
    {"family": "censored", "law": "gamma", "of": "d.count", "up_to": "d.more"},
    {"family": "emission", "of": "d.count", "system": ["d.count", "d.more"], "background": "d.more",
     "errors": "none"},
    {"family": "aft", "of": "s.time", "observed": "s.died", "covariates": "s.x", "path": 2},
]


class Running(FamilyTest):
    def large_tables(self):
        random = np.random.default_rng(1)
        group = np.arange(40001) // 50 % 2
        count = random.poisson(2 + 9 * group)
        self.table(x=random.normal(6 * group).round(2), y=random.normal(group).round(2),
                   count=count, more=count + 1)
        x = random.normal(size=301)
        self.table("s", x=x, time=random.lognormal(x), died=random.random(301) < 0.7)

    def test_threads_and_instruction_sets(self):
        self.large_tables()
        for keys in FITS:
            self.assertEqual(self.fit("--threads", "1", "--isa", "scalar", **keys).reproducible,
                             self.fit("--threads", "3", **keys).reproducible)

    def test_ranks(self):
        self.large_tables()
        for keys in FITS[:2]:
            self.assertEqual(self.fit("--threads", "1", launcher=mpirun(3), **keys).reproducible,
                             self.fit(**keys).reproducible)

    def test_halting_and_resuming(self):
        self.table(x=np.random.default_rng(2).normal(np.arange(1000) % 3 * 2.5))
        keys = {"family": "mixture", "of": "d.x", "components": [2, 3], "accelerate": False,
                "starts": 40}
        unbroken = self.fit(**keys).reproducible
        self.assertEqual(self.fit("--walltime", "1e-6", **keys).status, 75)
        self.assertEqual(self.resume_in_sittings(0.02).reproducible, unbroken)

    def test_refusals(self):
        self.table(x=[1.5, -2, 3], flag=[1, 0, 2], same=[4, 4, 4], huge=[1e200, 0, 1])
        self.table("e", x=[1, 2])
        mixture = {"family": "mixture", "of": "d.x"}
        censored = {"family": "censored", "of": "d.x", "law": "gamma"}
        for keys, message in [
                ({"family": "mixtures"}, "did you mean 'mixture'"),
                ({"family": "mixture"}, "'fit.of' is missing"),
                ({**mixture, "of": "x"}, "write d.x"),
                ({**mixture, "of": "d.z"}, "'d' has x, flag"),
                ({**mixture, "of": "other.x"}, "no table 'other'"),
                ({**mixture, "of": ["d.x", "e.x"]}, "they must be as many"),
                ({**mixture, "of": "d.same"}, "never varies"),
                ({**mixture, "of": "d.huge"}, "other units"),
                ({**mixture, "components": 4}, "only 3 rows"),
                ({**mixture, "states": 2}, "unknown key 'fit.states'"),
                ({**mixture, "law": "poisson"}, "row 1 of 'd.x' is 1.5"),
                ({**mixture, "law": "poisson", "of": "d"}, "at most 1 column"),
                (censored, "say which rows are censored"),
                ({**censored, "observed": "d.flag"}, "row 3 of 'd.flag' is 2"),
                ({**censored, "up_to": "d.same"}, "row 2 of 'd.x' is -2")]:
            with self.subTest(keys):
                self.assert_ends(self.fit(**keys), 2, message)
        self.assert_ends(self.run_job({"model": "x = 1", "fit": mixture}), 2, "leave out 'model'")
