"""What expressions and statements mean, NaN and failures included."""
import itertools
import math
import statistics
import unittest
from typing import Any, Callable

from tests.engine.lanes import attempt, sample

FUNCTIONS = "exp log log1p expm1 sqrt floor ceil sin cos tan asin acos atan tanh erf erfc lgamma"
HIDDEN_NAN = "U ~ uniform(); n = log(-U)\n"


def value_of(model: str) -> list[float]:
    return sample(model, "x", 1)[0]


class Values(unittest.TestCase):
    def assert_close(self, got: list[float], wanted: list[float]) -> None:
        self.assertEqual(len(got), len(wanted))
        for a, b in zip(got, wanted):
            self.assertTrue(math.isclose(a, b, rel_tol=1e-13, abs_tol=1e-15), f"{a}, not {b}")

    def test_operators(self) -> None:
        cases = {"-2^2": -4, "2^3^2": 512, "2^-1": 0.5, "1 - 2 - 3": -4, "8 / 4 / 2": 1,
                 "1 + 2 * 3": 7, "not 1 == 2": 1, "not 0 and 0": 0, "1 or 1 and 0": 1, "2 and 3": 1,
                 "3 > 1 + 1": 1, "2 >= 3": 0, "1_000.5e-1": 100.05, ".5": 0.5, "(-2)^3": -8,
                 "(-2)^5": -32, "pi": math.pi, "1 / inf": 0, "(1 +\n2)": 3}
        self.assertEqual(value_of(f"x = [{', '.join(cases)}]"), list(cases.values()))

    def test_functions_of_numbers_whether_known_or_drawn(self) -> None:
        calls = "x = [abs(-U), U^2.5, " + ", ".join(f"{f}(U)" for f in FUNCTIONS.split()) + "]"
        rows = sample("U ~ uniform()\n" + calls, "x")
        for row in rows:
            self.assert_close(row[1:], [row[0] ** 2.5] + [getattr(math, name)(row[0])
                                                          for name in FUNCTIONS.split()])
        self.assertEqual(value_of(f"U = {rows[0][0]}\n{calls}"), rows[0])

    def test_functions_of_arrays(self) -> None:
        truths: dict[str, Callable[[list[float], list[float]], Any]] = {
            "[len(a), sum(a), prod(a), last(a)]": lambda a, b: [
                len(a), sum(a), math.prod(a), a[-1]],
            "[min(a), max(a), mean(a), median(a)]": lambda a, b: [
                min(a), max(a), statistics.mean(a), statistics.median(a)],
            "[variance(a), sd(a), correlation(a, b)]": lambda a, b: [
                statistics.variance(a), statistics.stdev(a), statistics.correlation(a, b)],
            "cumsum(a)": lambda a, b: list(itertools.accumulate(a)),
            "sort(a)": lambda a, b: sorted(a),
            "max(a, b, 0.5)": lambda a, b: [max(x, y, 0.5) for x, y in zip(a, b)],
            "where(a < b, a, b)": lambda a, b: [min(pair) for pair in zip(a, b)],
            "[dot(a, b)]": lambda a, b: [sum(x * y for x, y in zip(a, b))],
        }
        for n in 2, 7, 20:
            model = f"a[1:{n}] ~ uniform(); b[1:{n}] ~ uniform()\n" + "\n".join(
                f"x{k} = {formula}" for k, formula in enumerate(truths))
            for row in sample(model, "a, b, " + ", ".join(f"x{k}" for k in range(len(truths))), 20):
                wanted = [x for truth in truths.values() for x in truth(row[:n], row[n:2 * n])]
                self.assert_close(row[2 * n:], wanted)

    def test_statements(self) -> None:
        for model, wanted in [
            ("x = grid(2, 4)", [0.5, 1, 1.5, 2]),
            ("m = [[1, 2], [3, 4]]; x = dot(m, transpose(m))", [5, 11, 11, 25]),
            ("m = [[1, 2], [3, 4]]; x = [sum(m), mean(m), max(m), len(m)]", [10, 2.5, 4, 2]),
            ("m = [[1, 2], [3, 4]]; x = m[1:2][2]", [2, 4]),
            ("x = [1, 2, 3]; x[2:3] = x[1:2]; x *= 2; x[1] /= 4", [0.5, 2, 4]),
            ("for i in 1:3 { x[i] = i^2 }", [1, 4, 9]),
            ("x = 7; for i in 1:0 { x = 0 }", [7]),
            ("def f(a, b=a + 1) { return a * b, 0 }\np, q = f(b=5, a=2); r = f(2); x = [p, r]",
             [10, 6]),
            ("def f(n) { if n < 2 { return 1 }\nreturn n * f(n - 1) }\nx = f(5)", [120]),
            ("def twice(f, a) { return f(f(a)) }\nk = 3; g = t -> k * t; k = 0; x = twice(g, 2)",
             [18]),
            ("sum = 2; pi = 3; normal = 4; factor = 5; x = sum([sum, pi, normal, factor])", [14]),
            ('kind = "put"; x = kind == "put"', [1]),
        ]:
            with self.subTest(model):
                self.assertEqual(value_of(model), wanted)

    def test_a_long_loop_may_call_a_def_that_grows_an_array(self) -> None:
        self.assertEqual(value_of("def f(a) { b[1:3] = a; return sum(b) }\n"
                                  "x = 0; for i in 1:1e6 { x += f(i) }"), [1500001500000])

    def test_a_costly_loop_may_slice_by_its_counter(self) -> None:
        model = "a[1:900] ~ uniform(); x = 0\n"
        self.assertEqual(value_of(model + "for i in 1:900 { x += sum(a[1:i]) }"),
                         value_of(model + "x = sum(cumsum(a))"))

    def test_many_long_loops_fit_in_one_model(self) -> None:
        self.assertEqual(value_of("U ~ uniform(); x = floor(U)\n" +
                                  "for i in 1:250000 { x += 1 }\n" * 9), [2250000])


class Failures(unittest.TestCase):
    def test_nan_is_passed_on(self) -> None:
        formulas = ("min(n, 0), min(0, n), max(n, 0), max(0, n), max([1, n, 2]), n < 1, n >= 1, "
                    "n == n, n != 1, not n, n and 0, n or 1, 1 and n, where(n, 1, 1), 0 * n, "
                    "n - n, n^0, 1^n, where(n > 0, 1, 0), sort([1, n, 2])[1], median([1, 2, n])")
        for start in HIDDEN_NAN, "n = log(-1)\n":
            self.assertEqual({str(x) for x in value_of(f"{start}x = [{formulas}]")}, {"nan"})

    def test_a_nan_condition_fails(self) -> None:
        for statement in ["if n > 0 { x = 1 }", "if n > 0 { }", "while n < 0 { x = 1 }",
                          "for i in 1:n { x = 1 }", "if n > 0 and 0 { x = 1 }", "require n < 1",
                          "k = 1; while k > 0 { k = n }",
                          "while x < 9 + U { x += where(x < 5, 1, n) }",
                          "x = [1, 2][n]"]:
            with self.subTest(statement):
                lanes = attempt(f"{HIDDEN_NAN}x = 0\n{statement}", "x")
                self.assertEqual((lanes.status, lanes.rows), (1, []))
                self.assertIn("job.yaml:4:", lanes.message)

    def test_what_does_not_run_raises_nothing(self) -> None:
        for statement in ["if U > 1 { if n > 0 { x = n } }", "if U > 1 { require 0 }",
                          "if U > 1 { while 1 { x += 1 } }", "while U > 1 { x = [1][2] }",
                          "x = where(U > 1, [1][5 * U], 0)", "x = U > 1 and [1][n]",
                          "if U > 1 { x ~ normal(0, -U) }", "for i in 1:U { x ~ normal(0, n) }",
                          "def f(u) { if u < 1 { return 0 }\nrequire 0; return 1 }\nx = f(U)"]:
            with self.subTest(statement):
                self.assertEqual(sample(f"{HIDDEN_NAN}x = 0\n{statement}", "x"), [[0]] * 100)

    def test_the_first_failing_replication_is_named(self) -> None:
        draws = "U ~ uniform(); V ~ uniform(); k = 0\n"
        rows = sample(draws, "U, V", 5000)
        first = next(i for i, (u, v) in enumerate(rows) if u < 0.001 or v < 0.001)
        for a, b in ("U", "V"), ("V", "U"):
            for second in f"require {b} >= 0.001", f"while {b} < 0.001 {{ k += 1 }}":
                lanes = attempt(f"{draws}for i in 1:1 + 5 * {b} {{ require {a} >= 0.001 }}\n"
                                + second, "k", 5000, "max_turns: 1000")
                self.assertEqual((lanes.status, len(lanes.rows)), (1, first))

    def test_the_turn_limit_is_exact(self) -> None:
        for start in "0", "floor(U)":
            model = f"U ~ uniform(); x = {start}\nwhile x < 50 {{ x += 1 }}"
            self.assertEqual(attempt(model, "x", keys="max_turns: 50").status, 0)
            self.assertIn("limit of 49 turns", attempt(model, "x", keys="max_turns: 49").message)
