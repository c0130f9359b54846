import numpy as np

from tests.engine.fit.families.common import FamilyTest, field, lgamma

EMISSION = {"family": "emission", "of": "d.count"}
SPARSE = {"detector": "links.j", "source": "links.i", "weight": "links.a"}


class Emission(FamilyTest):
    def scan(self, intensity, detectors=600):
        random = np.random.default_rng(1)
        shape = (detectors, len(intensity))
        system = random.random(shape) * (random.random(shape) < 0.5)
        counts = random.poisson(system @ intensity + 0.5)
        self.table(count=counts, noise=np.full(detectors, 0.5))
        self.table("a", **{f"s{i}": column for i, column in enumerate(system.T)})
        i, j = np.nonzero(system.T)
        self.table("links", j=j + 1, i=i + 1, a=system[j, i])
        return system, counts

    def test_maximum_and_errors(self):
        system, counts = self.scan([5, 20, 3, 11])
        keys = {**EMISSION, "background": "d.noise", "system": "a"}
        constant = lgamma(counts + 1).sum()

        def log_likelihood(v):
            means = system @ v + 0.5
            return (counts * np.log(means) - means).sum() - constant
        estimates = self.fit(**keys).estimates
        self.assert_is_maximum(estimates, log_likelihood, ["intensity"])
        self.assertEqual(self.fit(**{**keys, "system": SPARSE}).estimates, estimates)
        self.assert_routes_agree(["intensity"], 0.2, **keys)
        self.assert_never_falls(**keys)

    def test_dark_sources_meet_the_conditions_for_a_bound(self):
        system, counts = self.scan([0, 0, 8, 0, 3] * 6, 200)
        estimates = self.fit(**EMISSION, background="d.noise", system=SPARSE).estimates
        intensity = field(estimates, ["intensity"])
        slope = system.T @ (counts / (system @ intensity + 0.5) - 1)
        dark = intensity == 0
        self.assertGreater(dark.sum(), 4)
        self.assertLess(slope[dark].max(), 0)
        np.testing.assert_allclose(slope[~dark], 0, atol=1e-4)
        np.testing.assert_equal(np.isnan(field(estimates, ["intensity"], "stderr")), dark)

    def test_sources_that_cannot_be_told_apart(self):
        self.table(count=[3, 9, 4], a=[1, 2, 1], b=[2, 4, 2], none=[0, 0, 0], gap=[1, 0, 1])
        self.assertIn("do not determine",
                      self.fit(**EMISSION, system=["d.a", "d.b"]).json["warnings"][0])
        self.assert_ends(self.fit(**EMISSION, system=["d.a", "d.none"]), 2, "sees source 2")
        self.assert_ends(self.fit(**EMISSION, system="d.gap"), 2, "row 2 of 'd.count' has counts")
