"""What the tests of smooth fits share."""
import json

import numpy as np

from tests.support import run_job

METHODS = ("newton", "discrete_newton", "fixed_point", "steepest", "sr1", "bfgs", "lbfgs",
           "simplex", "auto")
SINGLE_METHODS = ("bisection", "secant")


def job(model, params, over, fit=None, **keys):
    """A job's text. JSON is also YAML; a list of names for `over` leaves them free."""
    over = over if isinstance(over, dict) else {name: "free" for name in over}
    return json.dumps({"params": params, "model": model, "fit": {"over": over, **(fit or {})},
                       **keys}, default=np.ndarray.tolist)


def run(text, *arguments, **options):
    return run_job(text, "-o", "/dev/null", "--threads", "1", *arguments, **options)


def table(**columns):
    rows = zip(*(np.asarray(column, float).tolist() for column in columns.values()))
    return "\n".join([",".join(columns), *(",".join(map(repr, row)) for row in rows)]) + "\n"


def field(outcome, name, *estimates):
    found = outcome.estimates
    return np.concatenate([np.ravel(found[estimate][name]) for estimate in estimates]).astype(float)


def root(function, low, high):
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) * function(high) < 0 else (low, middle)
    return low
