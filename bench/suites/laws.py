"""Gamma, beta and Poisson draws against NumPy's Generator, which is skipped if it is missing."""

import importlib.util
import json
import sys
from typing import Iterator

from bench.measure import Bench, Failure, Figure

# The law, NumPy's call for a batch that stays in the cache, and the mean.
LAWS = [("gamma(0.5, scale=1)", "standard_gamma(0.5, 8192)", 0.5),
        ("gamma(2.5, scale=1)", "standard_gamma(2.5, 8192)", 2.5),
        ("gamma(30, scale=1)", "standard_gamma(30, 8192)", 30),
        ("beta(0.5, 0.5)", "beta(0.5, 0.5, 8192)", 0.5),
        ("beta(2, 3)", "beta(2, 3, 8192)", 0.4),
        ("poisson(0.1)", "poisson(0.1, 8192)", 0.1),
        ("poisson(4)", "poisson(4, 8192)", 4),
        ("poisson(20)", "poisson(20, 8192)", 20),
        ("poisson(1000)", "poisson(1000, 8192)", 1000)]
DRAWS_PER_REPLICATION = 8
NUMPY = """import time, numpy
generator = numpy.random.default_rng(1)
start = time.process_time()
for _ in range({batches}):
    generator.{call}
print((time.process_time() - start) / ({batches} * 8192))
"""


def figures(bench: Bench) -> Iterator[Figure]:
    if not importlib.util.find_spec("numpy"):
        print("laws: skipped, since this Python has no NumPy", file=sys.stderr)
        return
    replications = round(5e6 * bench.scale)
    for law, call, mean in LAWS:
        job = bench.job("law", f"X[1:{DRAWS_PER_REPLICATION}] ~ {law}\ny = mean(X)\n", "y")
        script = NUMPY.format(call=call, batches=replications // 8192 + 1)
        ours, start, theirs = bench.fastest(bench.buffon(job, replications), bench.buffon(job, 2),
                                            [sys.executable, "-c", script])
        found = json.loads(ours.output)["estimates"]["y"]
        if abs(found["value"] - mean) > 5 * found["stderr"]:
            raise Failure(f"{law} has the mean {found['value']}")
        seconds = (ours.cpu_seconds - start.cpu_seconds) / (replications * DRAWS_PER_REPLICATION)
        yield Figure(f"{law}: speed over NumPy's", float(theirs.output) / seconds, at_least=3)
