"""Bootstrap jobs on tables that the tests make."""
import json
import unittest
from typing import Any, Mapping

import numpy as np

from tests.support import Outcome, run_job


def csv(columns: Mapping[str, Any]) -> str:
    rows = zip(*(np.asarray(column, float).tolist() for column in columns.values()))
    return ",".join(columns) + "\n" + "".join(",".join(map(repr, row)) + "\n" for row in rows)


def job(tables: Mapping[str, Any], model: str, replications: float = 20000,
        estimate: Any = "t", **keys: Any) -> str:
    return json.dumps({"data": {name: f"{name}.csv" for name in tables}, "model": model,
                       "estimate": estimate, "replications": int(replications),
                       "bootstrap": {"resample": list(tables), **keys}})


def run_tables(tables: Mapping[str, Any], model: str, replications: float = 20000, seed: int = 0,
               **keys: Any) -> Outcome:
    return run_job(job(tables, model, replications, **keys), "--threads", "1", "--seed", str(seed),
                   files={f"{name}.csv": csv(columns) for name, columns in tables.items()})


def run(columns: Mapping[str, Any], model: str, *arguments: Any, **keys: Any) -> Outcome:
    """The table is named d."""
    return run_tables({"d": columns}, model, *arguments, **keys)


def side_by_side(samples: Any, prefix: str = "x") -> dict[str, Any]:
    """Many data sets as the columns of one table, so that one run takes them all."""
    return {f"{prefix}{k}": sample for k, sample in enumerate(samples)}


def for_each(count: int, expression: str) -> str:
    """An array of the expression, with each data set's number in place of its #."""
    return "[" + ", ".join(expression.replace("#", str(k)) for k in range(count)) + "]"


def autoregression(random: Any, count: int, rows: int, memory: float) -> Any:
    series = random.normal(size=(count, rows))
    series[:, 0] /= np.sqrt(1 - memory**2)
    for t in range(1, rows):
        series[:, t] += memory * series[:, t - 1]
    return series


class BootstrapTest(unittest.TestCase):
    def setUp(self) -> None:
        self.random = np.random.default_rng(7)

    def assert_close(self, found: Any, wanted: Any, slack: float = 1e-10) -> None:
        np.testing.assert_allclose(found, wanted, rtol=slack, atol=1e-13)

    def assert_within_error(self, estimate: Any, field: str, wanted: Any) -> None:
        """Holds a field to its Monte Carlo error, and that to a small share of the spread."""
        error = np.array(estimate["limit_error" if field in ("low", "high") else f"{field}_error"])
        self.assertTrue(np.all(abs(np.array(estimate[field]) - wanted) <= 4 * error + 1e-12),
                        f"{field}: {estimate} against {wanted}")
        self.assertTrue(np.all(error < 0.08 * np.array(estimate["stderr"])), estimate)
