"""Draws against NumPy's Generator and quantiles against SciPy. A missing peer is skipped."""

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
QUANTILES = [("gamma(2.5, scale=1)", "gammaincinv(2.5, u)", 2.5),
             ("beta(2, 3)", "betaincinv(2, 3, u)", 0.4),
             ("student_t(5)", "stdtrit(5, u)", 0)]
DRAWS_PER_REPLICATION = 8
TIMED = """import time, numpy
generator = numpy.random.default_rng(1)
{setup}
start = time.process_time()
for _ in range({batches}):
    {call}
print((time.process_time() - start) / ({batches} * 8192))
"""


def speed_over(bench: Bench, script: str, draws: str, mean: float) -> float:
    replications = round(5e6 * bench.scale)
    job = bench.job("law", f"{draws}\ny = mean(X)\n", "y")
    ours, start, theirs = bench.fastest(bench.buffon(job, replications), bench.buffon(job, 2),
                                        [sys.executable, "-c", script])
    found = json.loads(ours.output)["estimates"]["y"]
    if abs(found["value"] - mean) > 5 * found["stderr"]:
        raise Failure(f"{draws} has the mean {found['value']}")
    seconds = (ours.cpu_seconds - start.cpu_seconds) / (replications * DRAWS_PER_REPLICATION)
    return float(theirs.output) / seconds


def has_peer(name: str) -> bool:
    found = importlib.util.find_spec(name) is not None
    if not found:
        print(f"laws: skipped {name}, which this Python lacks", file=sys.stderr)
    return found


def figures(bench: Bench) -> Iterator[Figure]:
    batches = round(600 * bench.scale) + 1
    for law, call, mean in LAWS if has_peer("numpy") else []:
        script = TIMED.format(setup="", call=f"generator.{call}", batches=batches)
        draws = f"X[1:{DRAWS_PER_REPLICATION}] ~ {law}"
        yield Figure(f"{law}: speed over NumPy's", speed_over(bench, script, draws, mean),
                     at_least=3)
    for law, call, mean in QUANTILES if has_peer("scipy") else []:
        script = TIMED.format(setup="from scipy import special; u = generator.random(8192)",
                              call=f"special.{call}", batches=batches // 10 + 1)
        draws = f"U[1:{DRAWS_PER_REPLICATION}] ~ uniform()\nX = quantile({law}, U)"
        yield Figure(f"{law}, quantiles: speed over SciPy's",
                     speed_over(bench, script, draws, mean))
