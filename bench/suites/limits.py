"""How soon a job beyond a limit is refused, with 1 GiB of memory; and how compiling scales."""

import json
import resource
import subprocess
from typing import Iterator

from bench.measure import Bench, Failure, Figure


def job(model: str) -> str:
    return json.dumps({"model": model, "estimate": ["y"], "replications": 2})


ALIASES = "".join(f"  a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 30))
BEYOND = {
    "size of a file": "#" + "x" * (33 << 20),
    "tokens": job("y = 1\n" * 600000),
    "nesting in YAML": "params: {a: " + "[" * 100000 + "]" * 100000 + "}",
    "YAML aliases": "params:\n  a0: &a0 [1]\n" + ALIASES,
    "nesting of brackets": job("y = " + "(" * 100000 + "1" + ")" * 100000),
    "recursive def": job("def f(n) { return f(n + 1) }\ny = f(0)"),
    "def that doubles": job("def f(n) { if n < 1 { return 1 }\nreturn f(n - 1) + f(n - 1) }\n"
                            "y = f(60)"),
    "endless use": job('use "0.mc"\ny = 1'),
    "size of an array": job("y = zeros(100000, 100000)"),
    "draws written out": job("S ~ multi_gbm(grid(1, 900000), [1, 1], 0, [1, 1], [[1, 0], [0, 1]])"
                             "\ny = sum(S)"),
    "growing array": job("for i in 1:1e9 { X[i] ~ normal() }\ny = sum(X)"),
    "product of matrices": job("X[1:400][1:400] ~ uniform()\ny = sum(dot(X, X))"),
}


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_refusal(bench: Bench, name: str, text: str) -> float:
    (bench.scratch / "beyond.yaml").write_text(text)
    started = cpu_seconds()
    done = subprocess.run(["prlimit", f"--as={1 << 30}", str(bench.build / "buffon"), "check",
                           str(bench.scratch / "beyond.yaml")], capture_output=True, text=True)
    if done.returncode != 2:
        raise Failure(f"{name}: status {done.returncode}\n{done.stderr}")
    return cpu_seconds() - started


def figures(bench: Bench) -> Iterator[Figure]:
    for k in range(1000):
        (bench.scratch / f"{k}.mc").write_text(f'use "{k}.mc"\nuse "{k + 1}.mc"\n')
    for name, text in BEYOND.items():
        yield Figure(f"seconds to refuse: {name}", time_refusal(bench, name, text), at_most=2)
    heston = "S ~ heston(grid(1, {}), 100, 0, 0.04, 0.5, 0.04, 1, -0.7)\ny = mean(S)"
    bare, usual, tenfold = (run.cpu_seconds for run in bench.fastest(*(
        bench.buffon(bench.job(f"steps{steps}", heston.format(steps), "y"), 2)
        for steps in (1, 250, 2500))))
    yield Figure("time to compile Heston at 2,500 steps over 250",
                 (tenfold - bare) / (usual - bare), at_most=15)
