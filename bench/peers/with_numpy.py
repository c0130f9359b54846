"""NumPy: its fastest generator, and batches that stay in the cache and are updated in place."""

from typing import Any, Callable

import numpy as np

from bench.peers import terms as t

PATHS = 8192
Row = Callable[[Any], list[Any]]


def call(level: Any) -> Any:
    return t.DISCOUNT * np.maximum(level - t.STRIKE, 0)


def log_returns(rng: Any) -> Any:
    x, z = np.zeros(PATHS), np.empty(PATHS)
    for _ in range(t.STEPS):
        rng.standard_normal(out=z)
        z *= t.VOL * t.DT**0.5
        z += t.DRIFT * t.DT
        x += z
        yield x


def normals(rng: Any) -> list[Any]:
    total, z = np.zeros(PATHS), np.empty(PATHS)
    for _ in range(t.STEPS):
        total += rng.standard_normal(out=z)
    return [total]


def european(rng: Any) -> list[Any]:
    return [call(t.SPOT * np.exp(t.DRIFT + t.VOL * rng.standard_normal(PATHS)))]


def asian(rng: Any) -> list[Any]:
    total, s = np.zeros(PATHS), np.empty(PATHS)
    for x in log_returns(rng):
        total += np.exp(x, out=s)
    return [call(t.SPOT / t.STEPS * total)]


def barrier(rng: Any) -> list[Any]:
    lowest = np.zeros(PATHS)
    for x in log_returns(rng):
        np.minimum(lowest, x, out=lowest)
    return [call(t.SPOT * np.exp(x)) * (lowest > np.log(t.BARRIER / t.SPOT))]


VOLS = np.array(t.VOLS)[:, None]
FACTOR = VOLS * np.linalg.cholesky(t.CORRELATIONS)


def basket(rng: Any) -> list[Any]:
    x = FACTOR @ rng.standard_normal((t.ASSETS, PATHS))
    x += t.RATE - VOLS**2 / 2
    return [call(t.SPOT * np.exp(x, out=x).mean(axis=0))]


def heston_step(xp: Any, x: Any, v: Any, z: Any) -> tuple[Any, Any]:
    mean = t.DECAY * v + t.LEVEL * (1 - t.DECAY)
    centre = xp.sqrt(mean * mean - (t.PER_V / 2 * v + t.FIXED / 2))
    a = mean - centre
    following = centre + z[0] * (2 * xp.sqrt(a * centre) + a * z[0])
    base = 1 - 2 * t.LEAN * a
    x = x + (xp.log(base) / 2 - t.LEAN * centre / base - t.K3 / 2 * v + t.K2 * following
             + xp.sqrt(t.K3 * (v + following)) * z[1])
    return x, following


def heston(rng: Any) -> list[Any]:
    x, v, z = np.full(PATHS, t.RATE), np.full(PATHS, t.LEVEL), np.empty((2, PATHS))
    for _ in range(t.STEPS):
        x, v = heston_step(np, x, v, rng.standard_normal(out=z))
    return [call(t.SPOT * np.exp(x))]


def pathwise(total: Any, by_log: Any, by_time: Any) -> list[Any]:
    """The price, delta, vega and rho, from the sums of S, S log S and S t, for a spot of 1."""
    paid = (t.SPOT / t.STEPS * total > t.STRIKE) * (t.DISCOUNT * t.SPOT / t.STEPS)
    price = paid * (total - t.STRIKE * t.STEPS / t.SPOT)
    return [price, paid * total / t.SPOT,
            paid * (by_log - (t.RATE + t.VOL**2 / 2) * by_time) / t.VOL, paid * by_time - price]


def greeks(rng: Any) -> list[Any]:
    (total, by_log, by_time), s = np.zeros((3, PATHS)), np.empty(PATHS)
    for step, x in enumerate(log_returns(rng), 1):
        total += np.exp(x, out=s)
        by_log += s * x
        by_time += s * (step * t.DT)
    return pathwise(total, by_log, by_time)


def ruin(rng: Any) -> list[Any]:
    loss, ended = np.zeros(4 * PATHS), []
    while loss.size:
        claim, income = rng.standard_exponential((2, loss.size))
        loss += t.PREMIUM * claim - income
        over = loss > t.RESERVE
        ended.append(loss[over])
        loss = loss[~over]
    return [np.exp(-t.LUNDBERG * np.concatenate(ended))]


def batch_of(row: Row, seed: int) -> t.Batch:
    rng = np.random.Generator(np.random.SFC64(seed))

    def batch() -> tuple[int, Any]:
        outputs = row(rng)
        return outputs[0].size, [(y.sum(), y @ y) for y in outputs]
    return batch


if __name__ == "__main__":
    t.serve({row.__name__: row for row in (normals, european, asian, barrier, basket, heston,
                                           greeks, ruin)}, batch_of)
