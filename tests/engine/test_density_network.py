"""The integrated variances that Puchhammer and L'Ecuyer published for their activity network."""
import json
import unittest
from typing import Any

from tests.support import run_job

MODEL = """Y[1:11] ~ weibull(shape, 1)
a = max(Y[1] + Y[4], Y[2] + Y[5])
b = max(a + Y[8], max(Y[2] + Y[6], Y[3] + Y[7]) + Y[9])
X = max(a + Y[10], b + Y[11])
"""
CENTRAL = {0.5: (2.664, 45.95), 1: (2.642, 10.53), 1.5: (2.771, 7.147), 2: (2.895, 6.045),
           3: (3.093, 5.199)}


def integrated_variance(shape: float, **move: Any) -> float:
    """The density must hold the central 95%."""
    low, high = CENTRAL[shape]
    density = {"of": "X", "at": {"from": low, "to": high, "points": 201}, "method": "lr", **move}
    found = run_job(json.dumps({"params": {"shape": shape}, "model": MODEL, "density": density,
                                "replications": 10**6}), "--threads", "1").estimates
    values = found["density(X)"]["value"]
    mass = (sum(values) - (values[0] + values[-1]) / 2) * (high - low) / 200
    variance = float(found["integrated_variance(X)"]["value"])
    assert abs(mass - 0.95) < 0.002 + 4 * (variance * (high - low))**0.5, mass
    return variance


class Network(unittest.TestCase):
    def test_scaling(self) -> None:
        for shape, published in zip(CENTRAL, (2.28e-7, 9.08e-7, 1.73e-6, 2.62e-6, 4.48e-6)):
            self.assertAlmostEqual(integrated_variance(shape, scale="Y") / published, 1, delta=0.03)

    def test_shifting_a_cut(self) -> None:
        for cut, published in (((10, 11), 2.43e-5), ((1, 2, 3), 3.52e-5), ((3, 4, 5, 6), 4.72e-5)):
            found = integrated_variance(3, shift=[f"Y[{arc}]" for arc in cut])
            self.assertAlmostEqual(found / published, 1, delta=0.03)

    def test_boundary_terms_of_a_cut(self) -> None:
        """The published figure at shape 1 is that of the score alone; the whole is smaller."""
        found = integrated_variance(1, shift=["Y[1]", "Y[2]", "Y[3]"])
        self.assertAlmostEqual(found / 0.80e-6, 1, delta=0.03)
