"""Random models must give, in every replication, exactly what the reference gives.

SEEDS=1000:5000 tries others.
"""
import os
import unittest

from tests.engine.lanes import attempt, sample
from tests.engine.trace.programs import UNIFORMS, write_program
from tests.engine.trace.reference import Failure, interpreter

DRAW = f"u[1:{UNIFORMS}] ~ uniform()\n"
REPLICATIONS = 70


class RandomPrograms(unittest.TestCase):
    def compare(self, seed: int, first: int, uniforms: list[list[float]]) -> None:
        text, outputs = write_program(seed)
        lanes = attempt(DRAW + text, ", ".join(outputs), REPLICATIONS, first=first)
        self.assertNotEqual(lanes.status, 2, f"{lanes.message}\n{text}")
        reference = interpreter(text, outputs)
        for row, u in zip(lanes.rows, uniforms):
            self.assertTrue(row == reference(u), f"u = {u}\n{text}")
        if lanes.status:
            with self.assertRaises(Failure, msg=f"{lanes.message}\n{text}"):
                reference(uniforms[len(lanes.rows)])

    def test_agree_with_the_reference(self) -> None:
        uniforms = sample(DRAW, "u", 2 * REPLICATIONS)
        for seed in range(*map(int, os.environ.get("SEEDS", "0:80").split(":"))):
            first = (0, 32, 5)[seed % 3]
            with self.subTest(seed=seed):
                self.compare(seed, first, uniforms[first:])
