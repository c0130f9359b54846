"""Repairable systems and queues, written in the usual ways, with their exact chances of failing."""
import itertools
import math
from typing import Callable, NamedTuple

import numpy as np


class System(NamedTuple):
    model: str  # it sets `hit`
    truth: float


def reached_by(rates: np.ndarray, time: float) -> np.ndarray:
    """The law at `time` from state 0. Uniformisation only adds, so tiny chances stay accurate."""
    leaving = rates.sum(axis=1)
    pace = leaving.max()
    step = (rates + np.diag(pace - leaving)) / pace
    halvings = max(0, math.ceil(math.log2(pace * time)))
    mean = pace * time / 2**halvings
    short = sum(np.linalg.matrix_power(step, k) * math.exp(-mean) * mean**k / math.factorial(k)
                for k in range(60))
    return np.linalg.matrix_power(short, 2**halvings)[0]


def ladder(top: int, up: Callable[[int], float], down: Callable[[int], float]) -> np.ndarray:
    """The rates of a birth and death chain that stays at `top`."""
    rates = np.zeros((top + 1, top + 1))
    for i in range(top):
        rates[i, i + 1] = up(i)
        if i:
            rates[i, i - 1] = down(i)
    return rates


STEPS = {
    "bernoulli": "breaks ~ bernoulli(failing / total)",
    "uniform": "U ~ uniform(); breaks = U * total >= mending",
    "categorical": "which ~ categorical([mending, failing] / total); breaks = which == 2",
}


def k_of_n(n: int, fatal: int, fail: float, mend: float, mission: float, style: str) -> System:
    """So many of n units are down together within the mission, with one repairer."""
    rates = ladder(fatal, lambda i: (n - i) * fail, lambda i: mend)
    truth = reached_by(rates, mission)[fatal]
    if style == "library":
        rows = (rates - np.diag(rates.sum(axis=1))).tolist()
        return System(f"X ~ continuous_markov_chain([{mission}], 1, {rows}); "
                      f"hit = X[1] == {fatal + 1}", truth)
    start = f"failing = ({n} - down) * {fail}; mending = where(down > 0, {mend}, 0); "
    if style == "race":
        turn = (f"life ~ exponential(rate=failing); repair = inf; "
                f"if down > 0 {{ repair ~ exponential(rate=mending) }}; t += min(life, repair); "
                f"if t < {mission} {{ down += where(life < repair, 1, -1) }}")
    else:
        turn = ("total = failing + mending; gap ~ exponential(rate=total); t += gap; "
                f"if t < {mission} {{ {STEPS.get(style, STEPS['bernoulli'])}; "
                "down += 2 * breaks - 1 }")
    if style == "unstopped":
        return System(f"down = 0; t = 0; hit = 0; while t < {mission} {{ {start}{turn}; "
                      f"hit = hit or down >= {fatal} }}", truth)
    return System(f"down = 0; t = 0; while t < {mission} and down < {fatal} {{ {start}{turn} }}; "
                  f"hit = down >= {fatal}", truth)


def busy_cycle(servers: int, arrive: float, top: int) -> System:
    """An M/M/c queue reaches `top` before it empties."""
    odds = np.cumprod([min(q, servers) / arrive for q in range(1, top)])
    return System(f"q = 1; while q > 0 and q < {top} {{ total = {arrive} + min(q, {servers}); "
                  f"A ~ bernoulli({arrive} / total); q += 2 * A - 1 }}; hit = q == {top}",
                  1 / (1 + odds.sum()))


def overflow_by(arrive: float, top: int, mission: float) -> System:
    """An M/M/1 queue reaches `top` in time. No draw's law depends on the state."""
    return System(f"q = 0; t = 0; while t < {mission} and q < {top} {{ "
                  f"gap ~ exponential(rate={arrive} + 1); t += gap; "
                  f"A ~ bernoulli({arrive} / ({arrive} + 1)); "
                  f"if t < {mission} {{ q = max(q + 2 * A - 1, 0) }} }}; hit = q == {top}",
                  reached_by(ladder(top, lambda i: arrive, lambda i: 1), mission)[top])


def unlike_units(fail: list[float], mend: list[float], cuts: list[list[int]], mission: float,
                 style: str) -> System:
    """Each unit has a repairer. The system fails once all the units of some cut are down."""
    n = len(fail)
    states = list(itertools.product([0, 1], repeat=n))
    fatal = [any(all(state[i - 1] for i in cut) for cut in cuts) for state in states]
    rates = np.zeros((2**n, 2**n))
    for s, state in enumerate(states):
        for i in range(0 if fatal[s] else n):
            rates[s, s ^ (1 << (n - 1 - i))] = mend[i] if state[i] else fail[i]
    event = " or ".join("(" + " and ".join(f"down[{i}]" for i in cut) + ")" for cut in cuts)
    timed = "total = sum(rates); gap ~ exponential(rate=total); "
    choice = {
        "categorical": timed + "unit ~ categorical(rates / total)",
        "uniform": timed + "U ~ uniform(0, total); unit = 1 + sum(cumsum(rates) < U)",
        "race": f"E[1:{n}] ~ exponential(rate=rates); gap = min(E); "
                f"unit = sum(range({n}) * (E == gap))"}[style]
    return System(f"down = zeros({n}); t = 0; hit = 0; while t < {mission} and not hit {{ "
                  f"rates = where(down, {mend}, {fail}); {choice}; t += gap; "
                  f"if t < {mission} {{ down[unit] = 1 - down[unit]; hit = {event} }} }}",
                  reached_by(rates, mission)[fatal].sum())


def two_banks(style: str) -> System:
    """Both of 2 sound units are down, or all of 8 poor ones. The long way is the likelier."""
    a, b = ladder(2, lambda i: (2 - i) * 1e-7, lambda i: 1), ladder(8, lambda i: (8 - i) * 3e-3,
                                                                    lambda i: 0.5)
    first, second = reached_by(a, 100)[2], reached_by(b, 100)[8]
    event = {"named": "a == 2 or b == 8", "hidden": "t < 100"}[style]
    return System("a = 0; b = 0; t = 0; while t < 100 and a < 2 and b < 8 { "
                  "rates = [(2 - a) * 1e-7, (8 - b) * 3e-3, a > 0, 0.5 * (b > 0)]; "
                  "gap ~ exponential(rate=sum(rates)); t += gap; if t < 100 { "
                  "e ~ categorical(rates / sum(rates)); "
                  f"a += (e == 1) - (e == 3); b += (e == 2) - (e == 4) }} }}; hit = {event}",
                  first + second - first * second)


def pair(fail: float, mend: float, mission: float) -> System:
    """One of two units fails while the other is mended. A turn is a cycle, and no law varies."""
    return System(f"t = 0; hit = 0; while t < {mission} and not hit {{ "
                  f"L ~ exponential(rate=2 * {fail}); t += L; if t < {mission} {{ "
                  f"R ~ exponential(rate={mend}); M ~ exponential(rate={fail}); "
                  f"hit = M < R and t + M < {mission}; t += R }} }}",
                  reached_by(ladder(2, lambda i: (2 - i) * fail, lambda i: mend), mission)[2])
