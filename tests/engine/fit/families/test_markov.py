import itertools

import numpy as np

from tests.engine.fit.families.common import FamilyTest, field, lgamma, log_normal

MARKOV = {"family": "hidden_markov", "of": "d.x", "states": 2}


def states(random, size, leaving=(0.1, 0.25)):
    """Alternating stays of geometric length."""
    stays = random.geometric(np.tile(leaving, size // 2 + 1))
    return np.repeat(np.arange(len(stays)) % 2, stays)[:size]


def forward(initial, leaving, densities):
    """The log likelihood of a two-state chain, as a product of matrices taken in pairs."""
    transition = np.array([[1 - leaving[0], leaving[0]], [leaving[1], 1 - leaving[1]]])
    matrices = transition * densities[1:, None, :]
    total = 0
    while len(matrices) > 1:
        sizes = matrices.sum(axis=(1, 2), keepdims=True)
        total += np.log(sizes).sum()
        matrices = matrices / sizes
        even = len(matrices) // 2 * 2
        matrices = np.concatenate([matrices[0:even:2] @ matrices[1:even:2], matrices[even:]])
    return total + np.log((initial * densities[0] @ matrices[0]).sum())


class HiddenMarkov(FamilyTest):
    def check(self, keys, names, picks, densities):
        estimates = self.fit(**MARKOV, **keys).estimates
        initial = np.array(estimates["initial"]["value"])
        self.assertEqual(sorted(initial), [0, 1])
        names = ("transition", *names)
        self.assert_is_maximum(estimates, lambda v: forward(initial, v[:2], densities(v[2:])),
                               names, [1, 2, *(4 + pick for pick in picks)])
        self.assert_routes_agree(names, 0.2, **MARKOV, **keys, starts=2)
        self.assert_never_falls(**MARKOV, **keys, starts=1)

    def test_normal(self):
        random = np.random.default_rng(1)
        hidden = states(random, 1200)
        x = random.normal(2 * hidden, 1 + hidden / 2)
        self.table(x=x)
        self.check({}, ("means", "sds"), range(4),
                   lambda v: np.exp(log_normal(x[:, None], v[:2], v[2:])))

    def test_poisson(self):
        random = np.random.default_rng(2)
        x = random.poisson(1 + 4 * states(random, 1200))[:, None]
        self.table(x=x)
        factorials = np.exp(lgamma(x + 1))
        self.check({"law": "poisson"}, ("means",), range(2),
                   lambda v: v**x * np.exp(-v) / factorials)

    def test_categorical(self):
        random = np.random.default_rng(3)
        laws = np.array([[0.7, 0.2, 0.1], [0.1, 0.2, 0.7]])[states(random, 2000, (0.05, 0.1))]
        x = (random.random((2000, 1)) > laws.cumsum(axis=1)).sum(axis=1)
        self.table(x=10 * x - 5)
        self.check({"law": "categorical"}, ("probabilities",), [0, 1, 3, 4],
                   lambda v: np.array([v[[0, 2]], v[[1, 3]], 1 - v[[0, 2]] - v[[1, 3]]])[x])
        self.assertEqual(self.fit(**MARKOV, law="categorical").estimates["symbols"]["value"],
                         [-5, 5, 15])

    def test_short_sequences_against_every_path(self):
        random = np.random.default_rng(4)
        hidden = np.array([states(random, 5, (0.3, 0.2))[1:] for _ in range(300)])
        x = random.normal(2.5 * hidden)
        self.table(x=x.ravel(), id=np.repeat(np.arange(300), 4))
        paths = np.array(list(itertools.product((0, 1), repeat=4)))

        def joint(v):
            transition = np.array([[1 - v[1], v[1]], [v[2], 1 - v[2]]])
            prior = np.array([v[0], 1 - v[0]])[paths[:, 0]]
            prior = prior * transition[paths[:, :-1], paths[:, 1:]].prod(axis=1)
            return prior * np.exp(log_normal(x[:, None], v[3:5][paths], v[5:][paths]).sum(axis=2))
        names, picks = ("initial", "transition", "means", "sds"), [0, 3, 4, 6, 7, 8, 9]
        estimates = self.fit(**MARKOV, sequences="d.id").estimates
        self.assert_is_maximum(estimates, lambda v: np.log(joint(v).sum(axis=1)).sum(), names,
                               picks)
        chances = joint(field(estimates, names)[picks])
        np.testing.assert_allclose(self.record("membership")[:, 1].reshape(300, 4),
                                   chances @ paths / chances.sum(axis=1)[:, None], atol=1e-10)
        self.assert_routes_agree(names, 0.2, **MARKOV, sequences="d.id", starts=1)

    def test_a_million_steps_do_not_underflow(self):
        random = np.random.default_rng(5)
        x = random.poisson(2 + 18 * states(random, 10**6))
        self.write("d.csv", "x\n" + "\n".join(map(str, x.tolist())))
        estimates = self.fit(**MARKOV, law="poisson", starts=3, tolerance=1e-3).estimates
        names = ("transition", "means")
        gaps = field(estimates, names) - [0.9, 0.1, 0.25, 0.75, 2, 20]
        self.assertLess(abs(gaps / field(estimates, names, "stderr")).max(), 4)
        v, counts = field(estimates, names), np.arange(x.max() + 1)[:, None]
        laws = np.exp(counts * np.log(v[4:]) - v[4:] - lgamma(counts + 1))
        self.assertAlmostEqual(estimates["log_likelihood"]["value"],
                               forward(np.array([1, 0]), v[1:3], laws[x]), 3)

    def test_bic_finds_regimes_of_volatility_in_two_columns(self):
        random = np.random.default_rng(6)
        sd = 1 + 2 * states(random, 800, (0.02, 0.05))
        self.table(x=random.normal(0, sd), y=random.normal(0, sd))
        estimates = self.fit(family="hidden_markov", of="d", states=[1, 2, 3], starts=5).estimates
        self.assertEqual(estimates["states"]["value"], 2)
        np.testing.assert_allclose(sorted(field(estimates, ["sds"])), [1, 1, 3, 3], rtol=0.15)
