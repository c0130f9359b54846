"""Long arrays, which are looped over, agree with written-out ones and with NumPy."""
import json
import math
import textwrap
import unittest
from typing import Any

import numpy as np

from tests.support import FolderTest, Outcome, run_job

ROWS = 300


def table(rows: int) -> dict[str, Any]:
    generator = np.random.default_rng(rows)
    x = generator.normal(size=rows).round(3)
    return {"x": x, "y": (1 + 2 * x + generator.normal(size=rows)).round(3),
            "k": generator.poisson(2, rows) * 1.0, "b": (generator.random(rows) < 0.4) * 1.0}


def csv(columns: dict[str, Any]) -> str:
    texts = [map(repr, column.tolist()) for column in columns.values()]
    return "\n".join([",".join(columns), *map(",".join, zip(*texts))]) + "\n"


def job(model: str, rest: str = "", replications: int = 64) -> str:
    return (f"model: |\n{textwrap.indent(textwrap.dedent(model), '  ')}\nestimate: [r]\n"
            f"replications: {replications}\n{rest}\n")


def looped(model: str, *arguments: str, rest: str = "", rows: int = ROWS,
           replications: int = 64) -> Outcome:
    return run_job("data: {d: d.csv}\nparams: {p: 0.7, q: 1.5}\n" + job(model, rest, replications),
                   *arguments, files={"d.csv": csv(table(rows))})


def written_out(model: str, rest: str = "", rows: int = ROWS) -> Outcome:
    """Parameters are lists, however long."""
    params = {"p": 0.7, "q": 1.5,
              **{f"d_{name}": column.tolist() for name, column in table(rows).items()}}
    return run_job(f"params: {json.dumps(params)}\n" + job(model, rest).replace("d.", "d_"))


START = "U ~ uniform(); Z ~ normal(); n = len(d.x); a = d.x * Z + U * p\n"
MODELS = {
    "reductions": "r = [sum(a), mean(a), variance(a), sd(a), correlation(a^2, d.y), min(a),"
                  " max(a), prod(1 + a / 100), dot(a, d.y), last(a), log_sum_exp(a)]",
    "constants": "r = U * [mean(d.x), sd(log1p(d.k)), median(d.y), last(cumsum(d.x)), max(d.y)]",
    "stages": "c = a - mean(a); s = c / sd(c); r = [mean(s^3), sum(exp(-abs(s - max(s))))]",
    "indices": "i = ceil(U * n); r = [a[i], d.x[i], a[7], a[n + 1 - i], a[2:n][i - (i > 1)]]",
    "groups": "g = range(12) * Z; h = (range(40) + U)^2; m = [g, g^2]\n"
              "r = dot([g[d.k + 1], h[3 * d.k + 1], m[d.b + 1][d.k + 1], a[n + 1 - range(n)]], a)",
    "ranges": "r = [sum(a[2:n] * a[1:n - 1]), sum(a[5:9]), dot(a, range(n)), sum(zeros(n) + Z),"
              " sd(increments(a, 1))]",
    "matrices": "X = [d.x, a, d.k]; T = transpose(X); c = [1, Z, U]; j = ceil(3 * U)\n"
                "r = [sum(dot(c, X)^2), sum(dot(T, c)^2), dot(X, d.y)[2], dot(d.y, T)[2],"
                " dot(X, T)[2][3], mean(X), sum(T * T), X[j][5], sum(X[j]), T[ceil(U * n)][j]]",
    "sorting": "s = sort(a); r = [s[3], s[ceil(U * n)], median(a), dot(s, d.y),"
               " median(d.k * Z), dot(sort(d.k * Z), d.y), dot(cumsum(a), d.y),"
               " sum(sample_quantile(a, [0, 0.31, U, 1]))]",
    "setting": "c = a; c[ceil(U * n)] = 9; e = a; e[4] = Z; f = a; f[3:n] = d.y[1:n - 2]\n"
               "g = a; if Z > 0 { g[ceil(U * n)] = 1 }; r = dot([c, e, f, g, a], d.y)",
    "branches": "if Z > 0 { c = a } else { c = d.y }; r = [sum(c), sum(where(d.b, a, exp(a)))]",
    "loops": "r = [0, 0, 0]; m = zeros(n)\n"
             "for i in 1:n { if d.b[i] { r[1] += log(1 + a[i]^2) } else { r[2] -= a[i] * r[1] }\n"
             "  m[i] = a[i] - mean(a) }\nr[3] = dot(m, d.y)",
    "growing": "s[1] = Z; for i in 1:n { m[i] = [a[i], U]; s[i + 1] = s[i] / 2 + m[i][1] }\n"
               "for i in 1:n { t[i] = a[i]; u[i] = len(t) * a[i] }\n"
               "r = [len(s), last(s), s[1], mean(s), sum(m), m[1][1], m[n][2], sum(u)]",
    "carried": "c = a; k = 0; while k < 4 * U { c = c / 2 + mean(c * d.x); k += 1 }; r = sum(c)",
    "early exit": "def first(v, z) { for i in 1:len(v) { if v[i] > z { return i } }; return 0 }\n"
                  "r = first(a, 2)",
    "draws": "Y ~ normal(a, 1); W[1:n] ~ gamma(2.5, rate=1); G ~ gamma(d.k + 0.5, scale=U)\n"
             "r = [dot(Y, W), sd(G), Y[9], W[ceil(U * n)], G[ceil(U * n)], median(Y + G)]",
    "draws in loops": "W[1:n] ~ gamma(2.5, rate=1); r = 0; k = 0\n"
                      "while k < 3 * U { Y ~ normal(a, 1); r += dot(Y, W) + W[k + 1]; k += 1 }",
    "laws": "L = normal(a, 1 + d.k); r = [sum(cdf(L, d.y)), logpdf(L[8], Z), sum(L.sd),"
            " sum(quantile(truncated(L, 0, inf), U))]",
    "observe": "observe d.y / 50 ~ normal(a / 50, 1); observe d.k ~ poisson(2 + U / 9)\n"
               "observe d.b ~ bernoulli(0.4 + tanh(a) / 50); factor -a^2 / n; r = [U, Z]",
    "least squares": "r = least_squares([1, a, d.k], d.y + a^2)",
}

SMOOTH = ("Y ~ normal(p * a, q); W[1:n] ~ exponential(rate=p); s = 0\n"
          "for i in 1:n { s += exp(p * d.x[i] / q) * U }\n"
          "r = mean(Y * W) + sd(a * Y) + median(a) + s / n + last(cumsum(a * d.y))")
METHODS = ["sweep: {p: [0.5, 0.9]}", "sampling: {antithetic: true}",
           "sampling: {split: {reuse: [U], copies: 2}}", "controls: {U: 0.5}",
           "importance: {Z: {tilt: 0.2}, Y: {tilt: 0.01}}", "derive: {v: mean(r * d.y)}",
           *(f"sensitivities: {{wrt: [p, q], method: {method}}}" for method in ("ipa", "fd"))]


class AgreesWithLists(unittest.TestCase):
    def assert_agree(self, model: str, rest: str = "", rows: int = ROWS) -> None:
        long = looped(START + model, rest=rest, rows=rows).estimates
        short = written_out(START + model, rest, rows).estimates
        self.assertEqual(long.keys(), short.keys())
        for name in long:
            for field in ("value", "stderr"):
                np.testing.assert_allclose(long[name][field], short[name][field], rtol=1e-7,
                                           atol=1e-11, err_msg=name)

    def test_models(self) -> None:
        for name, model in MODELS.items():
            with self.subTest(name):
                self.assert_agree(model)

    def test_methods(self) -> None:
        for method in METHODS:
            with self.subTest(method):
                self.assert_agree(SMOOTH, method)

    def test_methods_on_draws_that_are_looped_over(self) -> None:
        model = "Y ~ normal(p * d.x, q); W[1:n] ~ exponential(rate=p); r = mean(Y * W * d.y) * U"
        for method in [*METHODS, "sensitivities: {wrt: [p, q], method: lr}"]:
            with self.subTest(method):
                self.assert_agree(model, method, rows=4200)

    def test_derivatives_of_what_is_not_random(self) -> None:
        x = table(ROWS)["x"]
        rest = "derive: {v: 2 * r}\nsensitivities: {wrt: [p], method: ipa}"
        for weight in ("", "factor -U * p"):
            found = looped(f"U ~ uniform(); r = sum(exp(p * d.x)); {weight}", rest=rest).estimates
            self.assertAlmostEqual(found["d(r,p)"]["value"], x @ np.exp(0.7 * x))
            self.assertAlmostEqual(found["d(v,p)"]["value"], 2 * x @ np.exp(0.7 * x))

    def test_same_bits(self) -> None:
        model = START + MODELS["draws"] + "\nr[1] += sum(log1p(a^2))"
        runs = [looped(model, *options, rows=2100, replications=70).reproducible
                for options in (["--threads", "1"], ["--isa", "scalar"])]
        self.assertEqual(*runs)


class AgreesWithNumpy(unittest.TestCase):
    """`one` is 1, but not before the run."""
    ONE = "U ~ uniform(); one = U < 2\n"

    def test_statistics_of_many_rows(self) -> None:
        rows = 100_000
        x, y, k, b = table(rows).values()
        model = self.ONE + textwrap.dedent("""
            a = d.x * one + 1e6; total = 0
            for i in 1:len(a) { part[i] = d.y[i] * one; if d.b[i] { total += part[i] } }
            c = least_squares([1, d.x * 1e-9, d.k * 1e9], d.y * one)
            r = [sum(zeros(len(a)) + 0.1 * one), variance(a), correlation(a, d.y), total,
                 sample_quantile(a, 0.123) - 1e6, median(d.y), c[1], c[2] * 1e-9, c[3] * 1e9]""")
        fitted = np.linalg.lstsq(np.stack([x**0, x, k], axis=1), y, rcond=None)[0]
        found = looped(model, rows=rows, replications=2).estimates["r"]["value"]
        np.testing.assert_allclose(found, [rows / 10, x.var(ddof=1), np.corrcoef(x, y)[0, 1], y @ b,
                                           np.quantile(x, 0.123), np.median(y), *fitted], rtol=1e-9)
        self.assertAlmostEqual(found[0] / (rows / 10), 1, delta=1e-13)

    def test_what_follows_from_the_counters_of_nested_loops(self) -> None:
        model = self.ONE + textwrap.dedent("""
            r = 0; n = len(d.x)
            for i in 3:n {
                inner = 0
                for j in 2:n { inner += one * sin(d.x[j] * i) * d.y[n + 1 - j] + d.k[i] }
                r += inner * where(d.b[i], lgamma(i), d.x[i - 2])
            }""")
        for rows in (130, 258, 259):
            x, y, k, b = table(rows).values()
            truth = sum((np.sin(x[1:] * i) @ y[-2::-1] + (rows - 1) * k[i - 1])
                        * (math.lgamma(i) if b[i - 1] else x[i - 3]) for i in range(3, rows + 1))
            found = looped(model, rows=rows, replications=2).estimates["r"]["value"]
            self.assertAlmostEqual(found / truth, 1, delta=1e-11)

    def test_arrays_of_indices(self) -> None:
        x, y, k, b = table(ROWS).values()
        model = "g = range(12) * one; r = dot([g, g^2][d.b + 1][d.k + 1], d.x) + d.y[[3, 1]]"
        np.testing.assert_allclose(looped(self.ONE + model).estimates["r"]["value"],
                                   (k + 1)**(b + 1) @ x + y[[2, 0]])

    def test_a_million_draws(self) -> None:
        found = run_job(job("Y[1:1e6] ~ normal(); r = [mean(Y), variance(Y), mean(Y * range(1e6))]",
                            replications=32)).estimates["r"]
        for value, stderr, truth, spread in zip(found["value"], found["stderr"], [0, 1, 0],
                                                [1e-3, 2**0.5 * 1e-3, 1e3 / 3**0.5]):
            self.assertAlmostEqual(value, truth, delta=4 * stderr)
            self.assertAlmostEqual(stderr * 32**0.5 / spread, 1, delta=0.4)


class Mistakes(FolderTest):
    def test_refusals(self) -> None:
        first = int(np.argmax(table(ROWS)["x"] < -1)) + 1
        for model, message in {
            "r = sum(d.xx)": "the table d has no column 'xx' (did you mean 'x'?)",
            "r = [1, 2][1 + 2 * (d.x < -1)]": f"from 1 to 2 (it is 3 in row {first})",
            "r = [1, 2]; r[d.b + 1] += 1": "can only be read at",
            "r = d + 1": "name one of its columns",
            "d = 1": "'d' is a table",
            "r = sum(d.x + d.y[2:300])": "the sizes differ",
            "r = sum(d.x[2:301])": "out of range",
            "require d.x >= -1, \"too low\"": f"too low (in row {first})",
            "observe d.k ~ poisson(d.x + 1)": f"in row {first})",
            "r = least_squares([1, d.x, 3 - d.x / 7], d.y)": "collinear",
            "r = least_squares([[1, 2], [3, 4], [5, 7]], [1, 2, 3])": "as long as y",
        }.items():
            with self.subTest(model):
                outcome = looped(model)
                self.assertEqual(outcome.status, 2, outcome.stderr)
                self.assertIn(message, outcome.stderr)

    def test_checks_run_even_if_the_array_is_not_used(self) -> None:
        self.assert_ends(looped("U ~ uniform(); Y ~ normal(0, d.x + U); r = U"), 1, "sd must be")
        unreached = looped("U ~ uniform(); if U > 1 { Y ~ normal(0, d.x * U) }; r = U")
        self.assertEqual(unreached.status, 0)

    def test_an_index_beyond_the_rows_fails(self) -> None:
        model = "U ~ uniform(); r = 0; for i in 1:300 { r += d.x[i + 1] * U }"
        self.assert_ends(looped(model), 1, "from 1 to 300 (it is 301)")

    def test_replay_shows_every_row(self) -> None:
        model = "U ~ uniform(); Y[1:300] ~ normal(); c = d.x * U + Y; r = sum(c - mean(c) / 2)"
        self.write("d.csv", csv(table(ROWS)))
        self.write("job.yaml", "data: {d: d.csv}\n" + job(model))
        lines = map(str.split, self.buffon("replay", "job.yaml", "3").stdout.splitlines())
        told = {line[-3]: float(line[-1]) for line in lines if line[-2:-1] in (["="], ["~"])}
        c = table(ROWS)["x"] * told["U"] + [told[f"Y[{i + 1}]"] for i in range(ROWS)]
        np.testing.assert_allclose([told[f"c[{i + 1}]"] for i in range(ROWS)], c)
        self.assertAlmostEqual(told["r"], c.sum() / 2)
