"""A particle filter against a vectorised one in NumPy, which is skipped if it is missing.

Both resample systematically below half the particles, and find the filtered mean at each step and
the log likelihood. The peer works in place, in buffers that it makes once, with the fastest of
NumPy's generators, and its time leaves out Python's start.
"""

import importlib.util
import json
import math
import random
import sys
from typing import Iterator, NamedTuple

from bench.measure import Bench, Failure, Figure

STEPS = 100

NUMPY = """import json, os, time
os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np
n, data = {particles}, {data}
start = time.process_time()
rng = np.random.Generator(np.random.SFC64(1))
x = {spread} * rng.standard_normal(n)
logw, w, t, spare = np.zeros(n), np.empty(n), np.empty(n), np.empty(n)
likelihood, means, size = 0.0, [], n
for y in data:
    if size < n / 2:
        np.cumsum(w, out=t)
        t *= n / t[-1]
        t += rng.random()
        ancestors = np.bincount(t.astype(np.intp), minlength=n)[:n].cumsum()
        x, spare = np.take(x, ancestors, out=spare, mode="clip"), x
        likelihood += current
        logw.fill(0)
    rng.standard_normal(out=t)
    {step}
    top = logw.max()
    np.exp(np.subtract(logw, top, out=w), out=w)
    total = w.sum()
    size = total**2 / np.einsum("i,i", w, w)
    means.append(np.einsum("i,i", w, x) / total)
    current = top + np.log(total / n)
print(json.dumps([time.process_time() - start, likelihood + current + len(data) * {constant}]))
"""


class Case(NamedTuple):
    name: str
    spread: float  # of the first state
    move: str
    law: str
    step: str  # in NumPy, from the normals in t
    constant: float  # that the peer leaves out of each log density


CASES = [
    Case("local level", 200, "normal(x, 38)", "normal(x, 123)",
         "t *= 38; x += t; np.subtract(x, y, out=t); t *= t; t *= 0.5 / 123**2; logw -= t",
         -math.log(123 * math.sqrt(2 * math.pi))),
    Case("stochastic volatility", 0.6, "normal(0.95 * x, 0.2)", "normal(0, exp(x / 2))",
         "t *= 0.2; x *= 0.95; x += t; np.exp(np.negative(x, out=t), out=t); t *= y * y; t += x; "
         "t *= 0.5; logw -= t", -math.log(math.sqrt(2 * math.pi))),
]


def simulate(case: Case) -> list[float]:
    gauss = random.Random(1).gauss
    x, data = gauss(0, case.spread), []
    for _ in range(STEPS):
        x = gauss(x, 38) if case is CASES[0] else gauss(0.95 * x, 0.2)
        data.append(gauss(x, 123) if case is CASES[0] else gauss(0, math.exp(x / 2)))
    return data


def figures(bench: Bench) -> Iterator[Figure]:
    if not importlib.util.find_spec("numpy"):
        print("filter: skipped, since this Python has no NumPy", file=sys.stderr)
        return
    particles = max(round(1e6 * bench.scale), 2000)
    for case in CASES:
        data = simulate(case)
        job = bench.scratch / "filter.yaml"
        job.write_text(json.dumps({
            "params": {"y": data},
            "model": f"x ~ normal(0, {case.spread})\n"
                     f"for t in 1:len(y) {{ x ~ {case.move}; observe y[t] ~ {case.law} }}\n",
            "estimate": ["x"], "filter": {"particles": particles, "filters": 1}}))
        script = NUMPY.format(particles=particles, data=data, **case._asdict())
        command = [str(bench.build / "buffon"), "run", str(job), "--json", "--threads", "1",
                   "-o", str(bench.scratch / "result.h5"), "--force"]
        ours, theirs = bench.fastest(command, [sys.executable, "-c", script])
        seconds, likelihood = json.loads(theirs.output)
        found = json.loads(ours.output)["estimates"]["log_likelihood"]["value"]
        if abs(found - likelihood) > 100 / math.sqrt(particles):
            raise Failure(f"{case.name}: the log likelihoods are {found} and {likelihood}")
        yield Figure(f"filter, {case.name}: speed over NumPy's", seconds / ours.cpu_seconds,
                     at_least=4)
