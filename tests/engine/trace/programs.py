"""Writes random models. All their randomness comes from an array `u` of uniforms."""
import random
from typing import Callable

UNIFORMS = 4
# Arrays on both sides of the size at which the compiler moves them to memory.
ARRAYS = {3: "ab", 18: "pq"}
MATRICES = {"m": 2, "w": 6}  # rows of 3
VARIABLES = list("xyzabpqmw")
RESULTS = [(0,), (3,), (18,), (0, 3), (18, 0, 0)]  # sizes; 0 is a number

PRELUDE = """def pick(x, n) {
    return min(n, 1 + floor((x - floor(x)) * n))
}"""


class Writer:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.lines = [PRELUDE]
        self.functions: list[tuple[int, ...]] = []
        self.results: tuple[int, ...] = ()  # of the def being written
        self.counters: list[str] = []
        self.depth = 0
        self.calls_left = 0

    def one_of(self, *options: Callable[[], str]) -> str:
        return self.random.choice(options)()

    def name(self, size: int) -> str:
        return self.random.choice(ARRAYS[size] if size else "xyz")

    def index(self, size: int, depth: int = 1) -> str:
        return self.one_of(lambda: str(self.random.randint(1, size)),
                           lambda: f"pick({self.number(depth)}, {size})",
                           lambda: f"min({self.random.choice(self.counters or ['2'])}, {size})")

    def row(self, depth: int = 1) -> str:
        name = self.random.choice(list(MATRICES))
        return f"{name}[{self.index(MATRICES[name], depth)}]"

    def element(self, depth: int = 1) -> str:
        size = self.random.choice([3, 18, 18, 0])
        if not size:
            return f"{self.row(depth)}[{self.index(3, depth)}]"
        return f"{self.name(size)}[{self.index(size, depth)}]"

    def slice(self) -> str:
        start = self.random.randint(1, 16)
        return f"{self.name(18)}[{start}:{start + 2}]"

    def uniform(self) -> str:
        return f"u[{self.random.randint(1, UNIFORMS)}]"

    def number(self, depth: int = 2) -> str:
        if depth <= 0:
            return self.one_of(lambda: self.name(0), lambda: self.name(0), self.uniform,
                               lambda: self.random.choice(["0", "1", "2", "0.3", *self.counters]))

        def part() -> str:
            return self.number(depth - self.random.randint(1, 2))
        return self.one_of(
            part, lambda: self.element(depth - 1), lambda: self.element(depth - 1),
            lambda: f"({part()} {self.random.choice('+-')} {part()})",
            lambda: f"({part()} * {self.uniform()} + {part()})", lambda: f"(-{part()} / 3)",
            lambda: f"{self.random.choice(['min', 'max'])}({part()}, {part()})",
            lambda: f"where({self.condition(depth - 1)}, {part()}, {part()})",
            lambda: f"({self.condition(depth - 1)})", self.guarded,
            lambda: f"{self.random.choice(['sum', 'last'])}({self.random.choice('abpq')}) / 7")

    def guarded(self) -> str:
        """Would be out of range, or NaN, where it is not chosen."""
        x = self.name(0)
        return self.random.choice([f"where({x} >= 1 and {x} < 4, a[floor({x})], 0.5)",
                                   f"({x} < 1 or {x} >= 19 or p[floor({x})] > 0.5)",
                                   f"where({x} < 0, 1, sqrt({x}))"])

    def condition(self, depth: int = 1) -> str:
        def plain() -> str:
            sign = self.random.choice(["<", "<", ">", ">", "<=", ">=", "==", "!="])
            return f"{self.number(depth)} {sign} {self.number(0)}"
        if depth <= 0:
            return plain()
        return self.one_of(
            plain, lambda: f"{self.uniform()} < 0.5", lambda: f"pick({self.number(1)}, 2) == 1",
            lambda: f"not ({self.condition(depth - 1)})",
            lambda: f"({plain()} {self.random.choice(['and', 'or'])} {self.condition(depth - 1)})")

    def value(self, size: int) -> str:
        if not size:
            return self.number()
        options = [lambda: self.name(size), lambda: self.name(size),
                   lambda: f"{self.name(size)} + {self.number(0)}"]
        if size == 3:
            options += [self.row, self.slice, lambda: f"sort({self.name(3)})",
                        lambda: f"[{self.number(1)}, {self.number(0)}, {self.number(0)}]"]
        return self.one_of(*options)

    def say(self, *lines: str) -> None:
        self.lines += ["    " * self.depth + line for line in lines]

    def block(self, head: str, *start: str, counter: str = "") -> None:
        self.say(head + " {")
        self.depth += 1
        self.counters += [counter] if counter else []
        self.say(*start)
        self.statements(self.random.randint(1, 3))
        if self.results and self.random.random() < 0.25:
            self.give_results()
        self.counters = [name for name in self.counters if name != counter]
        self.depth -= 1

    def give_results(self) -> None:
        self.say("return " + ", ".join(map(self.value, self.results)))

    def assignment(self) -> None:
        size = self.random.choice(list(ARRAYS))
        first, second = self.random.sample(ARRAYS[size], 2)
        sign = self.random.choice(["=", "=", "+=", "-="])
        self.say(*self.one_of(
            lambda: f"{self.name(0)} {sign} {self.number()}",
            lambda: f"{self.name(0)} {sign} {self.number()}",
            lambda: f"{self.element()} {sign} {self.number()}",
            lambda: f"{self.element()} {sign} {self.number()}",
            lambda: f"{self.element()} {sign} {self.number(0)}",
            lambda: f"{self.row()} = {self.value(3)}", lambda: f"{self.slice()} = {self.value(3)}",
            lambda: self.random.choice([
                f"{first} = {self.value(size)}", "t = x;x = y;y = t", "m = [a, b]", "w[2:3] = m",
                f"t{size} = {first};{first} = {second};{second} = t{size}",
                f"c{size} = {first};c{size}[{self.index(size)}] = x;y = c{size}[2] + {first}[2]",
                f"n = w;w[{self.index(6)}][2] = y;x = n[{self.index(6)}][2]"
            ])).split(";"))

    def branch(self) -> None:
        self.block(f"if {self.condition()}")
        if self.random.random() < 0.2:
            self.block(f"}} else if {self.condition()}")
        if self.random.random() < 0.5:
            self.block("} else")
        self.say("}")

    def loop(self) -> None:
        i = f"i{self.depth}"
        bound = self.one_of(lambda: str(self.random.randint(0, 3)),
                            lambda: f"pick({self.number(1)}, 4) - 1")
        kind = self.random.randrange(6)
        if kind < 3:
            start = self.random.choice(["1", "1", f"pick({self.uniform()}, 2)"])
            self.block(f"for {i} in {start} : {bound}", counter=i)
        elif kind == 3 and self.results:
            head = self.random.choice([f"for {i} in 1 : 1e9", "while 1"])
            self.say(f"k{i} = 0")
            self.block(head, f"k{i} += 1", f"if k{i} > {bound} {{", "    return " + ", ".join(
                map(self.value, self.results)), "}", counter=f"k{i}")
        else:
            self.say(f"k{i} = 0")
            test = self.random.choice([f"k{i} < {bound}", f"k{i} < 3 and {self.condition()}"])
            self.block(f"while {test}", f"k{i} += 1", counter=f"k{i}")
        self.say("}")

    def call(self) -> None:
        number = self.random.randrange(len(self.functions))
        names = [self.name(size) for size in self.functions[number]]
        arguments = ", ".join(map(self.value, (0, 3, 18)))
        self.say(f"{', '.join(names)} = f{number}(u, {arguments})")
        self.calls_left -= 1

    def statements(self, count: int) -> None:
        for _ in range(count):
            chance = self.random.random()
            if chance < 0.4 and self.depth < 3 + bool(self.results):
                self.random.choice([self.branch, self.loop])()
            elif chance > 0.8 and self.functions and self.calls_left:
                self.call()
            elif 0.5 < chance < 0.51:
                self.say(f"require {self.uniform()} > 0.02")
            else:
                self.assignment()

    def body(self, count: int) -> None:
        self.calls_left = 2
        self.say("y = u[2] * 5", f"z = {self.random.choice(['1', 'u[3]'])}", "b = [0.5, 2, 3]",
                 f"q = {self.random.choice(['zeros(18)', 'range(18)', 'p'])}", "m = [a, b]",
                 "w = zeros(6, 3)")
        self.statements(count)

    def definition(self) -> None:
        self.results = self.random.choice(RESULTS)
        self.say(f"def f{len(self.functions)}(u, x, a, p) {{")
        self.depth = 1
        self.body(self.random.randint(1, 3))
        self.give_results()
        self.depth = 0
        self.say("}")
        self.functions.append(self.results)
        self.results = ()


def write_program(seed: int) -> tuple[str, list[str]]:
    """A model, and some of its variables."""
    writer = Writer(seed)
    for _ in range(writer.random.randint(0, 2)):
        writer.definition()
    writer.say("x = u[1]", "a = u[2:4]", "p = range(18) + " + writer.random.choice(["0", "u[4]"]))
    writer.body(writer.random.randint(2, 6))
    return "\n".join(writer.lines), writer.random.sample(VARIABLES, writer.random.choice([2, 9]))
