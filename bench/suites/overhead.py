"""What the interpreter adds to the kernels that a model cannot do without, and its idle lanes."""

import json
from pathlib import Path
from typing import Iterator

from bench.measure import Bench, Figure, execute
from bench.peers.jobs import TITLES, job_of
from bench.peers.terms import ASSETS, STEPS


def job(bench: Bench, row: str) -> Path:
    path = bench.scratch / f"{row}.yaml"
    path.write_text(json.dumps({**job_of(row), "replications": 1}))
    return path


def figures(bench: Bench) -> Iterator[Figure]:
    lines = execute([str(bench.build / "bench" / "time_kernels")]).output.splitlines()
    nanoseconds = {name: float(time) for _, name, time in map(str.split, lines)}
    for row, draws in (("asian", STEPS), ("basket", ASSETS)):
        paths = 6e8 * bench.scale / draws
        (run,) = bench.fastest(bench.buffon(job(bench, row), paths))
        kernels = 1e-9 * paths * draws * (nanoseconds["normal_run"] + nanoseconds["exp"])
        yield Figure(f"whole run over its normals and exponentials: {TITLES[row]}",
                     run.cpu_seconds / kernels, at_most=1.15)
    busy = execute([str(bench.build / "bench" / "occupancy"), str(job(bench, "ruin"))])
    yield Figure("share of lanes busy in the ruin loop", float(busy.output), at_least=0.8)
