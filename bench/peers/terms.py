"""The terms of the work, and the timing of a peer in Python: `python -m PEER ROW SEED SECONDS`."""

import json
import math
import sys
import time
from typing import Any, Callable, Mapping

STEPS, ASSETS = 64, 10
SPOT, STRIKE, RATE, VOL, BARRIER = 100.0, 100.0, 0.05, 0.2, 90.0
DT, DISCOUNT = 1 / STEPS, math.exp(-RATE)
DRIFT = RATE - VOL**2 / 2
VOLS = [0.15 + 0.02 * j for j in range(ASSETS)]
CORRELATIONS = [[1.0 if j == k else 0.3 for j in range(ASSETS)] for k in range(ASSETS)]

# Heston, and the constants of Andersen's QE scheme. These never need its second arm.
SPEED, LEVEL, XI, RHO = 2.0, 0.04, 0.3, -0.7
DECAY = math.exp(-SPEED * DT)
K2 = DT / 2 * (SPEED * RHO / XI - 0.5) + RHO / XI
K3 = DT / 2 * (1 - RHO**2)
LEAN = K2 + K3 / 2
PER_V = XI**2 * DECAY * (1 - DECAY) / SPEED
FIXED = LEVEL * XI**2 * (1 - DECAY)**2 / (2 * SPEED)

# Under Lundberg's tilt, a claim has mean PREMIUM and the income before it mean 1.
RESERVE, PREMIUM = 50.0, 1.5
LUNDBERG = 1 - 1 / PREMIUM

REPEATS = 3

# Simulates one batch, and gives its size, and each output's sum and sum of squares.
Batch = Callable[[], tuple[int, Any]]


def measure(batch: Batch, seconds: float) -> dict[str, Any]:
    batch()  # leaves out compilation
    paths, best, batches = 0, 0.0, []
    for _ in range(REPEATS):
        started, before = time.perf_counter(), paths
        while time.perf_counter() < started + seconds:
            size, sums = batch()
            paths += size
            batches.append(sums)
        best = max(best, (paths - before) / (time.perf_counter() - started))
    estimates = []
    for k in range(len(batches[0])):
        mean, square = (sum(float(sums[k][j]) for sums in batches) / paths for j in (0, 1))
        estimates.append([mean, math.sqrt((square - mean**2) / paths)])
    return {"rate": best, "note": "", "estimates": estimates}


def serve(rows: Mapping[str, Any], batch_of: Callable[[Any, int], Batch]) -> None:
    row, seed, seconds = sys.argv[1:4]
    print(json.dumps(measure(batch_of(rows[row], int(seed)), float(seconds))))
