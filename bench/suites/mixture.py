"""An EM iteration for 5 Gaussians in 4 dimensions on 1e6 rows, against scikit-learn on one core."""

import json
import sys
import time
import warnings
from typing import Any, Iterator

from bench.measure import Bench, Failure, Figure, execute

COMPONENTS, DIMENSIONS, ROWS = 5, 4, 1e6


def sample(rows: int) -> Any:
    """The components overlap, so that EM needs many iterations."""
    import numpy as np
    random = np.random.default_rng(1)
    means = random.normal(0, 1.5, (COMPONENTS, DIMENSIONS))
    return random.normal(means[random.integers(COMPONENTS, size=rows)])


def theirs(rows: Any, iterations: int) -> tuple[float, float]:
    """CPU seconds, and the log likelihood that was reached."""
    from sklearn.mixture import GaussianMixture
    from threadpoolctl import threadpool_limits
    model = GaussianMixture(COMPONENTS, tol=0, max_iter=iterations, random_state=1,
                            init_params="k-means++")
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        start = time.process_time()
        model.fit(rows)
        return time.process_time() - start, model.lower_bound_ * len(rows)


def ours(bench: Bench, accelerate: bool) -> tuple[float, Any]:
    """CPU seconds of a whole run, and its result."""
    job = bench.scratch / "mixture.yaml"
    job.write_text(json.dumps({"data": {"d": "mixture.csv"}, "fit": {
        "family": "mixture", "of": "d", "components": COMPONENTS, "starts": 1, "errors": "none",
        "accelerate": accelerate, "tolerance": 0.01}}))
    run = execute([str(bench.build / "buffon"), "run", str(job), "--json", "--threads", "1",
                   "-o", str(bench.scratch / "result.h5"), "--force"])
    return run.cpu_seconds, json.loads(run.output)


def figures(bench: Bench) -> Iterator[Figure]:
    try:
        import numpy as np
        import sklearn  # noqa: F401
    except ImportError:
        print("mixture: skipped, as it needs scikit-learn", file=sys.stderr)
        return
    rows = sample(round(ROWS * bench.scale)).round(4)
    np.savetxt(bench.scratch / "mixture.csv", rows, fmt="%.4f", delimiter=",", header="a,b,c,d",
               comments="")
    seconds, result = min((ours(bench, False) for _ in range(bench.repeats)), key=lambda r: r[0])
    iterations = int(result["notes"][-1].split()[3])
    short, _ = theirs(rows, 1)
    long, reached = theirs(rows, 5)
    if result["estimates"]["log_likelihood"]["value"] < reached:
        raise Failure("scikit-learn found a higher likelihood")
    # Their start-up is taken off; ours, with the reading of the file, is left in.
    yield Figure("EM iteration: scikit-learn's time over ours",
                 (long - short) / 4 / (seconds / iterations), at_least=3)
    yield Figure("EM to convergence: plain time over accelerated", seconds / ours(bench, True)[0])
