"""Numba: compiled loops with fast maths, drawing by NumPy's ziggurat on its fastest generator."""

import math
from typing import Any

import numpy as np
from numba import njit

from bench.peers import terms as t
from bench.peers.with_numpy import FACTOR

PATHS = 16384
STEP_DRIFT, STEP_SD = t.DRIFT * t.DT, t.VOL * t.DT**0.5
GROWTH = t.RATE - np.array(t.VOLS)**2 / 2
compiled = njit(fastmath=True, error_model="numpy", inline="always")


@compiled
def call(level: float) -> float:
    return t.DISCOUNT * max(level - t.STRIKE, 0.0)


@compiled
def normals(rng: Any, out: Any, z: Any) -> None:
    total = 0.0
    for _ in range(t.STEPS):
        total += rng.standard_normal()
    out[0] = total


@compiled
def european(rng: Any, out: Any, z: Any) -> None:
    out[0] = call(t.SPOT * math.exp(t.DRIFT + t.VOL * rng.standard_normal()))


@compiled
def asian(rng: Any, out: Any, z: Any) -> None:
    x = total = 0.0
    for _ in range(t.STEPS):
        x += STEP_DRIFT + STEP_SD * rng.standard_normal()
        total += math.exp(x)
    out[0] = call(t.SPOT / t.STEPS * total)


@compiled
def barrier(rng: Any, out: Any, z: Any) -> None:
    x = out[0] = 0.0
    for _ in range(t.STEPS):
        x += STEP_DRIFT + STEP_SD * rng.standard_normal()
        if x <= math.log(t.BARRIER / t.SPOT):
            return
    out[0] = call(t.SPOT * math.exp(x))


@compiled
def basket(rng: Any, out: Any, z: Any) -> None:
    total = 0.0
    for j in range(t.ASSETS):
        z[j] = rng.standard_normal()
        x = GROWTH[j]
        for k in range(j + 1):
            x += FACTOR[j, k] * z[k]
        total += math.exp(x)
    out[0] = call(t.SPOT / t.ASSETS * total)


@compiled
def heston(rng: Any, out: Any, z: Any) -> None:
    x, v = t.RATE, t.LEVEL
    for _ in range(t.STEPS):
        mean = t.LEVEL + (v - t.LEVEL) * t.DECAY
        centre = math.sqrt(mean * mean - (t.PER_V * v + t.FIXED) / 2)
        a, shock = mean - centre, rng.standard_normal()
        following = centre + shock * (2 * math.sqrt(a * centre) + a * shock)
        base = 1 - 2 * t.LEAN * a
        x += (math.log(base) / 2 - t.LEAN * centre / base - t.K3 / 2 * v + t.K2 * following
              + math.sqrt(t.K3 * (v + following)) * rng.standard_normal())
        v = following
    out[0] = call(t.SPOT * math.exp(x))


@compiled
def greeks(rng: Any, out: Any, z: Any) -> None:
    x = total = by_log = by_time = 0.0
    for step in range(1, t.STEPS + 1):
        x += STEP_DRIFT + STEP_SD * rng.standard_normal()
        s = math.exp(x)
        total, by_log, by_time = total + s, by_log + s * x, by_time + s * step * t.DT
    out[0] = call(t.SPOT / t.STEPS * total)
    paid = t.DISCOUNT * t.SPOT / t.STEPS if out[0] > 0 else 0.0
    out[1] = paid * total / t.SPOT
    out[2] = paid * (by_log - (t.RATE + t.VOL**2 / 2) * by_time) / t.VOL
    out[3] = paid * by_time - out[0]


@compiled
def ruin(rng: Any, out: Any, z: Any) -> None:
    loss = 0.0
    while loss <= t.RESERVE:
        loss += t.PREMIUM * rng.standard_exponential() - rng.standard_exponential()
    out[0] = math.exp(-t.LUNDBERG * loss)


def batch_of(row: Any, seed: int) -> t.Batch:
    outputs = 4 if row is greeks else 1

    @compiled
    def batch(rng: Any) -> tuple[int, Any]:
        sums, out, z = np.zeros((outputs, 2)), np.zeros(outputs), np.zeros(t.ASSETS)
        for _ in range(PATHS):
            row(rng, out, z)
            for k in range(outputs):
                sums[k, 0] += out[k]
                sums[k, 1] += out[k] * out[k]
        return PATHS, sums
    generator = np.random.Generator(np.random.SFC64(seed))
    return lambda: batch(generator)


if __name__ == "__main__":
    t.serve({row.__name__: row for row in (normals, european, asian, barrier, basket, heston,
                                           greeks, ruin)}, batch_of)
