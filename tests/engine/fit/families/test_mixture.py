import itertools

import numpy as np

from tests.engine.fit.families.common import FamilyTest, field, lgamma, log_normal

PLANE = {"family": "mixture", "of": ["d.x", "d.y"]}
LINE = {"family": "mixture", "of": "d.x"}
NAMES = ("weights", "means", "sds")
STRUCTURES = {
    "full": [[[1, .6], [.6, 1]], [[2, -.8], [-.8, .7]]],
    "diagonal": [[[2, 0], [0, .3]], [[.4, 0], [0, 1.5]]],
    "spherical": [[[.4, 0], [0, .4]], [[1.6, 0], [0, 1.6]]],
    "shared": [[[1, .7], [.7, 1.5]]] * 2,
    "shared_diagonal": [[[1.5, 0], [0, .4]]] * 2,
    "shared_spherical": [[[.8, 0], [0, .8]]] * 2,
}

# The two covariances from their free numbers, and where those lie among sds and covariances.
FREE = {
    "full": (lambda v: [[[a, b], [b, c]] for a, b, c in (v[:3], v[3:])], "covariances",
             [0, 1, 3, 4, 5, 7]),
    "diagonal": (lambda v: [np.diag(v[:2]**2), np.diag(v[2:]**2)], "sds", [0, 1, 2, 3]),
    "spherical": (lambda v: [np.eye(2) * sd**2 for sd in v], "sds", [0, 2]),
    "shared": (lambda v: [[[v[0], v[1]], [v[1], v[2]]]] * 2, "covariances", [0, 1, 3]),
    "shared_diagonal": (lambda v: [np.diag(v**2)] * 2, "sds", [0, 1]),
    "shared_spherical": (lambda v: [np.eye(2) * v[0]**2] * 2, "sds", [0]),
}


def density(rows, mean, covariance):
    gaps = rows - mean
    squares = (gaps @ np.linalg.inv(covariance) * gaps).sum(axis=1)
    return np.exp(-squares / 2) / (2 * np.pi * np.sqrt(np.linalg.det(covariance)))


class Mixtures(FamilyTest):
    def plane(self, structure, size=1500):
        random = np.random.default_rng(1)
        first, second = STRUCTURES[structure]
        rows = np.vstack([random.multivariate_normal([0, 0], first, size * 2 // 5),
                          random.multivariate_normal([3, 1], second, size * 3 // 5)])
        self.table(x=rows[:, 0], y=rows[:, 1])
        return rows

    def test_each_structure_reaches_the_maximum_with_its_errors(self):
        for structure, (covariances, name, picks) in FREE.items():
            with self.subTest(structure):
                rows = self.plane(structure)
                keys = {**PLANE, "components": 2, "covariance": structure}

                def log_likelihood(v):
                    first, second = covariances(v[5:])
                    return np.log(v[0] * density(rows, v[1:3], first)
                                  + (1 - v[0]) * density(rows, v[3:5], second)).sum()
                self.assert_is_maximum(self.fit(**keys).estimates, log_likelihood,
                                       ("weights", "means", name),
                                       [0, 2, 3, 4, 5, *(6 + pick for pick in picks)])
                self.assert_routes_agree(NAMES, 0.25, **keys, starts=1)
                self.assert_never_falls(**keys, starts=1)

    def test_bic_finds_the_components_and_the_structure(self):
        for structure in ("full", "spherical", "shared"):
            self.plane(structure)
            result = self.fit(**PLANE, components=[1, 2, 3], covariance="auto", starts=3).json
            self.assertIn(f"chose 2 components and {structure} covariance", result["notes"][0])
            self.assertEqual(result["estimates"]["components"]["value"], 2)
            self.assertAlmostEqual(self.record(f"bic_2_{structure}"),
                                   result["estimates"]["bic"]["value"])

    def test_poisson_components(self):
        random = np.random.default_rng(2)
        x = random.poisson(np.where(random.random(3000) < 0.3, 2, 7))
        self.table(x=x)
        constant = lgamma(x + 1).sum()

        def log_likelihood(v):
            return np.log(v[0] * v[1]**x * np.exp(-v[1])
                          + (1 - v[0]) * v[2]**x * np.exp(-v[2])).sum() - constant
        keys = {**LINE, "law": "poisson", "components": 2}
        self.assert_is_maximum(self.fit(**keys).estimates, log_likelihood, NAMES[:2], [0, 2, 3])
        self.assert_routes_agree(NAMES[:2], 0.1, **keys)

    def test_a_long_sorted_table_is_scouted_throughout(self):
        means = np.repeat([0, 8, 30], [150000, 60000, 500])
        x = np.random.default_rng(9).normal(means).round(2)
        self.write("d.csv", "x\n" + "\n".join(map(str, x.tolist())))
        result = self.fit(**LINE, components=3, starts=3).json
        self.assertIn("compared on 50000 of the rows", str(result["notes"]))
        np.testing.assert_allclose(result["estimates"]["means"]["value"],
                                   [x[means == mean].mean() for mean in (0, 8, 30)], atol=1e-3)

    def test_intervals_cover(self):
        random = np.random.default_rng(3)
        truth = np.array([0.4, 0.6, 0, 3, 1, 0.7])
        covered = []
        for _ in range(60):
            self.table(x=np.where(random.random(500) < 0.4, random.normal(0, 1, 500),
                                  random.normal(3, 0.7, 500)))
            estimates = self.fit(**LINE, components=2, starts=2).estimates
            covered.append((field(estimates, NAMES, "low") < truth)
                           & (truth < field(estimates, NAMES, "high")))
        self.assertAlmostEqual(np.mean(covered), 0.95, delta=0.04)

    def test_order_and_memberships_do_not_depend_on_the_seed(self):
        random = np.random.default_rng(4)
        x = np.concatenate([random.normal(mean, 1, 200) for mean in (9, -3, 3)])
        self.table(x=x)
        first, second = (self.fit("--seed", seed, **LINE, components=3).estimates for seed in "12")
        np.testing.assert_allclose(field(first, NAMES), field(second, NAMES), atol=1e-6)
        np.testing.assert_allclose(first["means"]["value"], [-3, 3, 9], atol=0.3)
        weights, means, sds = field(second, NAMES).reshape(3, 3)
        joint = weights * np.exp(log_normal(x[:, None], means, sds))
        np.testing.assert_allclose(self.record("membership"), joint / joint.sum(1)[:, None],
                                   atol=1e-12)

    def test_units_offsets_and_close_correlation_cost_no_accuracy(self):
        rows = self.plane("full", 500)
        plain = self.fit(**PLANE, components=2).estimates
        for scale, offset in itertools.product((1e-30, 1e30), (0, 1e7)):
            self.table(x=(rows[:, 0] + offset) * scale, y=rows[:, 0] + 1e-4 * rows[:, 1])
            moved = self.fit(**PLANE, components=2).estimates
            for which in ("value", "stderr"):
                np.testing.assert_allclose(moved["weights"][which], plain["weights"][which], 1e-3)

    def test_slow_progress_is_not_convergence(self):
        random = np.random.default_rng(5)
        x = np.concatenate([random.normal(0, 1, 1000), random.normal(1.3, 1, 1000)])
        self.table(x=x)
        keys = {**LINE, "components": 2, "covariance": "shared", "starts": 1}
        self.assert_unconverged(self.fit(**keys, accelerate=False, iterations=300), "still moving")
        self.assertLess(np.diff(self.record("trace_objective"))[-1], 1e-3)
        fast = self.fit(**keys).estimates
        slow = self.fit(**keys, accelerate=False, iterations=1e6, tolerance=1e-3).estimates
        gaps = (field(slow, NAMES) - field(fast, NAMES)) / field(fast, NAMES, "stderr")
        self.assertLess(abs(gaps).max(), 1e-3)

    def test_a_collapse_is_reported(self):
        random = np.random.default_rng(6)
        x = random.normal(size=100)
        self.table(x=np.concatenate([x, [5.0] * 30]))
        self.assert_unconverged(self.fit(**LINE, components=2), "collapsed")
        self.assertIn("collapsed from every start", str(self.fit(**LINE, components=[1, 2]).json))
        self.table(x=x, y=2 * x + 1)
        self.assert_unconverged(self.fit(**PLANE, components=1), "collapsed")
        self.table(x=np.concatenate([x, [8, 8.01, 8.03]]))
        self.assertIn("only 3.0 rows", str(self.fit(**LINE, components=2).json["warnings"]))

    def test_components_that_coincide_have_no_errors(self):
        self.table(x=np.random.default_rng(7).binomial(10, 0.5, 300))
        result = self.fit(**LINE, law="poisson", components=2).json
        self.assertIn("do not determine", str(result["warnings"]))
        self.assertEqual(result["estimates"]["weights"]["stderr"], [None, None])

    def test_a_job_can_simulate_from_the_fit(self):
        x = np.random.default_rng(8).gamma(2, size=300)
        self.table(x=x)
        self.fit(**LINE, components=2)
        self.write("next.yaml", "params: job.h5\nestimate: X\nreplications: 1e5\nmodel: |\n"
                   "  K ~ categorical(weights)\n  X ~ normal(means[K], sds[K])\n")
        mean = self.buffon("run", "next.yaml", "--json").estimates["X"]
        self.assertAlmostEqual(mean["value"], x.mean(), delta=4 * mean["stderr"])
