"""The cost of a step of Heston's model and of a basket, beside a step of the Asian call."""

from typing import Iterator

from bench.measure import Bench, Figure

STEPS = 64
ASSETS = 10


def heston(speed: float, vol_of_var: float) -> str:
    return (f"S ~ heston(grid(1, {STEPS}), 100, 0.05, 0.04, {speed}, 0.04, {vol_of_var}, -0.7)\n"
            "price = asian(S, 100)\n")


def basket() -> str:
    corr = [[1 if i == j else 0.3 for i in range(ASSETS)] for j in range(ASSETS)]
    vols = [0.15 + 0.02 * i for i in range(ASSETS)]
    return (f"S ~ multi_gbm(grid(1, {STEPS}), {[100] * ASSETS}, 0.05, {vols}, {corr})\n"
            f"price = asian(dot({[1 / ASSETS] * ASSETS}, S), 100)\n")


def figures(bench: Bench) -> Iterator[Figure]:
    # Each model averages its whole path, as the Asian does, so that no step is left out.
    models = [("Heston QE, Feller condition met", heston(2, 0.3), 1, 5.0),
              ("Heston QE, Feller condition broken", heston(0.5, 1), 1, 5.0),
              (f"{ASSETS}-asset basket, per asset", basket(), ASSETS, 1.5)]
    paths = 8e6 * bench.scale
    asian, *runs = bench.fastest(
        bench.buffon(bench.asian(STEPS), paths),
        *(bench.buffon(bench.job(f"process{number}", model, "price"), paths / assets / target)
          for number, (_, model, assets, target) in enumerate(models)))
    for (name, _, _, target), run in zip(models, runs):
        yield Figure(f"step over the Asian's: {name}",
                     target * run.cpu_seconds / asian.cpu_seconds, at_most=target)
