"""Maximum likelihood with SciPy, by analytic gradients and with the observed information.

usage: likelihood.py MODEL FILE.h5 [ROWS]      With ROWS, it writes the data instead.
"""

import json
import os
import sys
import time

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import h5py  # noqa: E402
import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402
from scipy.optimize import minimize  # noqa: E402

Array = NDArray[np.float64]
Columns = dict[str, Array]
COVARIATES = ("x1", "x2", "x3", "x4", "x5")
OPTIONS = {"gtol": 1e-7, "ftol": 1e-13}


def make_data(model: str, rows: int) -> Columns:
    random = np.random.default_rng(1)
    if model == "weibull":
        life, seen = 3 * random.weibull(1.5, rows), random.uniform(1, 8, rows)
        return {"time": np.minimum(life, seen), "failed": 1.0 * (life < seen)}
    x = random.normal(size=(len(COVARIATES), rows))
    odds = np.exp(0.3 + np.array([1, -0.5, 0.25, 0, 0.8]) @ x)
    return {"y": 1.0 * (random.uniform(size=rows) < odds / (1 + odds)), **dict(zip(COVARIATES, x))}


def logistic(data: Columns) -> tuple[Array, Array]:
    y = data["y"]
    x = np.array([np.ones(len(y)), *(data[name] for name in COVARIATES)])
    xy = x @ y

    def loss(b: Array) -> tuple[float, Array]:
        odds = np.exp(b @ x)
        total = 1 + odds
        return (np.log(total).sum() - b @ xy) / len(y), (x @ (odds / total) - xy) / len(y)

    b = minimize(loss, np.zeros(len(x)), jac=True, method="L-BFGS-B", options=OPTIONS).x
    p = 1 / (1 + np.exp(-b @ x))
    return b, (x * (p * (1 - p))) @ x.T


def weibull(data: Columns) -> tuple[Array, Array]:
    logs = np.log(data["time"])
    rows, failures, failed_logs = len(logs), data["failed"].sum(), data["failed"] @ logs

    def loss(point: Array) -> tuple[float, Array]:
        shape, scale = point
        z = logs - np.log(scale)
        hazard = np.exp(shape * z)
        total, failed_z = hazard.sum(), failed_logs - failures * np.log(scale)
        value = failures * np.log(shape / scale) + (shape - 1) * failed_z - total
        slopes = [failures / shape + failed_z - hazard @ z, shape / scale * (total - failures)]
        return -value / rows, -np.array(slopes) / rows

    point = minimize(loss, [1, 1], jac=True, method="L-BFGS-B", bounds=[(1e-6, None)] * 2,
                     options=OPTIONS).x
    shape, scale = point
    z = logs - np.log(scale)
    weighted = np.exp(shape * z) * z
    cross = -shape / scale * weighted.sum()
    return point, np.array([[failures / shape**2 + weighted @ z, cross],
                            [cross, failures * (shape / scale)**2]])


def main(model: str, path: str, rows: str = "") -> None:
    with h5py.File(path, "w" if rows else "r") as file:
        if rows:
            file.update(make_data(model, int(rows)))
            return
        data = {name: file[name][()] for name in file}
    start = time.process_time()
    point, information = {"logistic": logistic, "weibull": weibull}[model](data)
    errors = np.sqrt(np.linalg.inv(information).diagonal())
    print(json.dumps({"value": point.tolist(), "stderr": errors.tolist(),
                      "seconds": time.process_time() - start}))


if __name__ == "__main__":
    main(*sys.argv[1:])
