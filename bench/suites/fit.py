"""Maximum likelihood with its errors on a million rows and one core, against SciPy with NumPy.

Neither side's CPU time includes starting up or reading the data. The `python3` on the path must
have SciPy and h5py.
"""

import json
from pathlib import Path
from typing import Iterator

from bench.measure import Bench, Failure, Figure, execute

Fields = dict[str, list[float]]

PEER = ["python3", str(Path(__file__).resolve().parent.parent / "peers" / "likelihood.py")]

# The model, the start of its parameters b, and their bounds.
MODELS = {
    "logistic": ("eta = b[1] + b[2] * d.x1 + b[3] * d.x2 + b[4] * d.x3 + b[5] * d.x4"
                 " + b[6] * d.x5\n"
                 "observe d.y ~ bernoulli(1 / (1 + exp(-eta)))", [0] * 6, "free"),
    "weibull": ("life = weibull(b[1], b[2])\n"
                "for i in 1:len(d.time) {\n"
                "  if d.failed[i] { observe d.time[i] ~ life }\n"
                "  else { factor logsf(life, d.time[i]) }\n"
                "}", [1, 1], [1e-6, "inf"]),
}


def check_agreement(name: str, ours: Fields, theirs: Fields) -> None:
    for field in ("value", "stderr"):
        for a, b, error in zip(ours[field], theirs[field], theirs["stderr"]):
            if not abs(a - b) < 0.01 * error:
                raise Failure(f"{name}: buffon gave the {field} {a}, and SciPy {b}")


def figures(bench: Bench) -> Iterator[Figure]:
    for name, (model, start, bounds) in MODELS.items():
        data = bench.scratch / f"{name}.h5"
        execute([*PEER, name, str(data), str(round(1e6 * bench.scale))])
        job = {"data": {"d": str(data)}, "params": {"b": start}}
        fit, idle = bench.scratch / "fit.yaml", bench.scratch / "idle.yaml"
        fit.write_text(json.dumps({**job, "model": model, "fit": {"over": {"b": bounds}}}))
        idle.write_text(json.dumps({**job, "model": "x = 1", "estimate": "x"}))
        ours, reading = bench.fastest(bench.buffon(fit, 1), bench.buffon(idle, 1))
        theirs = min((json.loads(execute([*PEER, name, str(data)]).output)
                      for _ in range(bench.repeats)), key=lambda run: run["seconds"])
        check_agreement(name, json.loads(ours.output)["estimates"]["b"], theirs)
        yield Figure(f"maximum likelihood, speed over SciPy: {name}",
                     theirs["seconds"] / (ours.cpu_seconds - reading.cpu_seconds), at_least=3)
