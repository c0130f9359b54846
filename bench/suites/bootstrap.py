"""The bootstrap of a mean and of a correlation on 1,000 rows, beside SciPy and R's boot.

Each program is a whole process that reads the file, draws the resamples, and gives the standard
error and the percentile interval. A peer that is not installed is left out; Debian has them as
python3-scipy and r-cran-boot.
"""

import json
import random
import shutil
import sys
from pathlib import Path
from typing import Iterator, Optional

from bench.measure import Bench, Failure, Figure, Run, execute

ROWS = 1000
RESAMPLES = 100_000
MODELS = {"mean": "mean(d.x)", "correlation": "correlation(d.x, d.y)"}

# Vectorised, in batches that stay in the cache, which is much faster than all at once.
SCIPY = """
import sys
import numpy as np
from scipy.stats import bootstrap

def correlation(x, y, axis):
    x = x - x.mean(axis, keepdims=True)
    y = y - y.mean(axis, keepdims=True)
    def dot(a, b): return np.einsum("...i,...i->...", a, b)
    return dot(x, y) / np.sqrt(dot(x, x) * dot(y, y))

x, y = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).T.copy()
data, statistic = ((x,), np.mean) if sys.argv[2] == "mean" else ((x, y), correlation)
found = bootstrap(data, statistic, paired=len(data) > 1, vectorized=True, batch=32,
                  n_resamples=int(sys.argv[3]), method="percentile",
                  random_state=np.random.default_rng(1))
print(found.standard_error, *found.confidence_interval)
"""

# Plain vectors, as indexing a data frame is slow; and batches, as boot stores all its indices.
BOOT = """
arguments <- commandArgs(TRUE)
d <- read.csv(arguments[1])
x <- d$x
y <- d$y
statistic <- if (arguments[2] == "mean") function(x, i) sum(x[i]) / length(i) else
    function(x, i) cor(x[i], y[i])
set.seed(1)
t <- replicate(ceiling(as.numeric(arguments[3]) / 1000), boot::boot(x, statistic, R = 1000)$t)
cat(sd(t), quantile(t, c(0.025, 0.975)))
"""


def write_data(path: Path) -> None:
    source = random.Random(1)
    xs = [source.gauss(0, 1) for _ in range(ROWS)]
    path.write_text("x,y\n" + "".join(f"{x!r},{x + source.gauss(0, 1)!r}\n" for x in xs))


def if_installed(command: list[str], probe: str) -> Optional[list[str]]:
    """The command that runs a script given after it, unless the probe fails."""
    try:
        return command if shutil.which(command[0]) and execute([*command, probe]) else None
    except Failure:
        return None


def peers(scratch: Path) -> Iterator[tuple[str, list[str], float]]:
    for name, runner, probe, script, factor in (
            ("scipy.stats.bootstrap", [sys.executable, "-c"], "import scipy", SCIPY, 5),
            ("R's boot", ["Rscript", "--vanilla", "-e"], "library(boot)", BOOT, 20)):
        if if_installed(runner, probe):
            path = scratch / f"peer{factor}"
            path.write_text(script)
            yield name, ["env", "OPENBLAS_NUM_THREADS=1", *runner[:-1], str(path)], factor
        else:
            print(f"{name} is not installed, and is left out", file=sys.stderr)


def check_agreement(name: str, ours: Run, theirs: Run, resamples: int) -> None:
    found = json.loads(ours.output)["estimates"]["t"]
    wanted = [float(word) for word in theirs.output.split()]
    allowed = 20 * found["stderr"] / resamples**0.5
    if any(abs(found[field] - number) > allowed
           for field, number in zip(("stderr", "low", "high"), wanted)):
        raise Failure(f"{name} gives {wanted}, and Buffon {found}")


def figures(bench: Bench) -> Iterator[Figure]:
    data = bench.scratch / "pairs.csv"
    write_data(data)
    resamples = round(RESAMPLES * bench.scale)
    others = list(peers(bench.scratch))
    for statistic, model in MODELS.items():
        job = bench.scratch / f"{statistic}.yaml"
        job.write_text(json.dumps({"data": {"d": data.name}, "model": f"t = {model}",
                                   "estimate": ["t"],
                                   "bootstrap": {"resample": "d", "intervals": ["percentile"]}}))
        ours, *theirs = bench.fastest(
            bench.buffon(job, resamples),
            *([*command, str(data), statistic, str(resamples)] for _, command, _ in others))
        for (name, _, factor), run in zip(others, theirs):
            check_agreement(name, ours, run, resamples)
            yield Figure(f"bootstrap of a {statistic}: times as fast as {name}",
                         run.cpu_seconds / ours.cpu_seconds, at_least=factor)
