"""Time and memory must grow no faster than the rows of the data."""

import json
import random
from typing import Iterator

from bench.measure import Bench, Figure
from bench.suites.memory import peak_kilobytes

MODEL = """Z ~ normal(); Y ~ normal(Z * d.x, 1)
factor -(d.y - Z * d.x)^2 / len(d.y)
r = correlation(Y, d.y)
for i in 1:len(d.x) { if d.x[i] > 0 { r += exp(Z * d.y[i] / 10) / len(d.x) } }
"""


def command(bench: Bench, rows: int) -> list[str]:
    generator = random.Random(rows)
    data = bench.scratch / f"rows{rows}.csv"
    data.write_text("x,y\n" + "".join(f"{generator.gauss(0, 1):.4f},{generator.random():.4f}\n"
                                      for _ in range(rows)))
    job = bench.scratch / f"rows{rows}.yaml"
    job.write_text(json.dumps({"data": {"d": data.name}, "model": MODEL, "estimate": ["r"]}))
    return bench.buffon(job, 256)


def figures(bench: Bench) -> Iterator[Figure]:
    rows = max(round(1e5 * bench.scale), 1000)
    commands = command(bench, rows), command(bench, 10 * rows)
    few, many = bench.fastest(*commands)
    yield Figure(f"time per row at {10 * rows:,} rows over {rows:,}",
                 many.cpu_seconds / few.cpu_seconds / 10, at_most=1.2)
    small, large = (peak_kilobytes(bench, each) for each in commands)
    yield Figure("peak bytes for each further cell of data", 1024 * (large - small) / (18 * rows),
                 at_most=40)
