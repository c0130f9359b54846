"""Metropolis on a logistic regression, against chains that NumPy advances all at once."""

import importlib.util
import json
import math
import random
import sys
from pathlib import Path
from typing import Iterator

from bench.measure import Bench, Failure, Figure

ROWS, CHAINS, WARMUP = 1000, 256, 300
TRUTH = [-0.5, 1.0, -1.0, 0.5, 0.25]
MODEL = """b[1:5] ~ normal(0, 5)
eta = b[1] + b[2] * d.x1 + b[3] * d.x2 + b[4] * d.x3 + b[5] * d.x4
observe d.y ~ bernoulli(1 / (1 + exp(-eta)))
"""
# The outcomes' signs go into the design once, and a step is one matrix product and two ufuncs in
# place. The chains are given the mode and its curvature for free, and only their draws are timed.
NUMPY = """import os
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
import json, sys, time, numpy as np
path, chains, warmup, draws = sys.argv[1], *map(int, sys.argv[2:])
table = np.loadtxt(path, delimiter=",", skiprows=1)
X, y = np.column_stack([np.ones(len(table)), table[:, 1:]]), table[:, 0]
size = X.shape[1]
mode = np.zeros(size)
for _ in range(10):
    p = 1 / (1 + np.exp(-X @ mode))
    curvature = X.T * (p * (1 - p)) @ X + np.eye(size) / 25
    mode += np.linalg.solve(curvature, X.T @ (y - p) - mode / 25)
root = 2.38 / size**0.5 * np.linalg.cholesky(np.linalg.inv(curvature)).T
signed = np.ascontiguousarray(X.T * (1 - 2 * y))
work = np.empty((chains, len(y)))

def density(b):
    np.log1p(np.exp(np.matmul(b, signed, out=work), out=work), out=work)
    return -work.sum(axis=1) - np.einsum("ij,ij->i", b, b) / 50

generator = np.random.default_rng(1)
b = np.tile(mode, (chains, 1))
held = density(b)
for step in range(warmup + draws):
    if step in (0, warmup):
        sums, squares, start = np.zeros_like(b), np.zeros_like(b), time.process_time()
    proposal = b + generator.standard_normal(b.shape) @ root
    offered = density(proposal)
    taken = generator.standard_exponential(chains) > held - offered
    np.copyto(b, proposal, where=taken[:, None])
    np.copyto(held, offered, where=taken)
    sums += b
    squares += b * b
seconds = time.process_time() - start
means = sums / draws
print(json.dumps({"seconds": seconds, "value": means.mean(axis=0).tolist(),
                  "stderr": (means.std(axis=0, ddof=1) / chains**0.5).tolist()}))
"""


def write_data(path: Path) -> None:
    generator = random.Random(1)
    lines = ["y,x1,x2,x3,x4"]
    for _ in range(ROWS):
        x = [generator.gauss(0, 1) for _ in TRUTH[1:]]
        eta = TRUTH[0] + sum(b * value for b, value in zip(TRUTH[1:], x))
        lines.append(",".join(map(str, [int(generator.random() < 1 / (1 + math.exp(-eta))), *x])))
    path.write_text("\n".join(lines))


def command(bench: Bench, draws: int) -> list[str]:
    job = bench.scratch / f"logistic{draws}.yaml"
    job.write_text(json.dumps({"data": {"d": "trials.csv"}, "model": MODEL, "estimate": ["b"],
                               "posterior": {"chains": CHAINS, "warmup": WARMUP, "draws": draws}}))
    return [str(bench.build / "buffon"), "run", str(job), "--json", "--threads", "1",
            "-o", str(bench.scratch / "result.h5"), "--force"]


def figures(bench: Bench) -> Iterator[Figure]:
    if not importlib.util.find_spec("numpy"):
        print("posterior: skipped, since this Python has no NumPy", file=sys.stderr)
        return
    draws = max(round(1000 * bench.scale), 100)
    data = bench.scratch / "trials.csv"
    write_data(data)
    peer = [sys.executable, "-c", NUMPY, str(data), str(CHAINS), "100", str(draws)]
    long, short, numpy = bench.fastest(command(bench, 5 * draws), command(bench, draws), peer)
    ours, theirs = json.loads(long.output)["estimates"]["b"], json.loads(numpy.output)
    for k in range(len(TRUTH)):
        error = math.hypot(ours["stderr"][k], theirs["stderr"][k])
        if abs(ours["value"][k] - theirs["value"][k]) > 5 * error:
            raise Failure(f"the posterior means are {ours['value']}, and NumPy's {theirs['value']}")
    seconds = (long.cpu_seconds - short.cpu_seconds) / 4
    yield Figure("Metropolis, logistic regression: speed over NumPy's", theirs["seconds"] / seconds,
                 at_least=4)
