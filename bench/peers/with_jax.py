"""JAX: one compiled scan over the steps for a batch of paths, in doubles. The driver tries each of
its generators, and takes the fastest."""

import itertools
import sys
from typing import Any, Callable

import jax
import jax.numpy as jnp

from bench.peers import terms as t
from bench.peers.with_numpy import FACTOR, VOLS, heston_step, pathwise

jax.config.update("jax_enable_x64", True)
PATHS = 16384


def call(level: Any) -> Any:
    return t.DISCOUNT * jnp.maximum(level - t.STRIKE, 0)


def walk(key: Any, step: Callable[..., Any], start: tuple[float, ...], width: int = 1) -> Any:
    def turn(state: Any, inputs: Any) -> Any:
        return step(*state, jax.random.normal(inputs[0], (width, PATHS)), inputs[1]), None
    inputs = jax.random.split(key, t.STEPS), jnp.arange(1, t.STEPS + 1) * t.DT
    return jax.lax.scan(turn, tuple(jnp.full(PATHS, x) for x in start), inputs)[0]


def gbm_walk(key: Any, gather: Callable[..., tuple[Any, ...]], sums: int) -> Any:
    def step(x: Any, *rest: Any) -> Any:
        *gathered, z, time = rest
        x = x + t.DRIFT * t.DT + t.VOL * t.DT**0.5 * z[0]
        return x, *gather(x, time, *gathered)
    return walk(key, step, (0.0,) * (1 + sums))


def normals(key: Any) -> list[Any]:
    return list(walk(key, lambda total, z, _: (total + z[0],), (0.0,)))


def european(key: Any) -> list[Any]:
    return [call(t.SPOT * jnp.exp(t.DRIFT + t.VOL * jax.random.normal(key, (8 * PATHS,))))]


def asian(key: Any) -> list[Any]:
    _, total = gbm_walk(key, lambda x, _, total: (total + jnp.exp(x),), 1)
    return [call(t.SPOT / t.STEPS * total)]


def barrier(key: Any) -> list[Any]:
    x, lowest = gbm_walk(key, lambda x, _, lowest: (jnp.minimum(lowest, x),), 1)
    return [call(t.SPOT * jnp.exp(x)) * (lowest > jnp.log(t.BARRIER / t.SPOT))]


def basket(key: Any) -> list[Any]:
    x = t.RATE - VOLS**2 / 2 + FACTOR @ jax.random.normal(key, (t.ASSETS, PATHS))
    return [call(t.SPOT * jnp.exp(x).mean(axis=0))]


def heston(key: Any) -> list[Any]:
    x, _ = walk(key, lambda x, v, z, _: heston_step(jnp, x, v, z), (t.RATE, t.LEVEL), 2)
    return [call(t.SPOT * jnp.exp(x))]


def greeks(key: Any) -> list[Any]:
    def gather(x: Any, time: Any, total: Any, by_log: Any, by_time: Any) -> tuple[Any, ...]:
        s = jnp.exp(x)
        return total + s, by_log + s * x, by_time + s * time
    return pathwise(*gbm_walk(key, gather, 3)[1:])


def ruin(key: Any) -> list[Any]:
    def turn(state: Any) -> Any:
        number, loss = state
        claim, income = jax.random.exponential(jax.random.fold_in(key, number), (2, PATHS // 8))
        return number + 1, jnp.where(loss > t.RESERVE, loss, loss + t.PREMIUM * claim - income)
    _, loss = jax.lax.while_loop(lambda state: state[1].min() <= t.RESERVE, turn,
                                 (0, jnp.zeros(PATHS // 8)))
    return [jnp.exp(-t.LUNDBERG * loss)]


def batch_of(row: Any, seed: int) -> t.Batch:
    key, numbers = jax.random.key(seed, impl=sys.argv[4]), itertools.count()
    size = jax.eval_shape(row, key)[0].size

    @jax.jit
    def sums(number: int) -> Any:
        return jnp.array([[y.sum(), y @ y] for y in row(jax.random.fold_in(key, number))])
    return lambda: (size, jax.device_get(sums(next(numbers))))


if __name__ == "__main__":
    t.serve({row.__name__: row for row in (normals, european, asian, barrier, basket, heston,
                                           greeks, ruin)}, batch_of)
