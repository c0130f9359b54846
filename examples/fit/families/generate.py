"""Writes the tables of these examples, from the laws that their comments name."""
from pathlib import Path
from typing import Any

import numpy as np

random = np.random.default_rng(2)


def write(name: str, **columns: Any) -> None:
    np.savetxt(Path(__file__).with_name(f"{name}.csv"), np.column_stack(list(columns.values())),
               fmt="%.4g", delimiter=",", header=",".join(columns), comments="")


def losses() -> None:
    kinds = random.choice(3, 400, p=[0.5, 0.3, 0.2])
    noise = random.multivariate_normal([0, 0], [[0.25, 0.1], [0.1, 0.16]], 400)
    rows = np.array([[6, 2], [8, 4], [10, 3]])[kinds] + noise
    write("losses", log_amount=rows[:, 0], log_days=rows[:, 1])


def returns() -> None:
    stays = random.geometric(np.tile([0.02, 0.05], 100))
    sds = np.repeat(np.tile([0.7, 2], 100), stays)[:750]
    write("returns", percent=random.normal(0, sds).round(2))


def bearings() -> None:
    load, heat, batch, shift = random.normal(size=(4, 150)).round(2)
    life = np.exp(7 - 0.8 * load - 0.4 * heat + random.normal(0, 0.5, 150))
    write("bearings", hours=np.minimum(life, 2000).round(), failed=life < 2000, load=load,
          heat=heat, batch=batch, shift=shift)


def scan() -> None:
    """Rays along the rows, the columns and both diagonals of a 3 x 3 image."""
    row, column = np.divmod(np.arange(9), 3)
    rays = np.concatenate([row, 3 + column, 6 + row + column, 13 + row - column])
    pixels = np.tile(np.arange(9), 4)
    image = np.array([100, 100, 100, 100, 900, 400, 100, 100, 100])
    write("rays", ray=rays + 1, pixel=pixels + 1, seconds=np.full(36, 2))
    write("scan", photons=random.poisson(np.bincount(rays, 2 * image[pixels])))


def policies() -> None:
    young = random.random(200) < 0.4
    write("policies", claims=random.poisson(np.exp(random.normal(0.5 + 0.6 * young, 0.7))),
          young=young)


if __name__ == "__main__":
    for table in (losses, returns, bearings, scan, policies):
        table()
