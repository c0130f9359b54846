"""Random models give the same results on long arrays as on lists."""
import os
import random
import unittest

import numpy as np

from tests.engine.trace.test_rows import START, looped, written_out

ROWS = 131
ARRAYS, NUMBERS = ["a", "b", "c"], ["s", "t"]


class Writer:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.loops = 0

    def pick(self, forms: list[str], depth: int) -> str:
        """@ stands for an array, and $ for a number."""
        return "".join(self.array(depth - 1) if letter == "@" else
                       self.number(depth - 1) if letter == "$" else letter
                       for letter in self.random.choice(forms))

    def array(self, depth: int) -> str:
        if depth <= 0:
            return self.random.choice([*ARRAYS, *ARRAYS, "d.x", "d.y"])
        return self.pick(["(@ + @) / 2", "tanh(@ * $)", "(@ - $)", "where(d.b, @, @)", "sort(@)",
                          "cumsum(@) / n", "cdf(normal(@, 1), $)", "@"], depth)

    def number(self, depth: int) -> str:
        if depth <= 0:
            return self.random.choice([*NUMBERS, "p", "Z"])
        return self.pick(["mean(@)", "tanh(dot(@, @))", "max(@)", "sin($ + $)", "(@)[3]",
                          "(@)[ceil(U * n)]", "median(@)", "mean((@)[2:n])"], depth)

    def block(self, depth: int) -> str:
        return "\n".join(self.statement(depth) for _ in range(self.random.randint(2, 4)))

    def statement(self, depth: int) -> str:
        x, y = self.random.choice(ARRAYS), self.random.choice(NUMBERS)
        self.loops += 1
        k = f"k{self.loops}"
        forms = [f"{x} = @", f"{y} = $", f"{y} = $", f"{x}[ceil(U * n)] = $", f"{x}[5] = $",
                 f"{x}[2:n] = (@)[1:n - 1]", f"{x} ~ normal(@, 1)",
                 f"{x} ~ gamma(3, rate=exp(sin(@)))",
                 "require @ < 1e9, \"small\"", "require $ < 1e9, \"small\"", "factor -sin(@) / n",
                 f"for i in 1:n {{ {x}[i] = sin({y} + d.x[i]); {y} += {x}[i] / n }}"]
        if depth == 0 or self.random.random() < 0.7:
            return self.pick(forms, 3)
        return self.random.choice([
            f"if Z > 0 {{\n{self.block(depth - 1)}\n}} else {{\n{self.block(depth - 1)}\n}}",
            f"{k} = 0; while {k} < 2 * U {{\n{self.block(depth - 1)}\n{k} += 1\n}}"])


class RandomRows(unittest.TestCase):
    def test_agree_with_lists(self) -> None:
        for seed in range(*map(int, os.environ.get("SEEDS", "0:20").split(":"))):
            with self.subTest(seed=seed):
                self.assert_agree(seed, "r")

    def test_derivatives_agree(self) -> None:
        for seed in (102, 107, 109, 111, 121, 129):
            with self.subTest(seed=seed):
                self.assert_agree(seed, "d(r,p)", "sensitivities: {wrt: [p, q], method: ipa}")

    def assert_agree(self, seed: int, name: str, rest: str = "") -> None:
        writer = Writer(seed)
        model = (f"{START}b = d.y * U; c = d.x; s = U * q; t = p\n{writer.block(2)}\n"
                 f"{writer.block(1)}\nr = [s, t, dot(a, d.y), dot(b, d.x), mean(c)]")
        long = looped(model, rest=rest, rows=ROWS).estimates[name]["value"]
        short = written_out(model, rest, ROWS).estimates[name]["value"]
        np.testing.assert_allclose(long, short, rtol=1e-6, atol=1e-9, err_msg=model)
