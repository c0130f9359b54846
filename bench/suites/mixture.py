"""An EM iteration for 5 Gaussians in 4 dimensions on 1e6 rows, against scikit-learn on one core."""

import json
import sys
import time
import warnings
from typing import Any, Iterator

from bench.measure import Bench, Failure, Figure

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


def ours(bench: Bench, iterations: int) -> list[str]:
    """Plain EM, cut short, which is status 1."""
    job = bench.scratch / f"mixture{iterations}.yaml"
    job.write_text(json.dumps({"data": {"d": "mixture.csv"}, "fit": {
        "family": "mixture", "of": "d", "components": COMPONENTS, "starts": 1,
        "accelerate": False, "iterations": iterations, "tolerance": 1e-12}}))
    return ["sh", "-c", '"$@"; test $? = 1', "sh", str(bench.build / "buffon"), "run", str(job),
            "--json", "--threads", "1", "-o", str(bench.scratch / "result.h5"), "--force"]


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
    few, many = bench.fastest(ours(bench, 2), ours(bench, 42))
    short, _ = theirs(rows, 1)
    long, reached = theirs(rows, 5)
    if json.loads(many.output)["estimates"]["log_likelihood"]["value"] < reached:
        raise Failure("scikit-learn reached a higher likelihood in fewer iterations")
    yield Figure("EM iteration: scikit-learn's time over ours",
                 ((long - short) / 4) / ((many.cpu_seconds - few.cpu_seconds) / 40), at_least=3)
