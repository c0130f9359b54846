"""Bad models get a located message that says what to do, and never a crash."""
import os
import random
import re
import resource
import unittest

from tests.engine.lanes import attempt
from tests.engine.trace.programs import write_program

U = "U ~ uniform()\n"

# The message must point at what follows the @.
MISTAKES = {
    "x = 2 * @normal(0, 1)": "draw from it with ~",
    "x = @gbm(grid(1, 4), 1, 0, 1)": "X ~ gbm(",
    "x ~ @3": "use =",
    "x ~ @normal": "normal()",
    "x ~ @Normal()": "did you mean 'normal'",
    "x ~ uniform(@low=0)": "uniform(a, b) has no argument 'low'",
    "x ~ exponential(@2)": "exponential(rate=...) or exponential(scale=...)",
    "x ~ @normal(0, -1)": "sd is -1",
    "x = @quantile([1, 2], 0.5)": "needs a law first",
    "x = 2 * @gamma": "'gamma' without its brackets",
    "spot = 1; x = @spto": "did you mean 'spot'",
    "x = @ln(2)": "log(x)",
    "x = @true": "write 1",
    "x = 2 @** 3": "a ^ b",
    "x = @2x": "2 * x",
    "x = 0 < 1 @< 2": "a < b and b < c",
    "x = max@(1, 2\ny = 3": "never closed",
    "x = @(1 + 2": "never closed",
    "x = 1\n@+ 2": "continue a line",
    "x = sum(1@:3)": "range(n)",
    "x[@0] = 1": "count from 1",
    "a = [1, 2]; x = a[@3]": "from 1 to 2",
    "a = [1, 2]; x = @a(1)": "a[i]",
    "x = [1, 2] @+ [1, 2, 3]": "sizes differ",
    "if 1 @= 0 { x = 1 }": "==",
    "if 1@:\n  x = 1": "{ }",
    "if 1 @{ x = 1": "never closed",
    "if 0 { x = 1 } @elif 1 { x = 2 }": "else if",
    "while 1 { @break }": "return from a def",
    "for i @= 1:3 { }": "for i in 1:n",
    "for i in 1:3 { }; x = @i": "counter",
    "k = 2; def f() { return @k }; x = f()": "sees only its arguments",
    "def @f(a) { if a < 0.5 { return 1 } }\n" + U + "x = f(U)": "without a return",
    U + "if U < 0.5 { y = 1 }\nx = @y": "only one branch",
    U + "for i in 1:3 * U { y = i }\nx = @y": "before the loop",
    U + "x = @zeros(ceil(U))": "known before the run",
}

EXCESSES = [
    "x = " + "(" * 10000 + "1" + ")" * 10000,
    "x = 1" + " + 1" * 10000,
    "if 1 {" * 10000 + "}" * 10000,
    "x = " + "a -> " * 100 + "1",
    "def f(n) { return f(n + 1) }\nx = f(1)",
    "x = zeros(1e9)",
    "x = 1; for i in 1:100 { x = [x, x] }",
    "x = zeros(1400, 1400); x = dot(x, x)",
    U + "x = zeros(1e5, 1e5, 1e5); while U < 0 { x[1][1][1] = 1 }",
    U + "x = 1; for i in 1:5000 { x = [1, x] }; while U < 0 { x[1] = 1 }",
    U + "x = 1; for i in 1:5000 { x = [1, x] }; y = x + 1",
    "def f(n) { if n < 2 { return n }\nreturn f(n - 1) + f(n - 2) }\nx = f(90)",
]

SPARE_TOKENS = ("0 -1 1e9 inf 0.5 [] [[]] \"a\" normal() normal zeros(0) x u p w f0 return ~ = , : "
                "( ) [ ] { } ; -> . len given where sort last dot unit() self").split()


def mutate(text: str, generator: random.Random) -> str:
    tokens = re.findall(r"[\w.]+|\s+|.", text)
    words = [i for i, token in enumerate(tokens) if token[0].isalnum()]
    for _ in range(generator.randint(1, 2)):
        at = generator.choice(words if generator.random() < 0.8 else range(len(tokens)))
        tokens[at] = generator.choice([generator.choice(SPARE_TOKENS), generator.choice("xapmw")])
    return "".join(tokens)


class Refusals(unittest.TestCase):
    def test_mistakes(self) -> None:
        for marked, advice in MISTAKES.items():
            with self.subTest(marked):
                before = marked[:marked.index("@")].split("\n")
                lanes = attempt(marked.replace("@", ""), "x")
                self.assertEqual(lanes.status, 2)
                self.assertIn(f"job.yaml:{len(before) + 1}:{len(before[-1]) + 3}: ", lanes.message)
                self.assertIn(advice, lanes.message.splitlines()[0])

    def test_limits(self) -> None:
        for model in EXCESSES:
            with self.subTest(model[:80]):
                lanes = attempt(model, "x")
                self.assertEqual(lanes.status, 2)
                self.assertRegex(lanes.message, r"^job.yaml:\d+:\d+: .*(limit|to 2,000,000)")
        self.assertLess(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, 1 << 20)  # KiB

    def test_mutated_models(self) -> None:
        for seed in range(*map(int, os.environ.get("SEEDS", "0:60").split(":"))):
            text = "u[1:4] ~ uniform()\n" + mutate(write_program(seed)[0], random.Random(seed))
            with self.subTest(seed=seed):
                lanes = attempt(text.replace("1e9", "4e5"), "x, p", 3, "max_turns: 100")
                self.assertRegex(lanes.message, r"^job.yaml:\d+:\d+: " if lanes.status else "^$")
