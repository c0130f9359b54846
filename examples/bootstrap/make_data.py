"""Writes the made-up tables that the examples in this folder read."""

import math
import random
from pathlib import Path
from typing import Iterable, Iterator, Sequence

SOURCE = random.Random(4)


def write(name: str, header: str, rows: Iterable[Sequence[float]]) -> None:
    lines = [header, *(",".join(f"{number:.4g}" for number in row) for row in rows)]
    Path(__file__).with_name(name).write_text("\n".join(lines) + "\n")


def contracts() -> Iterator[tuple[float, float]]:
    for _ in range(60):
        premium = SOURCE.uniform(50, 400)
        yield premium, premium * SOURCE.gammavariate(3, 0.25)


def lifetimes() -> Iterator[tuple[float, float]]:
    for design, count, scale in ((1, 24, 1000), (2, 30, 1400)):
        for _ in range(count):
            yield design, SOURCE.weibullvariate(scale, 1.6)


def spreads() -> Iterator[tuple[float]]:
    level = 0.0
    for _ in range(300):
        level = 0.6 * level + SOURCE.gauss(0, 10 * math.sqrt(1 - 0.6**2))
        yield (120 + level,)


write("contracts.csv", "premium,claims", contracts())
write("lifetimes.csv", "design,hours", lifetimes())
write("spreads.csv", "spread", spreads())
