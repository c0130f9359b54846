"""Each draw has numbers of its own, which nothing else in the model can move."""
import itertools
import math
import statistics
import unittest

from tests.engine.lanes import attempt, job_text, sample
from tests.support import FolderTest

# `hide` is 0, but the compiler cannot know it, and so keeps the loops that depend on it.
NESTED = """
    def pair(n) {
        total = 0
        for j in 1:n { Z[1:2] ~ normal(); total += Z[1] * Z[2] }
        return total
    }
    U ~ uniform()
    hide = floor(U)
    x = zeros(3)
    k = 0
    while k < 3 + OUTER {
        k += 1
        P ~ pair(2 + INNER)
        E ~ exponential(rate=k)
        x[k] = P + E
    }
"""


def nested(outer: str, inner: str) -> str:
    return NESTED.replace("OUTER", outer).replace("INNER", inner)


class Addresses(FolderTest):
    def test_unrolling_changes_no_number(self) -> None:
        wanted = sample(nested("0", "0"), "x")
        for outer, inner in ("hide", "0"), ("0", "hide"), ("hide", "hide"):
            self.assertEqual(sample(nested(outer, inner), "x"), wanted)

    def test_a_long_loop_starts_like_a_short_one(self) -> None:
        model = "x = zeros(5)\nfor i in 1:%d { Z ~ normal(); if i <= 5 { x[i] = Z } }"
        self.assertEqual(sample(model % 100000, "x", 3), sample(model % 5, "x", 3))

    def test_lanes_keep_their_numbers_as_others_leave(self) -> None:
        model = "U ~ uniform(); x = 0\nfor i in 1:%s { Z ~ normal(); if i <= 9 * U { x += Z } }"
        self.assertEqual(sample(model % "9 * U", "x", 1500), sample(model % "9", "x", 1500))

    def test_a_replication_is_the_same_in_any_batch(self) -> None:
        model = nested("-(U < 0.5)", "3 * U")
        self.assertEqual(sample(model, "x", 50, first=1001), sample(model, "x", 1051)[1001:])

    def test_replay_gives_the_same_numbers(self) -> None:
        model = nested("hide", "3 * U")
        self.write("job.yaml", job_text(model, "x"))
        told = self.buffon("replay", "job.yaml", "38").stdout.split()
        numbers = {float(word) for word in told if word.lstrip("-").replace(".", "").isdigit()}
        self.assertLessEqual(set(sample(model, "x")[37]), numbers)

    def test_other_draws_and_outputs_change_nothing(self) -> None:
        model = nested("hide", "0")
        more = model.replace("U ~", "A ~ normal(); U ~").replace("P ~", "B ~ normal(); A += B; P ~")
        self.assertEqual([row[:3] for row in sample(more, "x, A, U")], sample(model, "x"))

    def test_distinct_draws_are_independent(self) -> None:
        rows = sample("""
            def one() { U ~ uniform(); return U }
            def two() { U ~ one(); V = U; U ~ one(); return [U, V] }
            U ~ uniform(); first = U; U ~ uniform()
            a[1:2][1:2] ~ one(); b ~ uniform([0, 0], 1); c ~ two(); d = zeros(2, 2); e = zeros(2, 2)
            for i in 1:2 { for j in 1:2 + floor(U) { V ~ uniform(); d[i][j] = V } }
            for i in 1:2 + floor(U) { e[i] ~ two() }
            if U < 2 { f ~ one() } else { f = 0 }
        """, "first, U, a, b, c, d, e, f", 2000)
        for x, y in itertools.combinations(zip(*rows), 2):
            self.assertLess(abs(statistics.correlation(x, y)), 4.2 / math.sqrt(len(rows)))


class Paths(unittest.TestCase):
    def test_covariance_is_the_earlier_time(self) -> None:
        times = [0.1, 0.15, 0.9, 1, 2.5, 2.6, 4]
        for rule in "walk", "bridge":
            rows = sample(f"W ~ brownian({times})", "W", 20000, f"sampling: {{paths: {rule}}}")
            points = list(zip(times, zip(*rows)))
            for (s, x), (t, y) in itertools.combinations_with_replacement(points, 2):
                product = sum(a * b for a, b in zip(x, y)) / len(rows)
                self.assertAlmostEqual(product, s, delta=4 * math.sqrt((s * t + s * s) / len(rows)))

    def test_a_path_that_is_only_summarised_is_not_stored(self) -> None:
        path = "S ~ gbm(grid(1, 2520), 100, 0.05, 0.2)\n"
        asian = "x = max(mean(S) - 100, 0)\n"
        for payoff, outputs in [
                (asian, "x"), (asian + "y = exp(mean(log(S)))", "x, y"),
                ("alive = 1\nfor i in 1:len(S) { if S[i] < 80 { alive = 0 } }\n"
                 "x = alive * max(last(S) - 100, 0)", "x"),
                ("x = max(S) - min(S)", "x")]:
            for rule, most in ("walk", 10), ("bridge", 30):
                with self.subTest(payoff=payoff, rule=rule):
                    lanes = attempt(path + payoff, outputs, 1, f"sampling: {{paths: {rule}}}")
                    self.assertTrue(0 < lanes.slots <= most, f"{lanes.slots} {lanes.message}")
